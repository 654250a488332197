//! Recipes as people copy and edit them: what OpenRefine accepts runs, and what would go wrong in silence is told.

use serde_json::{Value, json};

use crate::support::{Run, Scratch};

const TABLE: &str = "name,city\nAda,London \nMarie,Paris\n";
const UPPER: &str =
    r#"{"op": "core/text-transform", "columnName": "name", "expression": "value.toUppercase()"}"#;

fn apply(recipe: impl ToString, flags: &[&str]) -> Run {
    Scratch::new().with("r.json", recipe.to_string()).run(&[&["apply", "r.json"], flags].concat(), TABLE)
}

#[track_caller]
fn assert_warns(recipe: Value, words: &[&str]) {
    let run = apply(&recipe, &["--strict"]);
    assert_eq!(run.code, Some(1), "{}", run.stderr);
    assert!(words.iter().all(|word| run.stderr.contains(word)), "{words:?} are not in {}", run.stderr);
    apply(recipe, &[]).ok();
}

#[test]
fn a_key_that_is_misspelt_or_misplaced() {
    let facet = json!({"type": "text", "columnName": "name", "query": "Ada"});
    assert_warns(
        json!({"op": "core/row-removal", "facets": [facet]}),
        &["unknown-key", "inside \"engineConfig\""],
    );
    assert_warns(json!({"op": "core/row-reorder", "criteria": []}), &["inside \"sorting\""]);
    assert_warns(json!({"op": "core/row-star", "engineConfig": {"starred": true}}), &["in the step itself"]);
    let facet = json!({"type": "text", "columnName": "name", "querry": "Ada"});
    assert_warns(
        json!({"op": "core/row-removal", "engineConfig": {"facets": [facet]}}),
        &["did you mean \"query\"?"],
    );
    let facet = json!({"type": "list", "name": "", "omitBlank": false, "selectNumber": false});
    apply(
        json!({"op": "core/row-star", "description": "", "engineConfig": {"facets": [facet]}}),
        &["--strict"],
    )
    .ok();
}

#[test]
fn brackets_and_commas_that_openrefine_adds() {
    let other = UPPER.replace("name", "city");
    for text in ["A, B", "A B", "A\nB]", "[AB]", "[A, B", "\u{feff}A,\r\nB,\r\n"] {
        let run = apply(text.replace('B', "\0").replace('A', UPPER).replace('\0', &other), &[]);
        assert_eq!(run.stderr.contains("unclosed-recipe"), text == "[A, B", "{text}");
        assert_eq!(run.ok(), "name,city\nADA,LONDON\nMARIE,PARIS\n", "{text}");
    }
    let broken = apply(format!("{UPPER},\n{{\"op\" 1}}"), &[]);
    assert!(broken.stderr.contains("line 2, column 7"), "{}", broken.stderr);
    let scratch = Scratch::new().with("r.json", format!("{UPPER}\n{}", UPPER.replace("value", "vaule")));
    assert!(scratch.run(&["check", "r.json"], "").stderr.contains("r.json:2:68"));
}

#[test]
fn names_and_numbers_as_openrefine_takes_them() {
    let step = json!({"op": "text-transform", "columnName": "name", "expression": "value + '!'", "repeat": 1, "repeatCount": 2.0});
    assert_eq!(apply(step, &["--strict"]).ok(), "name,city\nAda!!!,London\nMarie!!!,Paris\n");
}

#[test]
fn a_facet_that_cannot_run_is_passed_over_unless_rows_are_at_stake() {
    let later = json!({"op": "core/column-rename", "oldColumnName": "city", "newColumnName": "town"});
    for (facet, word) in [
        (
            json!({"type": "list", "columnName": "name", "expression": "f(", "selectBlank": true}),
            "ignored-facet",
        ),
        (json!({"type": "text", "columnName": "town", "query": "x"}), "until step 2"),
    ] {
        let mut step: Value = serde_json::from_str(UPPER).unwrap();
        step["engineConfig"] = json!({"facets": [facet]});
        assert_warns(json!([step, later]), &[word]);
        assert!(apply(json!([step, later]), &[]).ok().contains("MARIE"));
        for op in ["core/row-removal", "core/row-keep-matched"] {
            assert_eq!(
                apply(json!([{"op": op, "engineConfig": step["engineConfig"]}, later]), &[]).code,
                Some(1)
            );
        }
    }
}

#[test]
fn a_step_that_does_not_compile_can_be_left_out() {
    let recipe = format!("[{}, {UPPER}]", UPPER.replace("()", "(").replace("name", "city"));
    assert_eq!(apply(&recipe, &[]).code, Some(1));
    assert_eq!(apply(&recipe, &["--skip-unsupported"]).ok(), "name,city\nADA,London\nMARIE,Paris\n");
}

#[test]
fn a_sort_with_nothing_to_go_by() {
    let sort = |kind| json!({"op": "core/row-reorder", "sorting": {"criteria": [{"column": "name", "valueType": kind}]}});
    assert_warns(sort("date"), &["2 cells could not be sorted", "toDate()"]);
    assert_warns(sort("number"), &["not a number"]);
    let one =
        json!({"op": "core/mass-edit", "columnName": "name", "edits": [{"from": ["Marie"], "to": "7"}]});
    let run = apply(json!([one, sort("number")]), &[]);
    assert!(run.stderr.contains("1 cell could not be sorted with the others"), "{}", run.stderr);
    assert_eq!(run.ok(), "name,city\n7,Paris\nAda,London\n");
}

#[test]
fn an_edit_or_a_choice_that_misses_by_a_space() {
    let edit =
        json!({"op": "core/mass-edit", "columnName": "city", "edits": [{"from": ["London"], "to": "Leeds"}]});
    let facet = json!({"type": "list", "columnName": "city", "selection": [{"v": {"v": "London"}}]});
    for step in [edit, json!({"op": "core/row-removal", "engineConfig": {"facets": [facet]}})] {
        assert_warns(step.clone(), &["--trim", "\"London \""]);
        assert!(!apply(step, &["--strict", "--trim"]).ok().contains("London"));
    }
}

#[test]
fn a_split_asks_for_its_separator_and_has_no_most_rows() {
    let mut split =
        json!({"op": "core/multivalued-cell-split", "columnName": "name", "keyColumnName": "city"});
    assert!(apply(&split, &[]).stderr.contains("\"separator\" is missing"));
    (split["separator"], split["maxColumns"]) = ("a".into(), 1.into());
    assert!(apply(&split, &[]).ok().ends_with("M,Paris\nrie,\n"));
}

#[test]
fn keys_that_become_one_name() {
    let step = json!({"op": "core/key-value-columnize", "keyColumnName": "k", "valueColumnName": "v"});
    let run = Scratch::new().with("r.json", step.to_string()).run(&["apply", "r.json"], "k,v\nv,1\nv2,2\n");
    assert!(run.stderr.contains("makes two columns named \"v2\""), "{}", run.stderr);
}
