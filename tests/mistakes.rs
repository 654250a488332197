//! Slips that people make at the command line. None may lose a file, or give a wrong table without a word.

use crate::support::{Run, Scratch, grel};

const PRICES: &str = "item,price,cost\na,5,10\nb,200,100\nc,,\n";
const RECIPE: &str = r#"[{"op": "core/fill-down", "columnName": "price"}]"#;

fn scratch() -> Scratch {
    Scratch::new().with("t.csv", PRICES).with("r.json", RECIPE).with("k.csv", "item,label\na,A\nb,B\nc,C\n")
}

fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

#[track_caller]
fn assert_refused(run: Run, cause: &str) {
    assert!(run.code == Some(1) && run.stdout.is_empty() && run.stderr.contains(cause), "{}", run.stderr);
}

#[test]
fn text_that_is_used_as_a_number_is_counted() {
    let warning = |expression: &str, flags: &[&str]| {
        grel(&[&["map", expression, "-c", "price"], flags].concat(), PRICES).stderr
    };
    let cases = [
        ("value * 2", "2 rows"),
        ("value - cells.cost.value", "2 rows"),
        ("value + 1", "2 rows"),
        ("10 < value", "2 rows"),
        ("value == 200", "1 row"),
        ("value > cells.cost.value", "1 row"),
    ];
    for (expression, rows) in cases {
        let said = warning(expression, &[]);
        assert!(said.contains(&format!("{rows} had text where a number is needed")), "{expression}: {said}");
        assert_eq!(warning(expression, &["--guess-types"]), "", "{expression}");
    }
    for meant in ["cells.item.value + 1", "value + '-' + 1", "value == 7", "cells.item.value < 'b'"] {
        assert_eq!(warning(meant, &[]), "", "{meant}");
    }
}

