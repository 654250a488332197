//! However rows are kept between passes and steps, the table comes out the same.

use std::collections::HashMap;

use grel_edit::project::{Command, Project, ProjectFile};
use grel_pipeline::executors::Silent;
use grel_recipe::{Input, Options, Output, Recipe};
use serde_json::{Value, json};

use crate::recipes::cells;
use crate::support::{Scratch, repository};

/// Gives `check` each recorded recipe, with its table in `in.csv`. That is to leave the recorded result in `out.csv`.
fn each_recorded(check: impl Fn(&Scratch, &str, Options) -> bool) {
    let cases = std::fs::read_to_string(repository().join("tests/data/recipes.jsonl")).unwrap();
    let mut checked = 0;
    for (line, case) in cases.lines().map(|case| case.parse::<Value>().unwrap()).enumerate() {
        let scratch = Scratch::new().with("in.csv", case["input"].as_str().unwrap());
        let mut options = Options::default();
        options.read.block_size = Some(1 + line % 3 * 50);
        options.threads = Some(2);
        options.memory_budget = (line % 2) << 20;
        if check(&scratch, &case["recipe"].to_string(), options) {
            assert_eq!(
                cells(&scratch.read("out.csv")),
                cells(case["expect"].as_str().unwrap()),
                "line {}",
                line + 1
            );
            checked += 1;
        }
    }
    assert!(checked > 380, "{checked}");
}

fn apply(scratch: &Scratch, recipe: &str, [input, output]: [&str; 2], options: &Options) -> bool {
    Recipe::parse(recipe)
        .unwrap()
        .apply(Input::Path(scratch.path(input)), Output::Path(scratch.path(output)), options)
        .is_ok()
}

#[test]
fn a_file_that_is_read_again_gives_the_recorded_tables() {
    each_recorded(|scratch, recipe, options| {
        assert!(apply(scratch, recipe, ["in.csv", "out.csv"], &options));
        true
    });
}

#[cfg(feature = "parquet")]
#[test]
fn parquet_that_is_decoded_only_in_part_gives_the_recorded_tables() {
    each_recorded(|scratch, recipe, options| {
        assert!(apply(scratch, "[]", ["in.csv", "in.parquet"], &options));
        // Parquet needs a column, and gives a column one type.
        let is_written = apply(scratch, recipe, ["in.parquet", "out.parquet"], &options);
        assert!(apply(scratch, recipe, ["in.parquet", "out.csv"], &options));
        if is_written {
            assert!(apply(scratch, "[]", ["out.parquet", "again.csv"], &options));
            let [direct, again] =
                ["out.csv", "again.csv"].map(|name| cells(&scratch.read(name).replace(".0", "")));
            assert_eq!(direct, again, "{recipe}");
        }
        is_written
    });
}

#[test]
fn a_project_that_gets_one_step_at_a_time_holds_and_exports_the_recorded_tables() {
    each_recorded(|scratch, recipe, options| {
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
        assert!(apply(scratch, recipe, ["in.csv", "applied.csv"], &as_project));
        assert_eq!(scratch.read("exported.csv"), scratch.read("applied.csv"), "{recipe}");
        apply(scratch, recipe, ["in.csv", "out.csv"], &options)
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
    rows.iter().for_each(|(row, key)| places.entry(key).or_default().push(*row));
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
