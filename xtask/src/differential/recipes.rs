//! `cargo xtask differential-recipes`: generated recipes over generated tables, run by grel and by OpenRefine.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::ensure;
use fastrand::Rng;
use grel_recipe::{Input, Options, Output, Recipe};
use serde_json::{Value, json};

use super::pick;

/// Compare grel with OpenRefine on generated recipes
#[derive(clap::Args)]
pub(crate) struct Args {
    /// A program that, as `ORACLE apply-each`, has OpenRefine run each `recipe<TAB>input<TAB>output` line
    #[arg(long)]
    oracle: PathBuf,
    #[arg(long, default_value_t = 2_000)]
    cases: usize,
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Differences to print, the shortest recipes first
    #[arg(long, default_value_t = 5)]
    show: usize,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let folder = tempfile::tempdir()?;
    let mut rng = Rng::with_seed(args.seed);
    let files = |case: usize| {
        ["json", "in.csv", "out.csv"].map(|ending| folder.path().join(format!("{case}.{ending}")))
    };
    let mut requests = String::new();
    for [recipe, input, output] in (0..args.cases).map(files) {
        fs::write(
            &recipe,
            (0..rng.usize(1..6))
                .flat_map(|_| without_messages(operation(&mut rng)))
                .collect::<Value>()
                .to_string(),
        )?;
        fs::write(&input, table(&mut rng))?;
        requests += &format!("{}\t{}\t{}\n", recipe.display(), input.display(), output.display());
    }
    let list = folder.path().join("requests");
    fs::write(&list, requests)?;
    let answers = Command::new(&args.oracle)
        .arg("apply-each")
        .stdin(File::open(list)?)
        .stderr(Stdio::null())
        .output()?
        .stdout;

    let mut compared = 0;
    let mut differences = Vec::new();
    // A recipe may name a column that an earlier step removed. OpenRefine then gives no table to compare.
    for (case, _) in String::from_utf8(answers)?.lines().enumerate().filter(|(_, answer)| *answer == "ok") {
        let [recipe, input, output] = files(case);
        let ours = replay(&recipe, &input, case).unwrap_or_else(|error| error.to_string());
        let theirs = fs::read_to_string(output)?;
        // OpenRefine passes over a facet or a transposition whose column is missing, where we stop.
        if ours.contains("error[missing-column]") {
            continue;
        }
        compared += 1;
        if cells(&ours) != cells(&theirs) {
            differences.push((fs::read_to_string(recipe)?, fs::read_to_string(input)?, ours, theirs));
        }
    }
    differences.sort_by_key(|(recipe, input, ..)| recipe.len() + input.len());
    for (recipe, input, ours, theirs) in differences.iter().take(args.show) {
        println!("{recipe}\n{input}-- grel\n{ours}-- OpenRefine\n{theirs}");
    }
    println!("{} of {compared} recipes differ", differences.len());
    ensure!(compared > 0 && differences.is_empty(), "grel and OpenRefine do not agree");
    Ok(())
}

/// With tiny blocks and no memory to speak of, so that borders and temporary files are tried too.
fn replay(recipe: &Path, input: &Path, case: usize) -> anyhow::Result<String> {
    let mut options = Options::default();
    let output = input.with_extension("grel.csv");
    options.read.block_size = Some(1 + case % 7 * 40);
    options.memory_budget = case % 3 * 500;
    options.threads = Some(1 + case % 3);
    options.read.delimiter = Some(b',');
    options.read.skip = Some(0);
    Recipe::read(recipe)?.apply(Input::Path(input.into()), Output::Path(output.clone()), &options)?;
    Ok(fs::read_to_string(output)?)
}

/// OpenRefine's export leaves out rows that are wholly empty.
fn cells(text: &str) -> Vec<csv::StringRecord> {
    let reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(text.as_bytes());
    reader.into_records().flatten().filter(|row| row.iter().any(|cell| !cell.is_empty())).collect()
}

