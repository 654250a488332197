//! Reconciled cells: asking for them, judging them, and carrying them through a recipe.

use grel_recipe::{Input, Options, Output, Recipe};
use serde_json::{Value, json};

use crate::server::{Response, SITE, Server, standard};
use crate::support::{Run, Scratch, repository};

#[test]
fn recorded_recipes_give_the_recorded_tables_also_through_spills() {
    let scratch = Scratch::new();
    let server = Server::standard();
    let cases = std::fs::read_to_string(repository().join("tests/data/services.jsonl")).unwrap();
    assert!(cases.lines().count() > 250);
    for (line, case) in cases.lines().enumerate() {
        let case: Value = serde_json::from_str(case).unwrap();
        let recipe = Recipe::parse(&case["recipe"].to_string()).unwrap();
        for (block_size, threads, memory_budget) in [(None, 1, 1 << 20), (Some(1 + line % 3 * 50), 3, 0)] {
            let mut options = Options::default();
            options.read.block_size = block_size;
            options.threads = Some(threads);
            options.memory_budget = memory_budget;
            options.allowed_hosts = vec!["127.0.0.1".into()];
            options.services = vec![(SITE.into(), server.url(""))];
            let input =
                Input::Reader(Box::new(std::io::Cursor::new(case["input"].as_str().unwrap().to_owned())));
            recipe.apply(input, Output::Path(scratch.path("out.csv")), &options).unwrap();
            assert_eq!(scratch.read("out.csv"), case["expect"].as_str().unwrap(), "line {}", line + 1);
        }
    }
}

fn reconcile() -> Value {
    json!({"op": "core/recon", "columnName": "city", "config": {"service": format!("{SITE}/recon"), "autoMatch": true}})
}

fn judge(text: &str, id: &str, name: &str) -> Value {
    json!({
        "op": "core/recon-judge-similar-cells", "columnName": "city", "similarValue": text,
        "judgment": "matched", "match": {"id": id, "name": name},
    })
}

fn add(expression: &str) -> Value {
    json!({
        "op": "core/column-addition", "baseColumnName": "city", "newColumnName": "new", "columnInsertIndex": 1,
        "expression": expression,
    })
}

fn apply(server: &Server, recipe: &Value, table: &str, flags: &[&str]) -> Run {
    let scratch = Scratch::new().with("recipe.json", server.localise(&recipe.to_string()));
    scratch.run(&[&["apply", "recipe.json", "--allow-host", "127.0.0.1"], flags].concat(), table)
}

#[test]
fn a_match_is_written_as_its_name_its_id_or_its_own_text() {
    let server = Server::standard();
    for (matched, written) in [("name", "Oslo"), ("id", "E1"), ("text", "oslo")] {
        let run = apply(&server, &json!([reconcile()]), "city\noslo\nZzz\n", &["--matched", matched]);
        assert_eq!(run.ok(), format!("city\n{written}\nZzz\n"));
    }
}

#[test]
fn the_fields_of_a_reconciliation_draw_no_warning() {
    let recipe = json!([reconcile(), add("cell.recon.match.type[0] + cell.recon.candidates[0].id")]);
    assert_eq!(
        apply(&Server::standard(), &recipe, "city\noslo\n", &["--strict"]).ok(),
        "city,new\nOslo,T1E1\n"
    );
}

#[test]
fn a_judgment_of_what_was_never_reconciled_changes_nothing_and_says_so() {
    let run = apply(&Server::standard(), &json!([judge("o", "E1", "Oslo")]), "city\no\n", &[]);
    assert!(run.stderr.contains("warning[not-reconciled]"), "{}", run.stderr);
    assert_eq!(run.ok(), "city\no\n");
}

#[test]
fn each_distinct_query_is_asked_once_however_many_blocks_hold_it() {
    let server = Server::standard();
    let rows: String = (0..60_000).map(|row| format!("Lima {}\n", row % 25)).collect();
    apply(&server, &json!([reconcile()]), &format!("city\n{rows}"), &["--strict"]).ok();
    let batches = server.requests().into_iter().filter_map(|request| request.field("queries"));
    assert_eq!(batches.map(|queries| queries.as_object().unwrap().len()).sum::<usize>(), 25);
}

#[test]
fn a_failed_batch_is_no_silent_lack_of_a_match() {
    let server = Server::new(|request| match request.field("queries") {
        Some(_) => Response::new(200, "<html>Down for repairs</html>"),
        None => standard(request),
    });
    let recipe = json!([reconcile(), add("cell.recon.judgment")]);
    let table = "city\noslo\nLima\noslo\n";
    let run = apply(&server, &recipe, table, &[]);
    assert!(run.stderr.contains("step 1 (core/recon): 3 "), "{}", run.stderr);
    assert_eq!(run.ok(), "city,new\noslo,errors\nLima,errors\noslo,errors\n");
    assert_eq!(apply(&server, &recipe, table, &["--strict"]).code, Some(1));
}

#[test]
fn offline_the_recipe_judges_and_the_other_cells_are_reported() {
    let server = Server::standard();
    let recipe = json!([reconcile(), judge("Kristiania", "E1", "Oslo")]);
    let run = apply(&server, &recipe, "city\nKristiania\nLima\n", &["--offline"]);
    assert!(run.stderr.contains("row 2, \"Lima\"") && !run.stderr.contains("Kristiania"), "{}", run.stderr);
    assert_eq!(run.ok(), "city\nOslo\nLima\n");
    assert!(server.requests().is_empty());
}

#[test]
fn the_last_of_thousands_of_judgments_wins() {
    let judgments = (0..3000).map(|step| judge(&format!("town {}", step % 1000), &format!("E{step}"), "any"));
    let judgments = [reconcile()].into_iter().chain(judgments);
    let run =
        apply(&Server::standard(), &judgments.collect(), "city\ntown 7\nvillage\n", &["--matched", "id"]);
    assert_eq!(run.ok(), "city\nE2007\nvillage\n");
}

#[test]
fn values_of_a_property_stay_in_its_column_when_another_is_missing() {
    let server = Server::new(|request| match request.field("extend") {
        Some(_) => Response::json(
            &json!({"meta": [{"id": "b", "name": "B"}], "rows": {"E1": {"b": [{"int": 2}, {"str": "x"}]}}}),
        ),
        None => standard(request),
    });
    let extend = json!({
        "op": "core/extend-reconciled-data", "baseColumnName": "city", "endpoint": format!("{SITE}/recon"),
        "extension": {"properties": [{"id": "a", "name": "A"}, {"id": "b"}]}, "columnInsertIndex": 1,
    });
    let run = apply(
        &server,
        &json!([reconcile(), judge("o", "E1", "Oslo"), extend]),
        "city\no\nZzz\n",
        &["--strict"],
    );
    assert_eq!(run.ok(), "city,A,B\nOslo,,2\n,,x\nZzz,,\n");
}
