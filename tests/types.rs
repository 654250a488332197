//! Type inference: what it finds, and that a real result never lies outside it.

use std::collections::BTreeSet;

use grel_eval::Value;
use grel_eval::internal::standard_catalogue;
use grel_hir::internal::{Database, Document};
use grel_value::internal::Type;

use crate::support::repository;

fn infer(source: &str) -> Type {
    let db = Database::default();
    let analysis = Document::create(&db, source, standard_catalogue(), None).analysis(&db);
    analysis.types.of(analysis.body.root)
}

fn admits(inferred: Type, value: &Value) -> bool {
    inferred.may_be(match value {
        Value::Bool(_) => Type::BOOLEAN,
        Value::Int(_) => Type::INTEGER,
        Value::Float(_) => Type::FLOAT,
        Value::Text(_) => Type::TEXT,
        Value::Date(_) => Type::DATE,
        Value::Json(_) => Type::JSON,
        Value::Array(items) if items.iter().all(|item| admits(inferred.item(), item)) => Type::ARRAY,
        Value::Array(_) => Type::NOTHING,
        // Misuse gives null or an error, and no lint relies on their absence.
        _ => return true,
    })
}

#[test]
fn types_follow_names_items_and_fields() {
    for (source, expected) in [
        ("value", "text or number or boolean or date or null"),
        ("value.split(',')[0]", "text"),
        ("value.split(',').slice(1).reverse()", "array of text"),
        ("forEachIndex(value.split(','), i, part, i * 2)", "array of integer"),
        ("with(row, r, r.record.rowCount / 2.0)", "float"),
        ("if(value, 1, 'a')", "text or integer"),
        ("cells[columnName]", "cell or null"),
        ("row.record.cells.a", "array of cell"),
        ("value.cross('t', 'c')[0].cells", "cells"),
        ("value.parseHtml().select('a')[0]", "element"),
        ("now().datePart('weekday')", "text"),
        ("nothing.at(all)", "any"),
    ] {
        assert_eq!(infer(source).to_string(), expected, "{source}");
    }
}

#[test]
fn no_result_lies_outside_its_type() {
    let files = std::fs::read_dir(repository().join("tests/data/conformance")).unwrap();
    let files = files
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension().is_some_and(|it| it == "jsonl"));
    let cases: String = files.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    let source =
        |case| serde_json::from_str::<serde_json::Value>(case).unwrap()["expr"].as_str().unwrap().to_owned();
    let sources: BTreeSet<String> = cases.lines().map(source).collect();
    assert!(sources.len() > 1_000);

    let values =
        [Value::from("a, b"), "12".into(), r#"[1, {"a": "b"}]"#.into(), 7.into(), 2.5.into(), Value::Null];
    let is_outside = |source: &&String| {
        let inferred = infer(source);
        grel_eval::compile(source)
            .is_ok_and(|program| values.iter().any(|value| !admits(inferred, &program.eval(value))))
    };
    assert_eq!(sources.iter().filter(is_outside).collect::<Vec<_>>(), [""; 0]);
}
