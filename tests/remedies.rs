//! A library gives its remedies as data, and only the front ends put them into words.

use std::path::{Path, PathBuf};

use grel_recipe::{Error, Input, Options, Output, Recipe, Report, TableError};
use grel_value::internal::Remedy;

use crate::support::{Scratch, grel, repository};

const FRONT_ENDS: [&str; 3] = ["grel-cli", "grel-py", "grel-workbench"];

fn rust_files(folder: &Path, files: &mut Vec<PathBuf>) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            rust_files(&path, files);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
}

/// The source of each library crate's files, without their unit tests.
fn library_sources() -> Vec<(PathBuf, String)> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(repository().join("crates")).unwrap() {
        let folder = entry.unwrap().path();
        if !FRONT_ENDS.iter().any(|name| folder.ends_with(name)) {
            rust_files(&folder.join("src"), &mut files);
        }
    }
    assert!(files.len() > 100, "{files:?}");

    let mut sources = Vec::new();
    for path in files {
        let text = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned();
        sources.push((path, code));
    }
    sources
}

/// Rust has no `--` of its own, so outside a comment this can only be in a string.
fn names_a_flag(line: &str) -> bool {
    line.split([' ', '"', '`', '(', ')', ',', ';', '.']).any(|word| match word.strip_prefix("--") {
        Some(name) => name.starts_with(|first: char| first.is_ascii_lowercase() || first == '{'),
        None => word == "-o",
    })
}

#[test]
fn a_flag_is_told_from_other_dashes() {
    for line in [r#""add --trim""#, r#""split (--delimiter)""#, "`--skip N`", r#""use -o.""#, r#""--{name}""#]
    {
        assert!(names_a_flag(line), "{line}");
    }
    for line in [r#""<!--note-->""#, r#""xn--bcher""#, "a - -b", r#""--""#, "-offset"] {
        assert!(!names_a_flag(line), "{line}");
    }
}

#[test]
fn no_library_crate_names_a_flag() {
    let mut found = Vec::new();
    for (path, code) in library_sources() {
        // The doc comments of an operation become its entry in the editor and the workbench.
        let shows_docs = code.contains("operation! {");
        for (line, number) in code.lines().map(str::trim).zip(1..) {
            let is_shown = !line.starts_with("//") || shows_docs && line.starts_with("///");
            if is_shown && names_a_flag(line) {
                found.push(format!("{}:{number}: {line}", path.display()));
            }
        }
    }
    assert!(found.is_empty(), "give these an Advice in the place of the flag:\n{}", found.join("\n"));
}

#[test]
fn each_option_that_a_remedy_names_is_a_flag() {
    let help = grel(&["apply", "--help"], "").ok();
    let mut count = 0;
    for (path, code) in library_sources() {
        for call in ["Remedy::set(\"", "::option(\"", "::in_option(\"", "::UnsetOption(\""] {
            for rest in code.split(call).skip(1) {
                let flag = format!("--{}", rest.split('"').next().unwrap());
                assert!(help.split_whitespace().any(|word| word == flag), "{}: {flag}", path.display());
                count += 1;
            }
        }
    }
    assert!(count > 40, "only {count} remedies were found");
}

const TITLED: &str = "Prices in 2020\n\nname;price\ntea;3\nrum;4\n";

#[test]
fn the_report_has_the_flags_in_its_notes_and_messages() {
    let scratch = Scratch::new();
    scratch.run(&["convert", "--report", "report.json"], TITLED).ok();
    let report: serde_json::Value = serde_json::from_str(&scratch.read("report.json")).unwrap();
    assert_eq!(report["notes"][0], "the cells were split at ';' (--delimiter)");
    let message = report["warnings"][0]["message"].as_str().unwrap();
    assert!(message.ends_with("; --skip 2 confirms this, and --skip 0 keeps every line"), "{message}");
    assert!(report["warnings"][0]["help"].is_null());
}

#[test]
fn a_sign_in_a_flag_is_quoted() {
    for (table, flags) in [
        ("id name\n1 Ada\n2 Emmy\n", "; --delimiter ' ' would give 2"),
        ("id:name\n1:Ada\n", "; --delimiter ':' would give 2"),
        ("id\x1fname\n1\x1fAda\n", "; --delimiter 0x1F would give 2"),
        ("tags\na;b\nc;d\na;e\n", "; --delimiter ';' --skip 1 would give 2"),
        ("id,name\n1,'Ada'\n2,'Emmy'\n", "; --quote \"'\" reads them as quotes"),
        ("a,b\n1,\"x\n", "add --escape '\\'"),
    ] {
        let run = grel(&["convert"], table);
        assert!(run.stderr.contains(flags), "{}", run.stderr);
    }
}

#[test]
fn check_has_the_flag_in_the_help_of_its_json() {
    let scratch = Scratch::new().with("r.json", FILL_COST).with("t.csv", "price\n3\n");
    let run = scratch.run(&["check", "r.json", "--against", "t.csv", "--json"], "");
    let checked: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(
        checked["diagnostics"][0]["help"],
        "the columns are \"price\"\nif it has another name, say so with --rename \"cost=NEW\""
    );
}

#[test]
fn an_error_keeps_its_flag_inside_other_errors() {
    let scratch = Scratch::new().with("a.csv", "a,b\n1,2\n").with("b.csv", "a,b\n1,\"x\n");
    for line in
        [&["convert", "a.csv", "b.csv"][..], &["map", "value", "a.csv", "-c", "a", "--table", "b=b.csv"]]
    {
        let run = scratch.run(&[line, &["--quote", "\""]].concat(), "");
        assert!(run.stderr.contains("read quotes as text with --no-quotes"), "{}", run.stderr);
    }
}

const FILL_COST: &str = r#"[{"op": "core/fill-down", "columnName": "cost"}]"#;

fn apply(recipe: &str, table: &'static str, options: &Options) -> Result<Report, Error> {
    let input = Input::Reader(Box::new(table.as_bytes()));
    Recipe::parse(recipe)?.apply(input, Output::Writer(Box::new(std::io::sink())), options)
}

#[test]
fn a_program_is_told_of_fields_and_not_of_flags() {
    let report = apply("[]", TITLED, &Options::default()).unwrap();
    assert_eq!(report.notes, ["the cells were split at ';' (ReadOptions::delimiter)"]);
    assert!(report.to_json().contains(r#"ReadOptions::skip set to \"0\" keeps every line"#));

    let Err(Error::Problems(problems)) = apply(FILL_COST, "cast\n3\n", &Options::default()) else { panic!() };
    let diagnostic = &problems[0].diagnostic;
    assert_eq!(diagnostic.remedy, Some(Remedy::MapColumn { from: "cost".into(), to: Some("cast".into()) }));
    assert!(diagnostic.help.as_ref().unwrap().ends_with("say so with Options::renames"));
}

#[test]
fn an_error_with_advice_reaches_a_program_as_its_released_variant() {
    let mut options = Options::default();
    options.read.sheet = Some("2".into());
    let error = apply("[]", "a,b\n1,2\n", &options).unwrap_err();
    assert!(matches!(error, Error::Table(TableError::Options(_))), "{error:?}");

    let scratch = Scratch::new().with("t.csv", TITLED);
    let input = Input::Path(scratch.path("t.csv"));
    let output = Output::Path(scratch.path("t.csv"));
    let error = Recipe::parse("[]").unwrap().apply(input, output, &Options::default()).unwrap_err();
    assert!(matches!(error, Error::Overwrite { .. }), "{error:?}");
}