const COLUMNS: [(&str, &[&str]); 4] = [
    ("id", &["", "", " ", "r1", "r2", "r3", "R1"]),
    ("name", &["", "Ann", "ann", "Änn", " Bo b", "Bo-b", "Aa", "BB", "true"]),
    ("tags", &["", "", "a", "a;b", "c;;a", "d;", "1; 2.5"]),
    ("n", &["", "1", "1", "20", "-3.5", "007", "2020-02-30", "3/7/2021"]),
];

fn table(rng: &mut Rng) -> String {
    let width = pick(rng, &[4, 4, 4, 4, 3, 2]);
    let mut lines = vec![COLUMNS[..width].iter().map(|column| column.0).collect::<Vec<_>>().join(",")];
    for _ in 0..rng.usize(1..10) {
        let is_empty = rng.u8(..12) == 0;
        lines.push(
            COLUMNS[..width]
                .iter()
                .map(|column| if is_empty { "" } else { pick(rng, column.1) })
                .collect::<Vec<_>>()
                .join(","),
        );
    }
    lines.join("\n") + "\n"
}

fn column(rng: &mut Rng) -> &'static str {
    if rng.u8(..16) == 0 { pick(rng, &["new", "tags 1", "k"]) } else { pick(rng, &COLUMNS).0 }
}

fn expression(rng: &mut Rng) -> &'static str {
    const EXPRESSIONS: &[&str] = &[
        "value",
        "value",
        "grel:value.toNumber()",
        "value.toNumber()",
        "value.toDate()",
        "value.split(';')",
        "value.length()",
        "value[1, 9]",
        "isBlank(value)",
        "''",
        "null",
        "cells.name",
        "cells['n'].value",
        "rowIndex",
        "row.starred",
        "row.flagged",
        "type(value)",
        "row.record.index + '/' + row.record.rowCount",
        "row.record.cells.tags.value.join('+')",
        "row.columnNames.join('')",
        "facetCount(value, 'value', 'name')",
        "cross(value, '', 'id').cells.n.value.join('&')",
        "'[1]'.parseJson()",
        "value + 1",
    ];
    pick(rng, EXPRESSIONS)
}

fn mode(rng: &mut Rng) -> &'static str {
    pick(rng, &["row-based", "record-based"])
}

fn facet(rng: &mut Rng) -> Value {
    let name = column(rng);
    let expression = expression(rng);
    let [a, b, c, d] = [(); 4].map(|()| rng.bool());
    match rng.u8(..6) {
        0 => {
            json!({"type": "text", "columnName": name, "mode": pick(rng, &["text", "regex"]), "query": pick(rng, &["a", "N", "^.$", ""]),
            "caseSensitive": a, "invert": b})
        }
        1 => json!({"type": "range", "columnName": name, "expression": expression, "from": 1, "to": 7,
            "selectNumeric": a, "selectNonNumeric": b, "selectBlank": c, "selectError": d}),
        2 => {
            json!({"type": "timerange", "columnName": name, "expression": "value.toDate()", "from": 0, "to": 1.6e12,
            "selectTime": a, "selectNonTime": b, "selectBlank": c, "selectError": d})
        }
        _ => {
            let choices = [
                json!("a"),
                json!("Ann"),
                json!("r1"),
                json!("1"),
                json!(1),
                json!(2.0),
                json!(true),
                json!(false),
            ];
            let selection: Value = choices
                .iter()
                .filter(|_| rng.bool())
                .map(|choice| json!({"v": {"v": choice, "l": ""}}))
                .collect();
            json!({"type": "list", "columnName": name, "expression": expression, "selection": selection, "invert": a, "selectBlank": b, "selectError": c})
        }
    }
}

fn criterion(rng: &mut Rng) -> Value {
    let (blank, error) = pick(rng, &[(1, 2), (-1, 1), (2, 1), (-1, -2), (1, -1)]);
    json!({"column": column(rng), "valueType": pick(rng, &["string", "string", "number", "date", "boolean"]), "reverse": rng.bool(),
        "caseSensitive": rng.bool(), "blankPosition": blank, "errorPosition": error})
}