#[test]
fn a_range_facet_on_text_is_counted() {
    let facet = r#"{"type": "range", "columnName": "price", "from": 100, "to": 300, "selectBlank": false}"#;
    let recipe = format!(r#"[{{"op": "core/row-removal", "engineConfig": {{"facets": [{facet}]}}}}]"#);
    let scratch = scratch().with("r.json", recipe);
    let run = scratch.run(&words("apply r.json t.csv"), "");
    assert!(run.stderr.contains("1 row had text where a number is needed"), "{}", run.stderr);
    assert_eq!(
        scratch.run(&words("apply r.json t.csv --guess-types --strict"), "").ok(),
        "item,price,cost\na,5,10\nc,,\n"
    );
}

#[test]
fn a_misspelt_column_of_another_table_is_counted() {
    for path in ["[0].cells.lable.value", ".cells['lable'].value[0]"] {
        let map = |path: &str| {
            scratch()
                .run(&words(&format!("map value.cross('k','item'){path} t.csv -c item --table k=k.csv")), "")
        };
        assert!(map(path).stderr.contains("3 rows read a column that the table in cross does not have"));
        assert_eq!(map(&path.replace("lable", "label")).stderr, "");
    }
}

#[test]
fn no_file_of_a_run_is_replaced_by_another() {
    let cases = [
        ("apply r.json t.csv --report t.csv", "--report would replace t.csv"),
        ("apply r.json t.csv --report ./r.json", "--report would replace ./r.json"),
        ("apply r.json t.csv --report new.csv -o ./new.csv", "--report would replace new.csv"),
        ("apply r.json t.csv --report -", "cannot both go to standard output"),
        ("apply r.json t.csv -o r.json", "-o would replace r.json"),
        ("apply r.json t.csv --table k=k.csv -o k.csv", "-o would replace k.csv"),
        (
            "apply r.json t.csv --limit 1 -o ./t.csv",
            "the rows past the limit would be lost; write to another file, or leave out --limit",
        ),
        ("map 1 t.csv -c item --where w.grel -o w.grel", "-o would replace w.grel"),
        ("map 1 t.csv -c item --where w.grel --report w.grel", "--report would replace w.grel"),
        ("map w.grel t.csv -c item --where true -o w.grel", "-o would replace w.grel"),
        ("filter true t.csv -o new.csv --report sub/../new.csv", "--report would replace sub/../new.csv"),
    ];
    let scratch = scratch().with("w.grel", "true");
    std::fs::create_dir(scratch.path("sub")).unwrap();
    for (line, cause) in cases {
        assert_refused(scratch.run(&words(line), ""), cause);
        assert_eq!(scratch.read("w.grel"), "true", "{line}");
        assert_eq!([scratch.read("t.csv"), scratch.read("r.json")], [PRICES, RECIPE], "{line}");
    }
    let report = scratch.run(&words("apply r.json t.csv --table t=t.csv -o t.csv --report -"), "").ok();
    assert!(report.contains(r#""rows_out": 3"#) && scratch.read("t.csv").ends_with("c,200,\n"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_report_spares_the_files_behind_standard_input_and_output() {
    let scratch = scratch();
    let open = || std::fs::File::options().read(true).append(true).open(scratch.path("t.csv")).unwrap();
    let reads = scratch.command(&words("filter true --report t.csv")).stdin(open()).output();
    let writes = scratch.command(&words("filter true k.csv --report t.csv")).stdout(open()).output();
    for run in [reads, writes] {
        assert!(String::from_utf8(run.unwrap().stderr).unwrap().contains("--report would replace t.csv"));
    }
    assert_eq!(scratch.read("t.csv"), PRICES);
}

#[test]
fn an_output_is_not_named_after_what_it_does_not_hold() {
    let scratch = scratch();
    let run = |command: &str, name: &str| scratch.run(&words(&format!("{command} t.csv -o {name}")), "");
    for name in ["a.xlsm", "a.HTML", "a.sql", "a.xml.gz", "a.feather", "a.sqlite"] {
        assert_refused(run("filter true", name), ".csv, .tsv, .jsonl, .json, .xlsx, .parquet");
        assert!(!scratch.path(name).exists());
        run("filter true --to csv", name).ok();
    }
    for name in ["b.csv.lz4", "b.zip", "b.bz2", "b.tar.gz", "b.tgz"] {
        for command in ["filter true", "filter true --to csv", "template ${item}"] {
            assert_refused(run(command, name), "only to .gz and .zst");
        }
    }
    for name in ["c.txt", "c.dat", "c.out", "c", "c.2024", "html"] {
        run("filter true", name).ok();
        assert_eq!(scratch.read(name), PRICES);
    }
    for name in ["d.html", "d.sql", "d.xml", "d.json"] {
        run("template ${item}", name).ok();
        assert_eq!(scratch.read(name), "abc");
    }
    for name in ["d.xlsx", "d.sqlite"] {
        assert_refused(run("template ${item}", name), "the output is text");
    }
}

#[cfg(feature = "excel")]
#[test]
fn a_workbook_is_not_replaced_by_one_of_its_sheets() {
    let scratch = scratch();
    scratch.run(&words("filter true t.csv -o t.xlsx"), "").ok();
    assert_refused(scratch.run(&words("filter false t.xlsx -o t.xlsx"), ""), "would lose its other sheets");
    assert_eq!(scratch.run(&words("filter true t.xlsx --to csv"), "").ok(), PRICES);
}

#[test]
fn the_input_is_not_appended_to() {
    let scratch = scratch();
    let open = || std::fs::File::options().read(true).append(true).open(scratch.path("t.csv")).unwrap();
    for line in ["filter true t.csv", "filter true"] {
        let run = scratch.command(&words(line)).stdin(open()).stdout(open()).output().unwrap();
        assert!(String::from_utf8(run.stderr).unwrap().contains("read its own rows"));
        assert_eq!(scratch.read("t.csv"), PRICES);
    }
}

#[test]
fn a_grel_file_stands_for_its_expression() {
    let scratch = scratch().with("up.grel", "value.toUppercase()\n").with("first.grel", "rowIndex == 0");
    let run = |line| scratch.run(&words(line), "");
    assert_eq!(run("map up.grel k.csv -c item --where first.grel").ok(), "item,label\nA,A\nb,B\nc,C\n");
    assert_eq!(run("filter first.grel k.csv").ok(), "item,label\na,A\n");
    assert_eq!(run("eval up.grel --value x").ok(), "X\n");
    assert_eq!(run("eval '{grel:1}'.parseJson().grel").ok(), "1\n");
    assert_refused(run("map down.grel k.csv -c item"), "cannot read down.grel");
}

#[test]
fn a_slip_is_named() {
    let scratch = scratch().with("empty.csv", "").with(
        "jython.json",
        r#"[{"op": "core/column-addition", "baseColumnName": "item", "newColumnName": "k", "expression": "jython:1"},
            {"op": "core/fill-down", "columnName": "k"}]"#,
    );
    let cases = [
        ("apply t.csv r.json", "the recipe comes first"),
        ("map t.csv value -c item", "the expression comes first"),
        ("template Item: t.csv", "single quotes"),
        ("template {{cells.item.value} t.csv --strict", "this is not closed"),
        ("template {{value.match(/a{1}/)}} t.csv --strict", "this is not closed"),
        ("apply r.json empty.csv", "the table is empty"),
        ("apply jython.json t.csv --skip-unsupported", "step 1 (core/column-addition) would have made it"),
        ("filter true t.csv --table k=k.csv --table k=t.csv", "--table k is given twice"),
    ];
    for (line, cause) in cases {
        assert_refused(scratch.run(&words(line), ""), cause);
    }
    for line in
        ["filter true t.csv --to ods", "filter true t.csv --from table", "map 1 t.csv -c item --into="]
    {
        assert_eq!(scratch.run(&words(line), "").code, Some(2), "{line}");
    }
}

#[test]
fn a_table_for_cross_takes_the_option_that_its_error_asks_for() {
    let scratch = scratch().with("tie.csv", "item,x;y\na,1;2\nb,3;4\nc,5;6\n");
    let line = "map value.cross('k','item')[0].cells['x;y'].value k.csv -c item --table k=tie.csv";
    assert_refused(scratch.run(&words(line), ""), "--delimiter");
    assert_eq!(scratch.run(&words(&format!("{line} -d ,")), "").ok(), "item,label\n1;2,A\n3;4,B\n5;6,C\n");
}

#[test]
fn check_reads_standard_input() {
    assert!(grel(&["check", "-"], r#"[{"op": "core/fill-down"}]"#).stderr.contains("malformed-step"));
    assert!(grel(&["check", "-"], "value.tirm()").stderr.contains("did you mean `trim`"));
}

#[test]
fn a_warning_far_along_a_line_shows_its_own_part() {
    let filler = "1, ".repeat(30_000);
    let said = grel(&["check", "-"], format!("\n[{filler}vaule, {filler}1].join('')")).stderr;
    let (source, caret) =
        said.lines().zip(said.lines().skip(1)).find(|(_, next)| next.contains('^')).unwrap();
    assert!(source.starts_with("2 |") && source.find("vaule") == caret.find("^^^^^"), "{said}");
}

#[cfg(unix)]
#[test]
fn a_suggested_flag_can_be_pasted_whatever_the_name_in_it() {
    use serde_json::json;

    let long = "a question from a survey, ".repeat(4);
    let on_one_line =
        ["first name", "US$HOME", "$(touch ran)", "`touch ran`", "it's \"so\"!", r"a\\b", &long];
    let invisible = ["two\nlines", "a\u{a0}b", "\u{1b}[0m'; touch ran; '"];
    for name in on_one_line.into_iter().chain(invisible) {
        let escaped = name.replace('\\', r"\\").replace('\'', r"\'");
        let cross = format!("value.cross('{escaped}', 'item')[0].cells.label.value");
        let cases = [
            (json!([{"op": "core/fill-down", "columnName": name}]), "--rename", "c,200,\n"),
            (
                json!([{"op": "core/text-transform", "columnName": "item", "expression": cross}]),
                "--table",
                "C,,\n",
            ),
            (json!({name: [{"a": 1}, {"a": 2}]}), "--record-path", "1\n2\n"),
        ];
        for (json, flag, ending) in cases {
            let scratch = scratch().with("r.json", json.to_string());
            let line = if flag == "--record-path" { "convert r.json --to csv" } else { "apply r.json t.csv" };
            let advice = scratch.run(&words(line), "").stderr;
            let advice =
                advice.lines().find_map(|line| line.find(flag).map(|at| &line[at..])).expect(&advice);
            let advice = advice.split(" makes rows").next().unwrap();
            let pasted = advice.replace("=NEW", "=price").replace("=FILE", "=k.csv");
            let mut bash = std::process::Command::new("bash");
            bash.args(["-c", &format!("\"$0\" {line} {pasted}")]).arg(crate::support::binary());
            let output = bash.current_dir(scratch.path("")).output().unwrap();
            assert!(output.stdout.ends_with(ending.as_bytes()), "{pasted}: {output:?}");
            assert!(!scratch.path("ran").exists(), "{pasted}");
        }
    }
}
