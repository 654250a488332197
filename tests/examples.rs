//! Every example of every function and control gives the result that the reference shows.

use grel_eval::{Compiler, Table};

use crate::support::grel;

#[test]
fn the_reference_examples_hold() {
    // The table that `docs/functions.md` describes.
    let table =
        Table::new(["city", "country"], [["Oslo", "Norway"], ["Bergen", "Norway"], ["Bern", "Switzerland"]]);
    let compiler = Compiler::new().columns(table.columns());
    let mut failures = Vec::new();
    for signature in grel_ide::reference::signatures() {
        for (expression, expected) in signature.examples {
            let program = compiler.compile(expression).unwrap_or_else(|error| panic!("{error}"));
            let result = format!("{:?}", program.run(&table.rows().next().unwrap()));
            if result != *expected {
                failures.push(format!("{expression} gives {result}, not {expected}"));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn doc_prints_an_entry_or_the_nearest_name() {
    insta::assert_snapshot!(grel(&["doc", "substring"], "").ok());
    assert!(grel(&["doc"], "").ok().contains("\n  trim "));
    assert!(grel(&["doc", "tirm"], "").stderr.contains("did you mean `trim`?"));
}
