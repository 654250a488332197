//! Where OpenRefine's result loses or misplaces data, grel gives that result and warns. Sound data gets no warning.

use serde_json::{Value, json};

use crate::support::{Scratch, grel};

struct Outcome {
    table: String,
    said: String,
    report: Value,
}

/// Runs a command, and checks that it has exactly these warnings, and that `--strict` fails only if it has any.
/// A warning is spelled as its kind and its count, or as its name if it has no count.
#[track_caller]
fn check_in(scratch: &Scratch, args: &[&str], input: &str, expected: &[&str]) -> Outcome {
    let run = scratch.run(&[args, &["--report", "report.json"]].concat(), input);
    let report: Value = serde_json::from_str(&scratch.read("report.json")).unwrap();
    let mut found = Vec::new();
    for warning in report["warnings"].as_array().unwrap() {
        found.push(warning["name"].as_str().unwrap().to_owned());
    }
    for trouble in report["troubles"].as_array().unwrap() {
        let failures = trouble["count"].as_u64().unwrap() - trouble["stayed_blank"].as_u64().unwrap();
        if failures > 0 {
            found.push(format!("{} {failures}", trouble["kind"].as_str().unwrap()));
        }
    }
    assert_eq!(found, expected, "{args:?}: {}", run.stderr);
    assert_eq!(run.stderr.contains("warning"), !expected.is_empty(), "{}", run.stderr);
    let strict = scratch.run(&[args, &["--strict"]].concat(), input);
    assert_eq!(strict.code, Some(i32::from(!expected.is_empty())), "{args:?}: {}", strict.stderr);
    Outcome { said: run.stderr.clone(), table: run.ok(), report }
}

#[track_caller]
fn check(args: &[&str], input: &str, expected: &[&str]) -> Outcome {
    check_in(&Scratch::new(), args, input, expected)
}

#[track_caller]
fn check_recipe(recipe: Value, input: &str, expected: &[&str]) -> Outcome {
    check_in(&Scratch::new().with("r.json", recipe.to_string()), &["apply", "r.json"], input, expected)
}

#[track_caller]
fn check_cell(expression: &str, cell: &str, expected: &[&str]) -> String {
    let outcome = check(&["map", expression, "-c", "x", "-d", "|"], &format!("x\n{cell}\n"), expected);
    outcome.table.lines().nth(1).unwrap().to_owned()
}

const CITIES: &str = "n,city\n1, Oslo\nn/a,\n";

#[test]
fn a_blank_that_stays_blank_is_a_note() {
    let trim = ["map", "value.trim()", "-c", "city"];
    let outcome = check(&trim, CITIES, &[]);
    assert_eq!(outcome.table, "n,city\n1,Oslo\nn/a,\n");
    assert_eq!(outcome.said, "note: 1 blank cell stayed blank\n");
    let trouble = &outcome.report["troubles"][0];
    assert_eq!(trouble["kind"], "cell-error");
    assert_eq!([&trouble["count"], &trouble["blank"], &trouble["stayed_blank"]], [1, 1, 1]);

    check(&[&trim[..], &["--into", "clean"]].concat(), CITIES, &[]);
    check(&[&trim[..], &["--on-error", "blank"]].concat(), CITIES, &[]);
    check(&["map", "cells.city.value.trim()", "-c", "city"], CITIES, &[]);
    check(&["facet", "-c", "city", "-e", "value.trim()"], CITIES, &[]);
}

#[test]
fn the_blanks_of_all_steps_share_one_note() {
    let step =
        |expression| json!({"op": "core/text-transform", "columnName": "city", "expression": expression});
    let recipe = json!([step("value.trim()"), step("value.toNumber()"), step("value.toUppercase()")]);
    let outcome = check_recipe(recipe, CITIES, &["cell-error 1"]);
    assert!(outcome.said.contains("note: 2 blank cells stayed blank in steps 1, 3\n"), "{}", outcome.said);
    assert!(outcome.said.contains("1 cell failed, and 1 blank cell stayed blank\n"), "{}", outcome.said);
    let mixed = &outcome.report["troubles"][1];
    assert_eq!([&mixed["count"], &mixed["blank"], &mixed["stayed_blank"]], [2, 1, 1]);
}

#[test]
fn an_error_in_a_blank_cell_is_a_failure_where_it_changes_or_loses_something() {
    check(&["map", "value.trim()", "-c", "city", "--on-error", "store"], CITIES, &["cell-error 1"]);
    assert_eq!(grel(&["map", "value.trim()", "-c", "city", "--on-error", "fail"], CITIES).code, Some(1));
    let fill = "if(isBlank(value), cells.n.value.toNumber(), value)";
    check(&["map", fill, "-c", "city"], CITIES, &["cell-error 1"]);
}

