//! How long a keystroke in a 200-step recipe takes to check, beside opening that recipe afresh.
//!
//! Run it with `cargo bench -p grel-ide`.

use std::sync::Arc;

use criterion::Criterion;
use grel_ide::{Context, File, Kind};
use serde_json::{Value, json};

fn main() {
    let header = Some((0..30).map(|column| format!("Column {column}")).collect());
    let context = Arc::new(Context { header, ..Context::default() });
    let mut criterion = Criterion::default().configure_from_args();

    let text = recipe("value.trim()");
    criterion.bench_function("open", |bencher| {
        bencher.iter(|| File::new(Kind::Recipe, &*text, context.clone()).diagnostics());
    });

    let mut file = File::new(Kind::Recipe, &*text, context.clone());
    assert!(file.diagnostics().iter().all(|finding| !finding.diagnostic.is_error()));
    let typed = "cells[\"Column 3\"].value.replace(/\\s+/, \" \").trim()";
    let stages: Vec<String> = (1..=typed.len()).map(|length| recipe(&typed[..length])).collect();
    let mut stages = stages.iter().cycle();
    criterion.bench_function("edit", |bencher| {
        bencher.iter(|| {
            file.edit(stages.next().expect("a cycle has no end"));
            file.diagnostics()
        });
    });
    criterion.final_summary();
}

/// 200 steps with an expression each, of which a quarter add a column and a fifth have a facet too.
fn recipe(middle: &str) -> String {
    let steps = (0..200).map(|step| {
        let column = format!("Column {}", step % 30);
        let expression = match step % 4 {
            _ if step == 101 => middle.to_owned(),
            0 => format!("grel:forEach(value.split(\";\"), part, part.trim() + \"{step}\").join(\", \")"),
            1 => format!("grel:value.replace(/\\s+{step}(\\w*)$/, \" $1\").toTitlecase()"),
            2 => format!("grel:if(isBlank(value), cells[\"Column 1\"].value, value + \" {step}\")"),
            _ => format!("grel:value.toDate(\"dd/MM/yyyy\").inc({step}, \"days\").toString(\"yyyy-MM-dd\")"),
        };
        let facet = json!({"type": "list", "columnName": column, "expression": "isBlank(value)", "selection": [{"v": {"v": false, "l": "false"}}]});
        let config = json!({"mode": "row-based", "facets": if step % 5 == 0 { vec![facet] } else { Vec::new() }});
        let mut operation = match step % 4 {
            0 => json!({"op": "core/column-addition", "baseColumnName": column, "newColumnName": format!("New {step}"), "columnInsertIndex": 1}),
            _ => json!({"op": "core/text-transform", "columnName": column, "repeat": false, "repeatCount": 10}),
        };
        operation["description"] = format!("Change the column {column} with the expression {expression}").into();
        operation["expression"] = expression.into();
        operation["engineConfig"] = config;
        operation["onError"] = "keep-original".into();
        operation
    });
    format!("{:#}", steps.collect::<Value>())
}
