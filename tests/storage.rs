//! However rows are kept between passes and steps, the table comes out the same.

use std::collections::HashMap;

use grel_edit::project::{Command, Project, ProjectFile};
use grel_pipeline::executors::Silent;
use grel_recipe::{Input, Options, Output, Recipe};
use serde_json::{Value, json};

use crate::recipes::{RecordedCase, recorded_cases};
use crate::support::Scratch;

/// Gives `check` each recorded case, with its table in `in.csv`. `check` must leave the recorded result in `out.csv`.
fn each_recorded(check: impl Fn(&Scratch, &RecordedCase, Options)) {
    for case in recorded_cases() {
        let scratch = Scratch::new().with("in.csv", &case.input);
        let mut options = Options::default();
        options.read.block_size = Some(1 + case.line % 3 * 50);
        options.threads = Some(2);
        options.memory_budget = (case.line % 2) << 20;
        check(&scratch, &case, options);
        assert_eq!(scratch.read("out.csv"), case.expected, "line {}", case.line);
    }
}

#[track_caller]
fn apply(scratch: &Scratch, recipe: &str, [input, output]: [&str; 2], options: &Options) {
    let input = Input::Path(scratch.path(input));
    let output = Output::Path(scratch.path(output));
    if let Err(error) = Recipe::parse(recipe).unwrap().apply(input, output, options) {
        panic!("{error} in {recipe}");
    }
}

#[test]
fn a_file_that_is_read_again_gives_the_recorded_tables() {
    each_recorded(|scratch, case, options| apply(scratch, &case.recipe, ["in.csv", "out.csv"], &options));
}

#[cfg(feature = "parquet")]
#[test]
fn parquet_that_is_decoded_only_in_part_gives_the_recorded_tables() {
    // Parquet gives a column one type, so the integers of this case, which share a column with 3.5, become floats.
    const LINE_WITH_MIXED_NUMBERS: usize = 213;
    each_recorded(|scratch, case, options| {
        apply(scratch, "[]", ["in.csv", "in.parquet"], &options);
        apply(scratch, &case.recipe, ["in.parquet", "out.csv"], &options);
        apply(scratch, &case.recipe, ["in.parquet", "out.parquet"], &options);
        apply(scratch, "[]", ["out.parquet", "again.csv"], &options);
        let mut again = scratch.read("again.csv");
        if case.line == LINE_WITH_MIXED_NUMBERS {
            assert_eq!(again.matches(".0,").count(), 3, "{again}");
            again = again.replace(".0,", ",");
        }
        assert_eq!(again, case.expected, "line {}", case.line);
    });
}

#[test]
fn a_project_that_gets_one_step_at_a_time_holds_and_exports_the_recorded_tables() {
    each_recorded(|scratch, case, options| {
        let recipe = case.recipe.as_str();
        let source = scratch.path("in.csv");
        let mut project = Project::open(&source, ProjectFile::default(), options.clone(), &Silent).unwrap();
        for step in serde_json::from_str::<Vec<Value>>(recipe).unwrap() {
            project.apply(Command::LoadRecipe { text: json!([step]).to_string() }, &Silent).unwrap();
        }
        assert!(project.blocked_by().is_none(), "{recipe}: {:?}", project.blocked_by());
        project.export(Output::Path(scratch.path("exported.csv")), &Silent).unwrap();
        crate::editing::assert_shows(&project, &scratch.read("exported.csv"));

        let mut as_project = options.clone();
        as_project.keep_spaces = true;
        as_project.exact_duplicates = true;
        apply(scratch, recipe, ["in.csv", "applied.csv"], &as_project);
        assert_eq!(scratch.read("exported.csv"), scratch.read("applied.csv"), "{recipe}");
        apply(scratch, recipe, ["in.csv", "out.csv"], &options);
    });
}

#[test]
fn counts_lookups_and_sorts_on_disk_are_those_of_plain_code() {
    // Keys that tie for long, some of them frequent.
    let key = |row: u64| {
        format!("{}{}", "k".repeat((row % 3 * 20) as usize + 1), row * row % 9973 / (1 + row % 2 * 500))
    };
    let rows = Vec::from_iter((0..20_000).map(|row| (row, key(row))));
    let table = String::from_iter(rows.iter().map(|(row, key)| format!("{row},{key}\n")));
    let mut places = HashMap::<&str, Vec<u64>>::new();
    for (row, key) in &rows {
        places.entry(key).or_default().push(*row);
    }
    let add = |name: &str, expression: &str| json!({"op": "column-addition", "baseColumnName": "key", "newColumnName": name, "columnInsertIndex": 2, "expression": expression});
    let recipe = json!([
        add("count", "value.facetCount('value', 'key')"),
        add("own", "with(cells.row.value.cross('', 'row')[0], found, found.index + found.cells.key.value)"),
        add("other", "cells.row.value.cross('other', 'row')[0].cells.key.value"),
        {"op": "row-reorder", "mode": "row-based", "sorting": {"criteria": [{"column": "key", "valueType": "string"}]}},
    ]);
    let mut sorted = rows.clone();
    sorted.sort_by(|one, other| one.1.cmp(&other.1));
    let expected =
        sorted.iter().map(|(row, key)| format!("{row},{key},{key},{row}{key},{}\n", places[&**key].len()));
    let expected = format!("row,key,other,own,count\n{}", expected.collect::<String>());
    let scratch =
        Scratch::new().with("t.csv", format!("row,key\n{table}")).with("r.json", recipe.to_string());
    for flags in [["--memory", "0", "--threads", "3"], ["--memory", "128", "--threads", "1"]] {
        let run =
            scratch.run(&[&["apply", "r.json", "t.csv", "--table", "other=t.csv"], &flags[..]].concat(), "");
        assert!(run.ok() == expected, "{flags:?}");
    }
    let scratch = scratch.with("books.csv", "id,tag\na,x\n,y\na,z\n");
    for memory in ["0", "128"] {
        let find = |expression| {
            scratch
                .run(&["map", expression, "-c", "k", "--table", "b=books.csv", "--memory", memory], "k\na\n")
                .ok()
        };
        assert_eq!(find("value.cross('b', 'id').cells.tag.value.join('')"), "k\nxz\n");
        assert_eq!(find("value.cross('b', 'id')[0].record.cells.tag.value.join('')"), "k\nxy\n");
    }
}
