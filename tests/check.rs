//! `grel check`, as a user runs it.

use serde_json::{Value, json};

use crate::support::{Scratch, grel};

const RECIPE: &str = r#"[
  {"op": "core/column-rename", "oldColumnName": "name", "newColumnName": "Prénom"},
  {"op": "core/text-transform", "columnName": "Prénom",
   "expression": "grel:\"\\\"é\u00e9\" +\n cells[\"prise\"].value.toUpperCase()"},
  {"op": "core/fill-down", "columnName": "name"}
]
"#;

fn folder(files: &[(&str, &[u8])]) -> Scratch {
    let scratch = Scratch::new();
    for (name, bytes) in [("data.csv", &b"name,price\nAda,3\n"[..])].iter().chain(files) {
        std::fs::write(scratch.path(name), bytes).unwrap();
    }
    scratch
}

fn transform(column: &str, expression: &str) -> String {
    json!([{"op": "core/text-transform", "columnName": column, "expression": expression}]).to_string()
}

#[test]
fn a_recipe_is_shown_at_its_own_lines() {
    let run = folder(&[("recipe.json", RECIPE.as_bytes())])
        .run(&["check", "recipe.json", "--against", "data.csv"], "");
    assert_eq!((run.code, &*run.stdout), (Some(1), ""));
    insta::assert_snapshot!(run.stderr);
}

#[test]
fn an_array_is_at_fault_only_where_it_may_be_stored() {
    let split = "value.split(',')";
    let edit =
        json!([{"op": "core/mass-edit", "columnName": "name", "expression": split, "edits": []}]).to_string();
    let scratch =
        folder(&[("cell.json", transform("name", split).as_bytes()), ("edit.json", edit.as_bytes())]);
    let warns = |target| scratch.run(&["check", target], "").stderr.contains("[unstorable-result]");
    assert_eq!([warns(split), warns("cell.json"), warns("edit.json")], [true, true, false]);
}

#[test]
fn broken_json_is_shown_at_its_place() {
    let run =
        folder(&[("recipe.json", b"[\n  {\"op\" \"core/fill-down\"}\n]")]).run(&["check", "recipe.json"], "");
    assert_eq!(run.code, Some(1));
    insta::assert_snapshot!(run.stderr);
}

