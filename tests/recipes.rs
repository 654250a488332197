//! Recipes: the recorded cases, the checks before the first row, and the summary after the last.

use grel_recipe::{Input, Options, Output, Recipe};
use serde_json::{Value, json};

use crate::support::{Run, Scratch, repository};

/// A recipe with its input and the table that OpenRefine exported, all from one line of `recipes.jsonl`.
pub(crate) struct RecordedCase {
    /// The line's number, counted from 1.
    pub(crate) line: usize,
    pub(crate) recipe: String,
    pub(crate) input: String,
    pub(crate) expected: String,
}

/// Puts back into a recorded table the rows whose cells are all null, which OpenRefine's export leaves out and grel
/// writes. `rows` are their numbers in grel's table, in rising order, where the header is 0.
pub(crate) fn with_null_rows(recorded: &str, rows: &[usize]) -> String {
    let columns = csv::Reader::from_reader(recorded.as_bytes()).headers().unwrap().len();
    let null_row = if columns == 1 { "\"\"".to_owned() } else { ",".repeat(columns - 1) };
    let mut lines = Vec::from_iter(recorded.split('\n'));
    for &row in rows {
        lines.insert(row, &null_row);
    }
    lines.join("\n")
}

pub(crate) fn recorded_cases() -> Vec<RecordedCase> {
    let text = std::fs::read_to_string(repository().join("tests/data/recipes.jsonl")).unwrap();
    let mut cases = Vec::new();
    for (line, json) in (1..).zip(text.lines()) {
        let case: Value = serde_json::from_str(json).unwrap();
        let recorded = case["expect"].as_str().unwrap();
        // These recipes add one or two rows at the top, and never fill them.
        let expected = match line {
            20 | 48 | 75 | 103 | 235 | 288 | 343 => with_null_rows(recorded, &[1]),
            131 | 157 | 261 => with_null_rows(recorded, &[1, 2]),
            _ => recorded.to_owned(),
        };
        cases.push(RecordedCase {
            line,
            recipe: case["recipe"].to_string(),
            input: case["input"].as_str().unwrap().to_owned(),
            expected,
        });
    }
    assert!(cases.len() > 400);
    cases
}

#[test]
fn recorded_recipes_give_the_recorded_tables_wherever_the_borders_fall() {
    let scratch = Scratch::new();
    for case in recorded_cases() {
        let recipe = Recipe::parse(&case.recipe).unwrap();
        let mut reports = Vec::new();
        // Whole; then a row a block on three threads, with every barrier on disk.
        for (block_size, threads, memory_budget) in [(None, 1, 1 << 20), (Some(1 + case.line % 3 * 50), 3, 0)]
        {
            let mut options = Options::default();
            options.read.block_size = block_size;
            options.threads = Some(threads);
            options.memory_budget = memory_budget;
            let input = Input::Reader(Box::new(std::io::Cursor::new(case.input.clone())));
            reports.push(recipe.apply(input, Output::Path(scratch.path("out.csv")), &options).unwrap());
            assert_eq!(scratch.read("out.csv"), case.expected, "line {}", case.line);
        }
        assert_eq!(reports[0], reports[1], "line {}", case.line);
    }
}

fn transform(column: &str, expression: &str) -> Value {
    json!({"op": "core/text-transform", "columnName": column, "expression": expression, "onError": "keep-original"})
}

fn apply(recipe: impl ToString, table: &str, flags: &[&str]) -> Run {
    Scratch::new()
        .with("recipe.json", recipe.to_string())
        .run(&[&["apply", "recipe.json"], flags].concat(), table)
}

#[test]
fn every_problem_is_reported_at_once_and_nothing_is_written() {
    let recipe = json!([
        transform("nmae", "value.trim()"),
        transform("city", "value.tirm("),
        {"op": "core/column-removal", "columnName": "city"},
        {"op": "core/fill-down", "columnName": "city"},
        transform("name", "cell.cross('places', 'id')[0].cells.x.value"),
        {"op": "core/column-rename", "oldColumnName": "name"},
        {"op": "wikidata/perform-wikibase-edits"},
        transform("name", "jython:return value"),
        {"op": "core/column-addition-by-fetching-urls", "baseColumnName": "name", "newColumnName": "page",
            "urlExpression": "'http://127.0.0.1:8000/' + value"},
        {"op": "core/colum-removal"},
    ]);
    let run = apply(recipe, "name,city\nAda,Oslo\n", &[]);
    assert_eq!((run.code, run.stdout.as_str()), (Some(1), ""));
    insta::assert_snapshot!(run.stderr);
}