const PIVOT: [&str; 5] = ["pivot", "--key", "key", "--value", "value"];

#[test]
fn a_pivot_warns_of_each_value_that_it_overwrites() {
    let input = "id,key,value\n1,firm,Ash\n2,firm,Oak\n1,firm,Elm\n2,firm,\n";
    let outcome = check(&PIVOT, input, &["value-overwritten 2"]);
    assert_eq!(outcome.table, "id,firm\n1,Elm\n2,\n");
    let sample = r#"row 1, "Ash": row 3 put "Elm" in its place under "firm""#;
    assert!(outcome.said.contains(sample), "{}", outcome.said);

    check(&PIVOT, "id,key,value\n1,firm,\n1,firm,Ash\n1,firm,Ash\n2,firm,Elm\n", &[]);
    check(&PIVOT, "key,value\nname,Ada\ntag,a\ntag,b\n", &[]);
}

#[test]
fn a_pivot_warns_of_a_value_or_a_note_with_no_key() {
    check(&PIVOT, "id,key,value\n1,firm,Ash\n1,,Elm\n2,,\n", &["value-without-key 1"]);
    check(&PIVOT, "key,value\nfirm,Ash\n,Elm\n,\nfirm,Oak\n", &["value-without-key 1"]);
    let step = json!({"op": "core/key-value-columnize", "keyColumnName": "key", "valueColumnName": "value", "noteColumnName": "note"});
    check_recipe(json!([step]), "key,value,note\nfirm,Ash,\n,,torn\n", &["value-without-key 1"]);
}

const IMPLODE: [&str; 5] = ["implode", "-c", "tags", "--separator", "|"];

fn cells_step(operation: &str, column: &str) -> Value {
    let op = format!("core/multivalued-cell-{operation}");
    json!({"op": op, "columnName": column, "keyColumnName": "id", "separator": "|"})
}

