//! The workbench's project files as recipes: for `apply`, `check`, the editor and the library.

use grel_recipe::{Input, Options, Output, Recipe};
use serde_json::{Value, json};

use crate::support::{Scratch, repository};

fn transform(expression: &str) -> Value {
    json!({"op": "core/text-transform", "columnName": "name", "expression": expression})
}

fn entry(enabled: bool, operation: Value) -> Value {
    json!({"id": 7, "enabled": enabled, "operation": operation})
}

/// A project of version 2 that was made on `last.csv`, which is gone.
fn project(reading: Value, steps: &[Value]) -> String {
    let project = json!({
        "version": 2, "table": "/gone/last.csv", "reading": reading, "steps": steps,
        "tables": ["codes"], "view": {"facets": []}, "history": [{"steps": [transform("'undone'")]}],
    });
    format!("{project:#}")
}

fn upper_case() -> [Value; 1] {
    [entry(true, transform("value.toUppercase()"))]
}

fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in {text}");
}

#[test]
fn version_1_is_repeated_with_its_read_options() {
    let saved = std::fs::read(repository().join("tests/data/workbench-1.json")).unwrap();
    let scratch = Scratch::new().with("p.json", saved).with("next.csv", "name,city\n ada , Oslo\n");
    let run = scratch.run(&["apply", "p.json", "next.csv", "--strict"], "");
    assert_eq!(run.ok(), "name,city\nADA,Oslo\n");
}

#[test]
fn saved_options_fill_in_where_the_user_gave_none() {
    let reading = json!({"delimiter": "|", "skip": 1, "header-lines": "1", "no-quotes": true, "sheet": ""});
    let scratch = Scratch::new().with("p.json", project(reading, &upper_case()));
    let apply = |flags: &[&str], table: &str| {
        scratch.run(&[&["apply", "p.json", "--to", "jsonl"], flags].concat(), table).ok()
    };
    assert_eq!(apply(&[], "a|b\nname|n\n\"x|1\n"), "{\"name\":\"\\\"X\",\"n\":\"1\"}\n");
    assert_eq!(apply(&["-d", ";", "--skip", "0"], "name;n\nx|y;1\n"), "{\"name\":\"X|Y\",\"n\":\"1\"}\n");
    // A flag also puts aside the saved options that it conflicts with.
    assert_eq!(apply(&["--quote", "'"], "a|b\nname|n\n'x|y'|1\n"), "{\"name\":\"X|Y\",\"n\":\"1\"}\n");
    assert_eq!(apply(&["--no-header", "--rename", "name=Column 1"], "a\nx\n"), "{\"Column 1\":\"X\"}\n");
}

#[test]
fn saved_widths_give_way_to_a_delimiter() {
    let scratch = Scratch::new().with("p.json", project(json!({"from": "lines", "widths": "4,1"}), &[]));
    assert_eq!(scratch.run(&["apply", "p.json"], "namen\nabcd1\n").ok(), "name,n\nabcd,1\n");
    assert_eq!(scratch.run(&["apply", "p.json", "-d", ";"], "a;b\n1;2\n").ok(), "a;b\n1;2\n");
}

#[test]
fn only_what_is_done_to_cells_and_rows_carries_over_to_another_format() {
    let reading = json!({"from": "csv", "skip": "1", "trim": true});
    let table = "{\"name\": \" a \"}\n{\"name\": \"b\"}\n";
    let scratch = Scratch::new().with("p.json", project(reading, &upper_case())).with("next.jsonl", table);
    for input in [&["next.jsonl"][..], &["--from", "jsonl"]] {
        let run = scratch.run(&[&["apply", "p.json", "--to", "csv"], input].concat(), table);
        assert_has(&run.stderr, "skip\n");
        assert_eq!(run.ok(), "name\nA\nB\n");
    }
}

