//! Twelve kinds of work beside Polars and DuckDB, and facets and clusters beside Polars and RapidFuzz.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

use anyhow::ensure;
use serde_json::json;

use super::race::{Runner, race_to};
use super::{Bench, data, is_installed, table};
use crate::shell;

const LOWER: &str = "map|value.trim().toLowercase()|--column|name";

/// Each has a name, the input, the output's format and grel's arguments. `peers.py` has the same for the peers.
const WORKLOADS: [(&str, &str, &str, &str); 12] = [
    ("recipe", "t.csv", "csv", "apply|recipe.json"),
    ("map", "t.csv", "csv", LOWER),
    ("gzip", "t.csv.gz", "csv", LOWER),
    ("jsonl", "t.jsonl", "jsonl", LOWER),
    ("parquet", "t.parquet", "parquet", LOWER),
    ("to-parquet", "t.csv", "parquet", LOWER),
    ("xlsx", "t.xlsx", "csv", LOWER),
    ("sort", "t.csv", "csv", "sort|--column|date"),
    (
        "cross",
        "t.csv",
        "csv",
        "map|value.cross('lookup', 'key')[0].cells.label.value|-c|id|--into|label|--table|lookup=lookup.csv",
    ),
    ("count", "t.csv", "csv", "map|facetCount(value, 'value', 'phone')|-c|phone|--into|n"),
    ("dedupe", "t.csv", "csv", "dedup|--column|name,city"),
    ("split", "t.csv", "csv", "split|--column|date|--separator|/"),
];