/// An operation gets the fields of its kin too, and reads those that it knows.
fn operation(rng: &mut Rng) -> Value {
    const NAMES: &[&str] = &[
        "text-transform",
        "text-transform",
        "text-transform",
        "column-addition",
        "column-addition",
        "mass-edit",
        "fill-down",
        "blank-down",
        "multivalued-cell-split",
        "multivalued-cell-join",
        "transpose-columns-into-rows",
        "transpose-rows-into-columns",
        "key-value-columnize",
        "column-split",
        "column-removal",
        "column-multi-removal",
        "column-rename",
        "column-reorder",
        "column-move",
        "column-move-left",
        "column-move-right",
        "column-move-first",
        "column-move-last",
        "row-removal",
        "row-keep-matched",
        "row-star",
        "row-flag",
        "row-reorder",
        "row-reorder",
        "row-addition",
        "row-duplicate-removal",
    ];
    let name = pick(rng, NAMES);
    let facets: Value = (0..pick(rng, &[0, 0, 1, 1, 2])).map(|_| facet(rng)).collect();
    let mut names = COLUMNS.map(|column| column.0);
    rng.shuffle(&mut names);
    let target = [json!("x"), json!(7), json!(true), json!("")][rng.usize(..4)].clone();
    let specific = match name {
        "text-transform" | "column-addition" => {
            json!({"expression": expression(rng), "baseColumnName": column(rng), "newColumnName": "new",
            "onError": pick(rng, &["keep-original", "set-to-blank", "store-error"]), "repeat": rng.u8(..4) == 0, "repeatCount": 3,
            "columnInsertIndex": rng.u8(..3)})
        }
        "mass-edit" => json!({"expression": expression(rng),
            "edits": [{"from": ["a", "1", "Ann", "r1"], "fromBlank": rng.bool(), "fromError": rng.bool(), "to": target}]}),
        "multivalued-cell-split" | "multivalued-cell-join" | "column-split" => {
            json!({"keyColumnName": column(rng),
            "mode": pick(rng, &["separator", "separator", "lengths"]), "separator": pick(rng, &[";", ";", "", "\\W", "n"]), "regex": rng.bool(),
            "fieldLengths": [rng.u8(..3), 1, 2], "guessCellType": rng.bool(), "removeOriginalColumn": rng.bool(),
            "maxColumns": if name == "column-split" { rng.u8(..3) } else { 0 }})
        }
        "transpose-columns-into-rows" => {
            json!({"startColumnName": column(rng), "columnCount": rng.i8(-1..4), "ignoreBlankCells": rng.bool(),
            "fillDown": rng.bool(), "combinedColumnName": rng.bool().then_some("k"), "prependColumnName": rng.bool(), "separator": ":",
            "keyColumnName": "k", "valueColumnName": "new"})
        }
        "key-value-columnize" => {
            json!({"keyColumnName": names[0], "valueColumnName": names[1], "noteColumnName": pick(rng, &["", names[2]])})
        }
        "row-reorder" => {
            json!({"mode": mode(rng), "sorting": {"criteria": (0..rng.u8(1..3)).map(|_| criterion(rng)).collect::<Value>()}})
        }
        _ => {
            json!({"oldColumnName": column(rng), "newColumnName": "new", "columnNames": names[..rng.usize(1..4)], "index": rng.u8(..2),
            "criteria": names[..rng.usize(1..3)], "rowCount": rng.u8(1..4), "starred": true, "flagged": true, "addedRows": [{"cells": []}]})
        }
    };
    let mut operation = json!({"op": format!("core/{name}"), "columnName": column(rng), "engineConfig": {"mode": mode(rng), "facets": facets}});
    operation
        .as_object_mut()
        .into_iter()
        .zip(specific.as_object())
        .for_each(|(common, specific)| common.extend(specific.clone()));
    operation
}

/// Our errors are worded differently, so one that is stored is replaced straight away.
fn without_messages(operation: Value) -> Vec<Value> {
    let column =
        &operation[if operation["op"] == "core/column-addition" { "newColumnName" } else { "columnName" }];
    let edit = json!({"op": "core/mass-edit", "columnName": column, "engineConfig": {}, "expression": "value",
        "edits": [{"from": [], "fromError": true, "to": "failed"}]});
    if operation["onError"] == "store-error" { vec![operation, edit] } else { vec![operation] }
}