#[test]
fn a_project_whose_table_has_no_telling_name_keeps_its_layout() {
    for (reading, name, table) in [
        (json!({"delimiter": "|", "skip": "1"}), "next.csv", "a|b\nname|n\nx|1\n"),
        (json!({"record-path": "all/b"}), "next.xml", "<all><a>1</a><a>2</a><b>x</b></all>"),
        (json!({"record-path": "_/b/_"}), "next.json", r#"{"a": [{"n": 1}, {"n": 2}], "b": [{"n": "x"}]}"#),
    ] {
        let saved = json!({"version": 1, "table": "export.txt", "reading": reading, "steps": []});
        let scratch = Scratch::new().with("p.json", saved.to_string()).with(name, table);
        let rows = scratch.run(&["apply", "p.json", name, "--to", "jsonl"], "").ok();
        assert!(rows.lines().count() == 1 && rows.contains(":\"x\""), "{name}: {rows}");
    }
}

#[test]
fn spaces_and_rows_that_only_share_a_hash_are_kept_as_in_the_workbench() {
    let duplicates = json!({"op": "core/row-duplicate-removal", "criteria": ["a", "b"]});
    let scratch = Scratch::new()
        .with("p.json", project(json!({}), &[entry(true, duplicates.clone())]))
        .with("r.json", duplicates.to_string());
    let table = "a,b,c\n1,20,x \n2,10,y\n1,20,z\n";
    assert_eq!(scratch.run(&["apply", "p.json"], table).ok(), "a,b,c\n1,20,x \n2,10,y\n");
    assert_eq!(scratch.run(&["apply", "r.json"], table).ok(), "a,b,c\n1,20,x\n");
}

#[test]
fn a_disabled_step_does_nothing_and_keeps_its_number() {
    let steps = [
        entry(false, json!({"op": "core/column-removal", "columnName": "name"})),
        entry(false, json!({"op": "unknown/operation"})),
        entry(true, transform("value.toNumber()")),
    ];
    let text = project(json!({}), &steps);
    let scratch = Scratch::new().with("p.json", &text);
    let run = scratch.run(&["apply", "p.json"], "name\nx\n");
    assert_has(&run.stderr, "step 3 (core/text-transform)");
    assert_eq!(run.ok(), "name\nx\n");
    assert_eq!(grel_pipeline::steps::entries(&text).unwrap(), [transform("value.toNumber()")]);
}

#[test]
fn a_saved_limit_is_a_warning_if_it_leaves_rows_out() {
    let scratch = Scratch::new()
        .with("p.json", project(json!({"limit": "2"}), &[]))
        .with("two.csv", "name\na\nb\n")
        .with("three.csv", "name\na\nb\nc\n")
        .with("three.jsonl", "{\"n\":1}\n{\"n\":2}\n{\"n\":3}\n");
    let apply = |args: &[&str]| scratch.run(&[&["apply", "p.json"], args].concat(), "name\na\nb\nc\n");
    let run = apply(&["three.csv", "--report", "report.json"]);
    assert_has(&run.stderr, "warning[saved-limit]");
    assert_has(&scratch.read("report.json"), "saved-limit");
    assert_eq!(run.ok(), "name\na\nb\n");

    for input in [&["three.csv"][..], &["three.jsonl"], &["two.csv", "two.csv"], &["-"]] {
        let run = apply(&[input, &["--strict", "-o", "out.csv"]].concat());
        assert_has(&run.stderr, "saved-limit");
        assert!(run.code == Some(1) && !scratch.path("out.csv").exists());
    }
    assert_eq!(apply(&["two.csv", "--strict"]).ok(), "name\na\nb\n");
    assert_eq!(apply(&["three.csv", "--strict", "--limit", "1"]).ok(), "name\na\n");
    assert_eq!(apply(&["three.csv", "--strict", "--limit", "9"]).ok(), "name\na\nb\nc\n");
}

#[test]
fn the_tables_for_cross_are_named_by_the_user_and_cleaned_alike() {
    let steps = [entry(true, transform("value.cross('codes', 'key')[0].cells.code.value"))];
    let scratch = Scratch::new()
        .with("p.json", project(json!({"trim": true}), &steps))
        .with("codes", "key,code\n a ,found\n")
        .with("codes.csv", "key,code\n a ,found\n");
    assert_has(&scratch.run(&["apply", "p.json"], "name\n a\n").stderr, "missing-table");
    assert_eq!(
        scratch.run(&["apply", "p.json", "--table", "codes=codes.csv"], "name\n a\n").ok(),
        "name\nfound\n"
    );
}

#[test]
fn a_project_file_opens_no_file_and_grants_no_consent() {
    let mut saved = json!({"version": 1, "table": "own.csv", "steps": [], "allow-python": true});
    let scratch = Scratch::new().with("own.csv", "name\nown\n").with("p.json", saved.to_string());
    assert_eq!(scratch.run(&["apply", "p.json"], "name\npiped\n").ok(), "name\npiped\n");

    saved["steps"] = json!([transform("jython:return 1")]);
    let scratch = scratch.with("p.json", saved.to_string());
    assert_has(&scratch.run(&["apply", "p.json", "own.csv"], "").stderr, "needs-consent");

    for name in ["allow-python", "allow-host", "cache", "table"] {
        let scratch = Scratch::new().with("p.json", project(json!({name: "x"}), &[]));
        let run = scratch.run(&["apply", "p.json"], "name\nx\n");
        assert_has(&run.stderr, &format!("there is no read option \"{name}\""));
        assert_eq!((run.code, run.stdout.as_str()), (Some(1), ""));
    }
}

#[test]
fn a_file_that_cannot_be_followed_is_refused_at_its_fault() {
    for (text, expected) in [
        (
            r#"{"version": 3, "table": "t.csv", "work": {}}"#,
            "column 13 of the recipe: the project file has version 3",
        ),
        (r#"{"version": "new", "steps": []}"#, "must have a \"version\""),
        (r#"{"reading": {}, "steps": []}"#, "must have a \"version\""),
        (r#"{"version": 2, "table": "t.csv"}"#, "must have a list of \"steps\""),
        (r#"{"version": 2, "reading": [], "steps": []}"#, "\"reading\" must be an object"),
        (
            r#"{"version": 2, "reading": {"skip": "x"}, "steps": []}"#,
            "column 28 of the recipe: the read option \"skip\"",
        ),
        (r#"{"version": 2, "reading": {"widths": [1]}, "steps": []}"#, "must be text, true or false"),
        (r#"{"version": 2, "steps": [{"enabled": 0, "operation": {"op": "x"}}]}"#, "must be true or false"),
        (r#"{"version": 2, "steps": [{"op": "core/fill-down", "columnName": "name"}"#, "not JSON"),
    ] {
        let run = Scratch::new().with("p.json", text).run(&["apply", "p.json"], "name\nx\n");
        assert_has(&run.stderr, expected);
        assert_eq!((run.code, run.stdout.as_str()), (Some(1), ""));
    }
}

#[test]
fn check_reads_the_table_as_the_project_says() {
    let steps = [entry(false, transform("value.trmi()")), entry(true, transform("value.trim()"))];
    let scratch = Scratch::new()
        .with("p.json", project(json!({"widths": "4,1"}), &steps))
        .with("bad.json", project(json!({}), &[entry(true, transform("value.trmi()"))]))
        .with("next.csv", "namen\nabcd1\n");
    let run = scratch.run(&["check", "p.json", "--against", "next.csv", "--strict"], "");
    assert_eq!(run.code, Some(0), "{}", run.stderr);
    assert_has(&scratch.run(&["check", "bad.json"], "").stderr, "unknown-function");
}

#[test]
fn no_command_writes_over_a_project_file() {
    let text = project(json!({"trim": true}), &upper_case());
    let scratch = Scratch::new().with("p.json", &text);
    let run = scratch.run(&["map", "value.trim()", "-c", "name", "--record", "p.json"], "name\nx\n");
    assert_has(&run.stderr, "which is a project file");
    assert_eq!((run.code, run.stdout.as_str()), (Some(1), ""));
    assert_eq!(scratch.run(&["apply", "p.json", "-o", "p.json"], "name\nx\n").code, Some(1));
    assert_eq!(scratch.read("p.json"), text);
}

#[test]
fn the_library_follows_a_project_as_the_command_does() {
    let reading = json!({"delimiter": "|", "skip": "1", "limit": "1"});
    let scratch = Scratch::new()
        .with("p.json", project(reading, &upper_case()))
        .with("next.csv", "a|b\nname|n\nx |1\ny|2\n");
    let recipe = Recipe::read(scratch.path("p.json")).unwrap();
    let input = Input::Path(scratch.path("next.csv"));
    let report = recipe.apply(input, Output::Path(scratch.path("out.csv")), &Options::default()).unwrap();
    assert_eq!(scratch.read("out.csv"), "name|n\nX |1\n");
    assert_eq!(report.warnings[0].diagnostic.name, "saved-limit");
    assert_eq!(scratch.run(&["apply", "p.json", "next.csv"], "").ok(), scratch.read("out.csv"));
}