impl Bench<'_> {
    fn has_modules(&self, work: &str, modules: &str) -> bool {
        let mut probe = Command::new(&self.args.python);
        let advice = format!("pip install {}", modules.replace(',', ""));
        is_installed(work, probe.args(["-c", &format!("import {modules}")]), &advice)
    }

    fn peer(&self, name: &str, work: &str, input: &Path) -> Runner {
        Runner::new(
            name,
            &[&self.args.python, &data("peers.py"), &name.to_lowercase(), &work, &input, &"OUT"],
        )
    }

    fn command(&self, name: &str, words: &str, input: &Path) -> Runner {
        let words = Vec::from_iter(words.split('|'));
        let mut command = Vec::from_iter(words.iter().map(|word| word as &dyn AsRef<OsStr>));
        command.insert(0, &self.grel);
        command.extend([&input as &dyn AsRef<OsStr>, &"-o", &"OUT"]);
        Runner::new(name, &command)
    }

    fn ask_peers(&self, words: &[&str]) -> Command {
        let mut command = Command::new(&self.args.python);
        command.arg(data("peers.py")).args(words);
        command
    }

    pub(super) fn workloads(&self) -> anyhow::Result<()> {
        if !self.has_modules("The workloads", "polars, duckdb, fastexcel, xlsxwriter, pyarrow") {
            return Ok(());
        }
        std::env::set_current_dir(&self.folder)?;
        shell::run(self.ask_peers(&["prepare"]).arg(&self.table))?;
        std::fs::copy(data("recipe.json"), "recipe.json")?;
        println!(
            "\n| Work | grel | Polars | DuckDB | The faster peer's time over grel's |\n| --- | --- | --- | --- | --- |"
        );
        let mut ratios = Vec::new();
        for (name, input, format, words) in WORKLOADS {
            let peers = ["Polars", "DuckDB"].into_iter().take(if name == "xlsx" { 1 } else { 2 });
            let peers = peers.map(|peer| self.peer(peer, name, input.as_ref()));
            let runners =
                Vec::from_iter([self.command("grel", words, input.as_ref())].into_iter().chain(peers));
            let (results, outputs) = race_to(&runners, self.args.rounds, &self.folder, format)?;
            ensure!(
                self.ask_peers(&["same"]).args(&outputs).status()?.success(),
                "{name}: the outputs differ"
            );
            outputs.iter().try_for_each(std::fs::remove_file)?;
            let ratio = results[1..].iter().map(|peer| peer.0).fold(f64::INFINITY, f64::min) / results[0].0;
            let cell = |place: usize| {
                results.get(place).map(|(seconds, peak)| format!("{seconds:.2} s, {peak:.0} MB"))
            };
            println!(
                "| {name} | {} | {ratio:.2} |",
                [0, 1, 2].map(|place| cell(place).unwrap_or_default()).join(" | ")
            );
            ratios.push(ratio);
        }
        println!(
            "| geometric mean | | | | {:.2} |",
            ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64)
        );
        Ok(())
    }

    /// The same rows in other letters, and three times as long.
    pub(super) fn long_text(&self) -> anyhow::Result<()> {
        let long = table::in_cyrillic(&self.table)?;
        let recipe = data("recipe.json");
        let fingerprint = "map|value.fingerprint()|--column|name";
        let polars = self.has_modules("Polars", "polars").then(|| self.peer("Polars", "recipe", &long));
        self.race("The recipe on long Cyrillic text", [Some(self.grel(&recipe, &long)), polars])?;
        let runners = [
            self.command("short Latin", fingerprint, &self.table),
            self.command("long Cyrillic", fingerprint, &long).uncompared(),
        ];
        self.race("The fingerprint of each name", runners.map(Some))
    }

    pub(super) fn look(&self) -> anyhow::Result<()> {
        if !self.has_modules("Facets and clusters", "polars, rapidfuzz, numpy") {
            return Ok(());
        }
        for column in ["city", "name"] {
            let ours = self.command("grel", &format!("facet|--column|{column}"), &self.table);
            self.race(
                &format!("A facet of {column}"),
                [Some(ours), Some(self.peer("Polars", &format!("facet-{column}"), &self.table))],
            )?;
        }
        let small = table::make(&self.folder, self.args.rows / 10)?;
        let words = "cluster|--column|name|--method|levenshtein";
        let runners = [
            self.command("grel", words, &small),
            self.command("grel, ten times the names", words, &self.table).uncompared().slow(),
            self.peer("RapidFuzz", "pairs", &small).uncompared().slow(),
        ];
        self.race("Names within one edit of each other", runners.map(Some))
    }

    /// Each holder of many rows, with its address space limited, on so many distinct rows and on ten times as many.
    pub(super) fn memory(&self) -> anyhow::Result<()> {
        std::env::set_current_dir(&self.folder)?;
        let pivot =
            json!({"op": "core/key-value-columnize", "keyColumnName": "kind", "valueColumnName": "label"});
        std::fs::write("pivot.json", pivot.to_string())?;
        let sizes = [self.args.rows, self.args.rows * 10];
        let tables = sizes
            .map(|rows| table::distinct(&self.folder, rows))
            .into_iter()
            .collect::<anyhow::Result<Vec<_>>>()?;
        for (name, words) in [
            (
                "cross",
                r#"map "value.cross('t', 'key')[0].cells.label.value" -c key --into found --table "t=$1""#,
            ),
            ("facetCount", r#"map "facetCount(value, 'value', 'key')" -c key --into n"#),
            ("key-value-columnize", "apply pivot.json"),
        ] {
            let script = format!(r#"ulimit -v 1000000; exec "$0" {words} "$1" -o "$2" --memory "$3""#);
            // With a tenth of the memory, as large a share of the smaller table is on disk.
            let runner = |(place, memory): (usize, &str)| {
                let name = format!("{} rows, --memory {memory}", sizes[place]);
                Some(
                    Runner::new(&name, &[&"sh", &"-c", &script, &self.grel, &tables[place], &"OUT", &memory])
                        .uncompared()
                        .slow(),
                )
            };
            self.race(
                &format!("{name} under a limit of 1 GB"),
                [(0, "13"), (1, "128"), (0, "128")].map(runner),
            )?;
        }
        Ok(tables.iter().try_for_each(std::fs::remove_file)?)
    }
}