#[test]
fn unsupported_steps_can_be_left_out_and_schemas_are_passed_over() {
    let recipe = json!([{"op": "wikidata/perform-wikibase-edits"}, {"op": "rdf-extension/save-rdf-schema"}, transform("a", "value + '!'")]);
    let run = apply(recipe, "a\nx\n", &["--skip-unsupported"]);
    insta::assert_snapshot!(run.stderr);
    assert_eq!(run.ok(), "a\nx!\n");
}

#[test]
fn recipes_that_follow_each_other_run_in_order() {
    let [one, two, three] = ["1", "2", "3"].map(|digit| transform("a", &format!("value + '{digit}'")));
    assert_eq!(apply(format!("[{one}]\n[{two}]\n{three}"), "a\nx\n", &["--strict"]).ok(), "a\nx123\n");
}

#[test]
fn a_recipe_is_read_as_people_save_it() {
    let step = transform("a", "value + 'é'").to_string();
    let utf16: Vec<u8> = format!("\u{FEFF}[{step}]").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1: Vec<u8> = step.chars().map(|character| character as u8).collect();
    let texts = [
        format!("\u{FEFF}[{step}]"),
        format!("// Cleans a\r\n[ /* the only step */ {step}, ]"),
        format!(r#"[{{"description": "Text transform", "operation": {step}}}]"#),
        format!(r#"{{"entries": [{{"operation": {step}}}]}}"#),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16, latin1]) {
        assert_eq!(Scratch::new().with("r.json", bytes).run(&["apply", "r.json"], "a\nx\n").ok(), "a\nxé\n");
    }
    let broken = apply("[\n  {\"op\": \"x\" \"y\": 1}\n]", "a\n", &[]);
    assert!(broken.stderr.contains("recipe.json: line 2, column 13"), "{}", broken.stderr);
    assert!(apply("[".repeat(100_000), "a\n", &[]).stderr.contains("depth"));
}

#[test]
fn the_summary_names_the_silent_traps() {
    let recipe = json!([
        transform("n", "value.toNumber()"),
        transform("tags", "value.split(';')"),
        transform("guess", "value.toDate()"),
        transform("day", "value.toDate('yyyy-MM-dd')"),
        transform("tags", "cross(value, 'known', 'tag').length()"),
        {"op": "core/row-duplicate-removal", "criteria": ["x", "y"]},
    ]);
    let table = "n,tags,guess,day,x,y\n\"1,250\",a;b,01/02/2020,2021-02-30,1,20\n,c,03/04/2020,2021-01-01,2,10\n7,c,25/12/2020,2021-01-01,3,0\n";
    let scratch = Scratch::new().with("r.json", recipe.to_string()).with("known.csv", "tag\nc\n");
    let args = ["apply", "r.json", "--table", "known=known.csv", "--report", "report.json"];
    let run = scratch.run(&args, table);
    insta::assert_snapshot!(format!("{}{}", run.stdout, run.stderr));
    let report: Value = serde_json::from_str(&scratch.read("report.json")).unwrap();
    assert_eq!([&report["rows_in"], &report["rows_out"], &report["troubles"][0]["count"]], [3, 2, 2]);
    assert_eq!(report["troubles"][0]["samples"][0]["value"], "1,250");
    assert_eq!(scratch.run(&[&args[..], &["--exact-duplicates"]].concat(), table).ok().lines().count(), 4);
}

#[test]
fn a_column_may_go_by_another_name() {
    let recipe = json!([transform("Name", "value + cells.town.value")]);
    assert_eq!(apply(&recipe, "NAME,Town\na,b\n", &[]).ok(), "NAME,Town\nab,b\n");
    assert_eq!(apply(&recipe, "who,town\na,b\n", &["--rename", "Name=who"]).ok(), "who,town\nab,b\n");
    assert_eq!(apply(&recipe, "who,town\na,b\n", &["--rename", "who=Name"]).ok(), "Name,town\nab,b\n");
    assert!(
        apply(&recipe, "name,NAME,town\na,b,c\n", &[]).stderr.contains("did you mean \"NAME\" or \"name\"?")
    );
    assert!(apply(&recipe, "Name,town\n", &["--rename", "x=y"]).stderr.contains("has neither"));
}

#[test]
fn columns_that_depend_on_the_rows_are_checked_once_they_are_known() {
    let split = json!({"op": "core/column-split", "columnName": "a", "mode": "separator", "separator": ";", "removeOriginalColumn": true});
    let recipe = json!([split, transform("a 3", "value + '!'")]);
    assert_eq!(apply(&recipe, "a\n1;2\n1;2;3\n", &[]).ok(), "a 1,a 2,a 3\n1,2,\n1,2,3!\n");
    let narrow = apply(&recipe, "a\n1;2\n", &[]);
    assert!(
        narrow.stdout.is_empty()
            && narrow.stderr.contains("step 2 (core/text-transform): there is no column named \"a 3\"")
    );
}

#[test]
fn a_facet_on_a_column_that_the_table_never_had_removes_nothing() {
    let facet = json!({"type": "text", "columnName": "b", "query": "x"});
    let removal = json!({"op": "core/row-removal", "engineConfig": {"facets": [facet]}});
    assert_eq!(apply(json!([removal]), "a\n1\n", &[]).code, Some(1));
    let nameless = json!({"op": "core/row-removal", "engineConfig": {"facets": [{"type": "list", "selectBlank": true}]}});
    assert!(apply(nameless, "a\n1\n", &[]).stderr.contains("\"columnName\" is missing"));
    let stale = apply(json!([{"op": "core/column-removal", "columnName": "b"}, removal]), "a,b\n1,2\n", &[]);
    assert!(stale.stderr.contains("this facet is ignored"));
    assert_eq!(stale.ok(), "a\n");
}

#[test]
fn a_scatterplot_selects_by_the_share_of_each_axis() {
    let kept = |turn: &str, to_x: f64| {
        let facet = json!({"type": "scatterplot", "cx": "x", "cy": "y", "ex": "value", "ey": "value", "r": turn,
            "from_x": 0, "to_x": to_x, "from_y": 0, "to_y": 0.6});
        let recipe = json!([{"op": "core/row-keep-matched", "engineConfig": {"facets": [facet]}}]);
        apply(recipe, "x,y\n0,0\n40,10\n10,90\n99,99\nno,1\n", &["--guess-types"]).ok()
    };
    assert_eq!(kept("none", 0.5), "x,y\n0,0\n40,10\n");
    // OpenRefine only draws a plot turned.
    assert_eq!(kept("cw", 1.0), "x,y\n0,0\n40,10\n");
}

#[test]
fn cells_lose_their_outer_spaces_on_export_unless_asked() {
    let run = apply("[]", "a\n x \n", &[]);
    assert!(run.stderr.contains("--keep-spaces"), "{}", run.stderr);
    assert_eq!(run.ok(), "a\nx\n");
    assert_eq!(apply("[]", "a\n x \n", &["--keep-spaces"]).ok(), "a\n x \n");
}

fn applied(recipe: serde_json::Value, table: &str) -> crate::support::Run {
    Scratch::new().with("r.json", recipe.to_string()).run(&["apply", "r.json"], table)
}

#[test]
fn a_facet_judges_each_row_on_a_budget_of_its_own() {
    let table = format!("list\n{}", format!("\"[{}7]\"\n", "1,".repeat(500)).repeat(400));
    let choice = serde_json::json!({"v": {"v": 7, "l": "7"}});
    let facet = serde_json::json!({"type": "list", "name": "list", "columnName": "list", "expression": "value.parseJson()", "selection": [choice], "invert": true});
    for items in [300, 400, 500] {
        let table = table.replace(&"1,".repeat(500), &"1,".repeat(items));
        let run =
            applied(serde_json::json!({"op": "row-removal", "engineConfig": {"facets": [facet]}}), &table);
        assert_eq!(run.stderr, "400 rows in, 400 rows out\n");
    }
}

#[test]
fn a_row_that_is_added_after_a_split_fills_the_new_columns() {
    let cells = ["A", "B", "A1", "A2"].map(|value| serde_json::json!({"v": value}));
    let recipe = serde_json::json!([
        {"op": "column-split", "columnName": "a", "separator": "-", "removeOriginalColumn": false},
        {"op": "row-addition", "addedRows": [{"cells": cells}], "index": 1},
    ]);
    assert_eq!(applied(recipe, "a,b\nx-y,z\n").ok(), "a,a 1,a 2,b\nx-y,x,y,z\nA,A1,A2,B\n");
}

#[test]
fn a_mass_edit_tells_of_its_expressions_traps() {
    let edits = serde_json::json!([{"from": ["03-02"], "to": "March"}]);
    let recipe = serde_json::json!({"op": "mass-edit", "columnName": "a", "expression": "value.toDate().toString('MM-dd')", "edits": edits});
    let run = applied(recipe, "a\n2020-02-31\n");
    assert!(run.stdout == "a\nMarch\n" && run.stderr.contains("2020-02-31"), "{}", run.stderr);
}