#[test]
fn json_counts_bytes_of_the_file_and_characters_of_the_line() {
    let text = format!("\u{FEFF}{}", RECIPE.replace('\n', "\r\n"));
    let run = folder(&[("r.json", text.as_bytes())])
        .run(&["check", "r.json", "--against", "-", "--json"], "name,price\n");
    assert_eq!((run.code, &*run.stderr), (Some(1), ""));
    let found: Value = serde_json::from_str(&run.stdout).unwrap();
    let start = text.find(r#"\"prise\""#).unwrap();
    let span = json!({"start": start, "end": start + 9});
    let expected = json!({
        "name": "unknown-column", "severity": "warning", "message": "there is no column named \"prise\"",
        "help": "did you mean \"price\"?", "step": 2, "span": span, "line": 4, "column": 50,
        "fix": {"safe": false, "edits": [{"span": span, "text": r#"\"price\""#}]},
    });
    assert_eq!((&found["file"], &found["diagnostics"][0]), (&json!("r.json"), &expected));
}

#[test]
fn only_errors_fail_unless_it_is_strict() {
    let code = |args: &[&str]| grel(&[&["check"], args].concat(), "").code.unwrap();
    assert_eq!([code(&["value"]), code(&["vaule"]), code(&["value.trim("]), code(&["-value"])], [0, 0, 1, 1]);
    assert_eq!([code(&["value", "--strict"]), code(&["vaule", "--strict"])], [0, 1]);
    assert_eq!(
        [code(&["absent.json"]), code(&["absent.grel"]), code(&["1", "--against", "absent.csv"]), code(&[])],
        [1, 1, 1, 2]
    );
}

#[test]
fn a_file_with_another_ending_is_told_by_its_contents() {
    let scratch = folder(&[("steps.txt", transform("name", "vaule").as_bytes()), ("rule", b"[vaule][0]")]);
    assert!(
        scratch
            .run(&["check", "steps.txt"], "")
            .stderr
            .contains("step 1 (core/text-transform): there is no variable")
    );
    assert!(scratch.run(&["check", "rule"], "").stderr.contains("--> rule:1:2"));
}

#[test]
fn it_agrees_with_apply_on_columns_and_tables() {
    let lookup = "value.cross('people', 'id').length()";
    let cases: [(String, &[&str], i32); 10] = [
        (transform(" NAME", "cells.PRICE.value"), &[], 0),
        (transform("title", "value"), &[], 1),
        (transform("title", "value"), &["--rename", "title=name"], 0),
        (transform("name", "value"), &["--rename", "a=b"], 1),
        (transform("name", lookup), &[], 1),
        (transform("name", lookup), &["--table", "people=people.csv"], 0),
        (transform("name", lookup), &["--table", "people=data.csv"], 1),
        (transform("name", "value.cross('data', 'name').length()"), &[], 0),
        (transform("name", "clojure:value"), &[], 1),
        (transform("name", "value"), &["--no-header"], 1),
    ];
    for (recipe, flags, code) in cases {
        let scratch = folder(&[("r.json", recipe.as_bytes()), ("people.csv", b"id,age\nAda,36\n")]);
        let check =
            scratch.run(&[&["check", "r.json", "--against", "data.csv", "--strict"], flags].concat(), "");
        let apply = scratch.run(&[&["apply", "r.json", "data.csv", "--strict"], flags].concat(), "");
        assert_eq!(
            [check.code, apply.code],
            [Some(code); 2],
            "{recipe} {flags:?}\n{}{}",
            check.stderr,
            apply.stderr
        );
    }
}

#[test]
fn fix_prints_an_expression_and_only_suggests_what_may_change_a_result() {
    let run = grel(&["check", "--fix", "vaule.trim()))"], "");
    assert!(
        run.stderr.contains("did you mean `value`?") && run.stderr.ends_with("1 fix applied, 1 warning\n"),
        "{}",
        run.stderr
    );
    assert_eq!(run.ok(), "vaule.trim()\n");
    let found: Value = serde_json::from_str(&grel(&["check", "--fix", "--json", "1)"], "").ok()).unwrap();
    assert_eq!(found, json!({"version": 1, "file": null, "expression": "1", "fixed": 1, "diagnostics": []}));
}

#[test]
fn fix_changes_no_other_byte_of_a_file() {
    let encodings: [fn(&str) -> Vec<u8>; 5] = [
        |text| text.into(),
        |text| format!("\u{FEFF}{text}").into(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|character| character as u8).collect(),
    ];
    let recipe = "[ // é\r\n{\"op\": \"core/text-transform\", \"columnName\": \"é\", \"expression\": \"\\\"\\u00e9\\\"#\"},\r\n]";
    for (name, text) in [("r.json", recipe), ("r.grel", "'é' +\r\n  vaule#\r\n")] {
        for encode in encodings {
            let scratch = folder(&[(name, &encode(&text.replace('#', " )")))]);
            assert_eq!(scratch.run(&["check", name, "--fix"], "").ok(), "");
            assert_eq!(std::fs::read(scratch.path(name)).unwrap(), encode(&text.replace('#', "")));
        }
    }
}

#[test]
fn fix_leaves_a_file_that_it_cannot_write_back_whole() {
    let bytes = b"\xEF\xBB\xBF'\xFF')";
    let scratch = folder(&[("r.grel", bytes)]);
    let run = scratch.run(&["check", "r.grel", "--fix"], "");
    assert!(run.code == Some(1) && run.stderr.contains("r.grel is left as it is"), "{}", run.stderr);
    assert_eq!(std::fs::read(scratch.path("r.grel")).unwrap(), bytes);
}

#[test]
fn a_fix_keeps_the_brackets_that_are_needed() {
    for source in ["value * PI()", "cos(PI())"] {
        let run = grel(&["check", source, "--fix"], "");
        assert!(run.stderr.contains("`PI` is a variable"), "{}", run.stderr);
        assert_eq!(run.stdout.trim_end(), source);
    }
    let report: serde_json::Value = grel(&["check", "(1+2).value * 3", "--json"], "").ok().parse().unwrap();
    let edit = serde_json::json!({"span": {"start": 5, "end": 11}, "text": ""});
    assert_eq!(report["diagnostics"][0]["fix"]["edits"][0], edit);
}

#[test]
fn a_column_that_is_named_before_it_is_made_does_not_exist_yet() {
    let facets = json!({"facets": [{"type": "text", "columnName": "area", "mode": "text", "query": "a"}]});
    let add = json!({"op": "core/column-addition", "baseColumnName": "name", "newColumnName": "area", "expression": "value"});
    let mut add_where = add.clone();
    add_where["engineConfig"] = facets.clone();
    let fill = json!({"op": "core/fill-down", "columnName": "name", "engineConfig": facets});
    let rename = json!({"op": "core/column-rename", "oldColumnName": "price", "newColumnName": "area"});
    let reorder = json!({"op": "core/column-reorder", "columnNames": ["area", "name"]});
    let remove_rows = json!({"op": "core/row-removal", "engineConfig": facets});
    let fill_area = json!({"op": "core/fill-down", "columnName": "area"});
    let remove_area = json!({"op": "core/column-removal", "columnName": "area"});
    let not_yet = "it is not there until step";
    for (recipe, code, said) in [
        (json!([add_where]), 0, not_yet),
        (json!([fill, fill, add, fill_area]), 0, not_yet),
        (json!([fill, rename, fill_area]), 0, not_yet),
        (json!([reorder, add]), 0, not_yet),
        (json!([remove_rows, add]), 1, not_yet),
        (json!([fill, fill_area, add]), 1, "already a column"),
        (json!([add_where, add]), 1, "already a column"),
    ] {
        let scratch = folder(&[("r.json", recipe.to_string().as_bytes())]);
        let run = scratch.run(&["check", "r.json"], "");
        assert!(run.code == Some(code) && run.stderr.contains(said), "{recipe}\n{}", run.stderr);
        assert_eq!(run.stderr.contains("already a column"), said != not_yet, "{recipe}\n{}", run.stderr);
        assert_eq!(scratch.run(&["apply", "r.json", "data.csv"], "").code, Some(code), "{recipe}");
    }
    let scratch = folder(&[("r.json", json!([fill, remove_area, add]).to_string().as_bytes())]);
    let run = scratch.run(&["check", "r.json", "--strict"], "");
    assert_eq!(run.code, Some(0), "{}", run.stderr);
}
