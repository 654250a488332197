//! Declared operations, and the plans that are made of them.

use std::path::Path;

use grel_pipeline::steps::OPERATIONS;
use serde_json::{Value, json};

use crate::server::Server;
use crate::support::{Scratch, repository};

const TABLE: &str = "id,name,city,tags\n";

fn explain(recipe: Value) -> String {
    Scratch::new().with("r.json", recipe.to_string()).run(&["apply", "r.json", "-", "--explain"], TABLE).ok()
}

#[test]
fn each_example_gives_its_table_as_it_is_written_and_as_it_is_written_back() {
    let server = Server::standard();
    for operation in OPERATIONS {
        let mut short: Value = serde_json::from_str(operation.example.step).unwrap();
        short["op"] = operation.name.into();
        let full = operation.complete(operation.example.step, "An example").unwrap();
        assert_eq!(operation.complete(&full.to_string(), "An example").unwrap(), full);
        let earlier = OPERATIONS.iter().find(|earlier| Some(earlier.name) == operation.example.follows);
        let earlier = earlier.map(|earlier| earlier.complete(earlier.example.step, "Earlier").unwrap());
        for step in [short, full] {
            let scratch = Scratch::new().with(
                "r.json",
                server.localise(&earlier.iter().chain([&step]).cloned().collect::<Value>().to_string()),
            );
            let table = scratch
                .run(&["apply", "r.json", "--strict", "--allow-host", "127.0.0.1"], operation.example.before)
                .ok();
            assert_eq!(table, operation.example.after, "{step}");
        }
    }
}

#[test]
fn a_plan_that_streams() {
    let sample = std::fs::read_to_string(repository().join("docs/samples/recipe.json")).unwrap();
    let scratch = Scratch::new().with("r.json", sample);
    insta::assert_snapshot!(
        scratch.run(&["apply", "r.json", "-", "--explain"], "name,city,gift,date,interests\n").ok()
    );
}

#[test]
fn a_plan_that_needs_order_and_records() {
    let facets = json!([{"type": "text", "columnName": "city", "query": "a"}]);
    insta::assert_snapshot!(explain(json!([
        {"op": "core/text-transform", "columnName": "id", "expression": "rowIndex"},
        {"op": "core/text-transform", "columnName": "name", "expression": "rowIndex + cells.city.value"},
        {"op": "core/fill-down", "columnName": "city", "engineConfig": {"facets": facets, "mode": "record-based"}},
        {"op": "core/row-duplicate-removal", "criteria": ["name"]},
        {"op": "core/column-removal", "columnName": "tags"},
    ])));
}

#[test]
fn a_plan_of_several_passes() {
    insta::assert_snapshot!(explain(json!([
        {"op": "core/row-reorder", "mode": "row-based", "sorting": {"criteria": [{"column": "name", "valueType": "string"}]}},
        {"op": "core/text-transform", "columnName": "id", "expression": "cells.city.value.facetCount('value', 'city')"},
        {"op": "core/column-split", "columnName": "tags", "separator": ";"},
        {"op": "core/text-transform", "columnName": "tags 2", "expression": "value.cross('', 'name').length()"},
        {"op": "core/key-value-columnize", "keyColumnName": "name", "valueColumnName": "city"},
    ])));
}

#[test]
fn explaining_writes_nothing_and_needs_no_table() {
    let scratch = Scratch::new().with("r.json", r#"{"op": "fill-down", "columnName": "a"}"#);
    assert!(
        scratch
            .run(&["apply", "r.json", "--explain", "-o", "out.csv"], "")
            .ok()
            .contains("fill down: reads \"a\"")
    );
    assert!(!scratch.path("out.csv").exists());
}

fn sources(folder: &Path) -> Vec<String> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries
        .flat_map(
            |path| if path.is_dir() { sources(&path) } else { vec![std::fs::read_to_string(path).unwrap()] },
        )
        .collect()
}

#[test]
fn imports_go_one_way() {
    for (folder, unknown) in [
        ("engine", &["crate::plan", "crate::steps", "crate::executors"][..]),
        ("plan", &["crate::steps", "crate::executors", "serde_json"]),
        ("steps", &["crate::executors", "partition"]),
        ("executors", &["crate::steps"]),
    ] {
        let sources = sources(&repository().join("crates/grel-pipeline/src").join(folder));
        assert!(sources.len() > 3);
        for name in unknown {
            let mut code = sources
                .iter()
                .flat_map(|source| source.lines())
                .filter(|line| !line.trim_start().starts_with("//"));
            assert_eq!(code.find(|line| line.contains(name)), None, "{folder} must not know {name}");
        }
    }
}

#[test]
fn the_modules_of_the_command_import_one_way() {
    let entries =
        repository().join("crates/grel-cli/src").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut modules: Vec<(String, String)> = entries
        .map(|path| {
            let code =
                if path.is_dir() { sources(&path).concat() } else { std::fs::read_to_string(&path).unwrap() };
            (path.file_stem().unwrap().to_string_lossy().into(), code)
        })
        .collect();
    let imports = |code: &str, name: &str| {
        code.split("crate::").skip(1).any(|path| {
            let end = if path.starts_with('{') { path.find(';') } else { path.find([':', ';']) };
            path[..end.unwrap()].split([' ', '{', '}', ',', ':']).any(|word| word == name)
        })
    };
    // Whatever is in no circle comes off, from the top down.
    while let Some(top) = modules
        .iter()
        .position(|(name, _)| !modules.iter().any(|(other, code)| other != name && imports(code, name)))
    {
        modules.remove(top);
    }
    assert_eq!(modules.iter().map(|module| &*module.0).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn doc_describes_an_operation_and_its_parts() {
    let doc = |name| Scratch::new().run(&["doc", name], "").ok();
    assert_eq!(doc("fill-down"), doc("core/fill-down"));
    insta::assert_snapshot!([doc("mass-edit"), doc("facets")].join("\n"));
}

#[test]
fn each_of_many_missing_columns_is_reported_in_its_place() {
    let steps = (0..300).map(|step| format!("{{\"op\": \"fill-down\", \"columnName\": \"é{}\"}}", step / 2));
    let text = format!(
        "\u{FEFF}[{}]",
        steps.collect::<Vec<_>>().chunks(4).map(|line| line.join(",")).collect::<Vec<_>>().join(",\n")
    );
    let scratch = Scratch::new().with("r.json", text.clone()).with("t.csv", TABLE);
    let output = scratch.command(&["check", "r.json", "--against", "t.csv", "--json"]).output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let found = report["diagnostics"].as_array().unwrap();
    assert_eq!(found.len(), 150);
    for (index, one) in found.iter().enumerate() {
        let start = text.find(&format!("\"é{index}\"")).unwrap();
        let column = text[3..start].rsplit('\n').next().unwrap().chars().count() + 1;
        assert_eq!(
            [&one["span"]["start"], &one["line"], &one["column"]],
            [&json!(start), &json!(index / 2 + 1), &json!(column)]
        );
    }
}