#[test]
fn a_join_warns_of_a_row_whose_key_was_blank_in_the_input() {
    let outcome = check(&IMPLODE, "id,title,tags\nk1,A,la\n,,fr\n,B,he\n", &["joined-across-records 1"]);
    assert_eq!(outcome.table, "id,title,tags\nk1,A,la|fr|he\n,B,\n");
    assert!(outcome.said.contains(r#"row 3, "he": joined to the record "k1""#), "{}", outcome.said);

    let split_and_join = json!([cells_step("split", "tags"), cells_step("join", "tags")]);
    check_recipe(split_and_join, "id,tags\nk1,la|fr\n,he\n", &["joined-across-records 1"]);
    let blank_and_join = json!([{"op": "core/blank-down", "columnName": "id"}, cells_step("join", "tags")]);
    let outcome =
        check_recipe(blank_and_join, "id,n,tags\nk1,1,la\nk1,2,fr\n,3,he\n", &["joined-across-records 1"]);
    assert_eq!(outcome.report["troubles"][0]["samples"][0]["row"], 3);
}

#[test]
fn a_join_of_sound_records_has_no_warning() {
    check(&IMPLODE, "id,title,tags\nk1,A,la\n,,fr\n,A,he\nk2,B,en\n", &[]);
    let steps = [("split", "tags"), ("split", "names"), ("join", "tags"), ("join", "names")];
    let recipe = Value::from_iter(steps.map(|(operation, column)| cells_step(operation, column)));
    for input in ["id,tags,names\nk1,a|b,x|y|z\nk2,c,w\n", "id,tags,names\nk1,a,x\n"] {
        assert_eq!(check_recipe(recipe.clone(), input, &[]).table, input);
    }
    let pivot = json!({"op": "core/key-value-columnize", "keyColumnName": "key", "valueColumnName": "value"});
    let input = "key,value\nid,1\ntags,a\ntags,b\nnames,x\nnames,y\n";
    check_recipe(json!([pivot, cells_step("join", "tags")]), input, &[]);
}

#[test]
fn a_join_warns_if_the_whole_table_has_nothing_to_join() {
    check(&IMPLODE, "id,tags\n1,a\n1,b\n2,\n", &["nothing-to-join 2"]);
    let long = format!("id,tags\n{}", "some key,some tag\n".repeat(100_000));
    check(&IMPLODE, &long, &["nothing-to-join 100000"]);
    check(&IMPLODE, &format!("{long},another tag\n"), &[]);
}

const SORT: [&str; 4] = ["sort", "-c", "x", "--numeric"];

#[test]
fn a_numeric_sort_warns_of_integers_that_it_cannot_tell_apart() {
    let ids = "x,n\n9007199254740993,1\n9007199254740992,2\n-1577836800000000003,3\n";
    let outcome = check(&SORT, ids, &["sorted-inexactly 2"]);
    assert_eq!(outcome.table, "x,n\n-1577836800000000003,3\n9007199254740993,1\n9007199254740992,2\n");
    check(&[&SORT[..], &["--guess-types"]].concat(), ids, &["sorted-inexactly 2"]);
    check(
        &SORT,
        "x,n\n9007199254740991,1\n6.02e23,2\n602000000000000000000000,3\n0.12345678901234567891,4\n",
        &[],
    );
}

#[test]
fn a_sort_warns_of_cells_of_another_type() {
    let outcome = check(&SORT, "x,n\n10,1\n\"1,200\",2\n,3\n9,4\nn/a,5\n", &["not-sorted 2"]);
    assert_eq!(outcome.table, "x,n\n9,4\n10,1\n,3\n\"1,200\",2\nn/a,5\n");
    check(&SORT, "x,n\n10,1\n,2\n9,3\n", &[]);
    let recipe = json!([
        {"op": "core/text-transform", "columnName": "x", "expression": "if(value == 'soon', value, value.toDate())"},
        {"op": "core/row-reorder", "sorting": {"criteria": [{"column": "x", "valueType": "date"}]}},
    ]);
    check_recipe(recipe, "x,n\n2020-01-02,1\nsoon,2\n", &["not-sorted 1"]);
}

const LONG_IDS: &str = "n,id\n2,9223372036854775807\n1,12345678901234567890\n";

#[test]
fn guessing_types_warns_once_of_each_column_with_an_integer_that_becomes_a_float() {
    let outcome = check(&["convert", "--guess-types"], LONG_IDS, &["rounded-integers"]);
    assert!(outcome.said.contains(r#"the column "id""#), "{}", outcome.said);
    assert!(outcome.said.contains("12345678901234567890"), "{}", outcome.said);

    let scratch = Scratch::new().with("a.csv", LONG_IDS).with("b.csv", "m,n\n1,2\n");
    for command in [
        "sort a.csv -c n",
        "split a.csv -c id --separator . --keep",
        "convert a.csv --to jsonl",
        "convert a.csv -o out.parquet",
        "convert b.csv a.csv",
    ] {
        let args: Vec<&str> = command.split(' ').chain(["--guess-types"]).collect();
        let outcome = check_in(&scratch, &args, "", &["rounded-integers"]);
        assert!(outcome.said.contains(r#"the column "id""#), "{command}: {}", outcome.said);
    }
    check(&["convert"], LONG_IDS, &[]);
    check(&["drop", "-c", "id", "--guess-types"], LONG_IDS, &[]);
    check(&["convert", "--guess-types"], "a,b\n-9223372036854775808,6.02e23\n", &[]);
}

#[test]
fn a_step_warns_of_an_integer_that_loses_digits() {
    assert_eq!(
        check_cell("value.toNumber()", "12345678901234567890", &["rounded-integer 1"]),
        "1.2345678901234567E19"
    );
    for sound in ["9223372036854775807", "100000000000000000000", "1.5e30"] {
        check_cell("value.toNumber()", sound, &[]);
    }
    let split = ["split", "-c", "x", "--separator", "/", "--numbers"];
    check(&split, "n,x\n1,7/12345678901234567890\n", &["rounded-integer 1"]);
}

#[test]
fn a_sum_warns_of_the_text_that_it_leaves_out() {
    assert_eq!(check_cell("value.split(';').sum()", "1;2", &["text-not-summed 1"]), "0.0");
    assert_eq!(check_cell("[1, value].sum()", "n/a", &["text-not-summed 1"]), "1.0");
    assert_eq!(check_cell("forEach(value.split(';'), item, item.toNumber()).sum()", "1;2", &[]), "3.0");
    assert_eq!(check_cell("[value.toNumber(), null, ''].sum()", "1", &[]), "1.0");
}

#[test]
fn a_date_warns_if_the_julian_calendar_shifts_it() {
    let day = |read: &str, cell: &str, expected: &[&str]| {
        check_cell(&format!("value.{read}.toString('yyyy-MM-dd')"), cell, expected)
    };
    for read in ["toDate()", "toDate('yyyy-MM-dd')"] {
        assert_eq!(day(read, "1492-10-12", &["julian-date 1"]), "1492-10-21");
        assert_eq!(day(read, "1582-10-14", &["julian-date 1"]), "1582-10-24");
        assert_eq!(day(read, "0300-03-01", &["julian-date 1"]), "0300-03-02");
        assert_eq!(day(read, "1582-10-15", &[]), "1582-10-15");
        assert_eq!(day(read, "0250-06-01", &[]), "0250-06-01");
    }
    assert_eq!(day("toDate('yyyy-DDD')", "1500-001", &["julian-date 1"]), "1500-01-10");
    assert_eq!(day("toDate()", "1492-10-12T00:00:00Z", &[]), "1492-10-12");
}

#[test]
fn a_pure_reorder_keeps_the_columns_that_it_does_not_list() {
    let reorder =
        |is_pure| json!({"op": "core/column-reorder", "columnNames": ["c", "a"], "isPureReorder": is_pure});
    let input = "a,b,c,d\n1,2,3,4\n";
    assert_eq!(check_recipe(json!([reorder(true)]), input, &[]).table, "c,a,b,d\n3,1,2,4\n");
    assert_eq!(check_recipe(json!([reorder(false)]), input, &[]).table, "c,a\n3,1\n");
    let removal = json!({"op": "core/column-removal", "columnName": "b"});
    assert_eq!(check_recipe(json!([reorder(true), removal]), input, &[]).table, "c,a,d\n3,1,4\n");
}

#[test]
fn a_removal_or_a_sort_that_takes_records_apart_is_a_warning() {
    let split = json!({"op": "core/multivalued-cell-split", "columnName": "tags", "keyColumnName": "id", "mode": "separator", "separator": "|"});
    let fill = json!({"op": "core/fill-down", "columnName": "id"});
    let remove = |tag: &str, mode: &str| json!({"op": "core/row-removal", "engineConfig": {"mode": mode, "facets": [{"type": "text", "columnName": "tags", "query": tag}]}});
    let sort = |mode: &str| json!({"op": "core/row-reorder", "mode": mode, "sorting": {"criteria": [{"column": "tags", "valueType": "string"}]}});
    for (recipe, expected) in [
        (json!([split, remove("d", "row-based")]), &["record-torn-apart 1"][..]),
        (json!([split, sort("row-based")]), &["record-torn-apart 2"]),
        (json!([split, remove("c", "row-based")]), &[]),
        (json!([split, remove("d", "record-based")]), &[]),
        (json!([split, sort("record-based")]), &[]),
        (json!([split, fill, remove("d", "row-based"), sort("row-based")]), &[]),
    ] {
        let scratch = Scratch::new().with("r.json", recipe.to_string());
        check_in(&scratch, &["apply", "r.json"], "id,tags,o\n1,b|a,x\n2,d|c,y\n", expected);
    }
}

#[test]
fn a_row_that_is_removed_only_for_a_blank_key_is_a_warning() {
    let table = "name,doi\nA,\nB,\nC,x\nD,x\n";
    assert_eq!(check(&["dedup", "-c", "doi"], table, &["blank-duplicate 1"]).table, "name,doi\nA,\nC,x\n");
    let kept = check(&["dedup", "-c", "doi", "--where", "isNonBlank(value)"], table, &[]);
    assert_eq!(kept.table, "name,doi\nA,\nB,\nC,x\n");
    check(&["dedup"], "a,b\n1,2\n,\n,\n3,4\n", &[]);
}

#[test]
fn a_slip_that_grel_recognises_does_not_replace_the_input() {
    let table = "name,city\nAda,London\n";
    for [command, expression] in [["filter", "value = 'London'"], ["map", "value.toUppercase"]] {
        let scratch = Scratch::new().with("t.csv", table);
        let run = scratch.run(&[command, expression, "t.csv", "-c", "city", "-o", "t.csv"], "");
        assert_eq!(run.code, Some(1), "{}", run.stderr);
        assert_eq!(scratch.read("t.csv"), table);
        scratch.run(&[command, expression, "t.csv", "-c", "city", "-o", "other.csv"], "").ok();
    }
}

#[test]
fn curly_quotes_are_not_blamed_on_the_shell() {
    let run = grel(&["filter", "value == “London”", "-c", "city"], "city\nLondon\n");
    assert_eq!(run.code, Some(1));
    assert!(!run.stderr.contains("shell"), "{}", run.stderr);
}

#[test]
fn byte_order_marks_that_a_recipe_keeps_are_noted() {
    let run = Scratch::new().with("r.json", "[]").run(&["apply", "r.json"], "id,n\n\u{FEFF}1,a\n");
    assert!(run.stderr.contains("byte-order mark"), "{}", run.stderr);
}
