//! `cargo xtask bench`: grel and each installed peer, in turn, in one run.

mod race;
mod sources;
mod steps;
pub(crate) mod table;
mod workloads;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::Context;
use clap::ValueEnum;
use race::{Runner, race};

use crate::shell;

/// Time grel against each installed peer
#[derive(clap::Args)]
pub(crate) struct Args {
    /// What to measure [default: all]
    parts: Vec<Part>,
    #[arg(long, default_value_t = 1_000_000)]
    rows: usize,
    /// How often each fast program runs
    #[arg(long, default_value_t = 7)]
    rounds: usize,
    /// A Python that has the peers
    #[arg(long, default_value = "python3")]
    python: PathBuf,
    /// A program that drives OpenRefine: `ORACLE apply RECIPE IN OUT [IMPORT-OPTIONS]` and `ORACLE bench EXPRESSIONS TABLE`
    #[arg(long)]
    oracle: Option<PathBuf>,
    /// A folder with a recipe.json and an input.csv, whose rows are repeated up to 100 MB
    #[arg(long, value_name = "FOLDER")]
    real: Vec<PathBuf>,
    /// The port of a reconciliation service of yours, at `http://127.0.0.1:PORT/recon`
    #[arg(long, value_name = "PORT")]
    service: Option<u16>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    Recipe,
    Map,
    Workloads,
    LongText,
    Look,
    Memory,
    Workbench,
    Steps,
    Scaling,
    Startup,
    Expressions,
    Real,
    Reconcile,
    Xml,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let folder = shell::target().join("bench");
    std::fs::create_dir_all(&folder)?;
    let bench =
        Bench { args, grel: shell::build_grel("release")?, table: table::make(&folder, args.rows)?, folder };
    if args.oracle.is_none() {
        println!(
            "OpenRefine is left out: name a program that drives it with --oracle (see docs/performance.md)"
        );
    }
    let parts = if args.parts.is_empty() { Part::value_variants() } else { &args.parts };
    parts.iter().try_for_each(|part| match part {
        Part::Recipe => bench.recipe(),
        Part::Map => bench.map(),
        Part::Workloads => bench.workloads(),
        Part::LongText => bench.long_text(),
        Part::Workbench => bench.workbench(),
        Part::Steps => bench.steps(),
        Part::Look => bench.look(),
        Part::Memory => bench.memory(),
        Part::Scaling => bench.scaling(),
        Part::Startup => bench.startup(),
        Part::Expressions => bench.expressions(),
        Part::Real => bench.real(),
        Part::Xml => bench.xml(),
        Part::Reconcile => bench.reconcile(),
    })
}

struct Bench<'a> {
    args: &'a Args,
    grel: PathBuf,
    table: PathBuf,
    folder: PathBuf,
}

fn data(name: &str) -> PathBuf {
    shell::repository().join("xtask/bench").join(name)
}

/// Whether a peer answers, with advice if it does not.
fn is_installed(name: &str, probe: &mut Command, advice: &str) -> bool {
    let is_installed =
        probe.stdout(Stdio::null()).stderr(Stdio::null()).status().is_ok_and(|status| status.success());
    if !is_installed {
        println!("{name} is left out: {advice}");
    }
    is_installed
}

impl Bench<'_> {
    fn apply(&self, name: &str, recipe: &Path, table: &Path, threads: usize) -> Runner {
        Runner::new(
            name,
            &[&self.grel, &"apply", &recipe, &table, &"-o", &"OUT", &"--threads", &threads.to_string()],
        )
    }

    fn grel(&self, recipe: &Path, table: &Path) -> Runner {
        self.apply("grel", recipe, table, std::thread::available_parallelism().map_or(1, usize::from))
    }

    fn openrefine(&self, recipe: &Path, table: &Path) -> Option<Runner> {
        Some(
            Runner::new("OpenRefine", &[self.args.oracle.as_ref()?, &"apply", &recipe, &table, &"OUT"])
                .slow(),
        )
    }

    fn python(&self, name: &str, work: &str) -> Option<Runner> {
        let module = name.to_lowercase();
        let python = &self.args.python;
        is_installed(
            name,
            Command::new(python).args(["-c", &format!("import {module}")]),
            &format!("pip install {module}"),
        )
        .then(|| Runner::new(name, &[python, &data("peers.py"), &module, &work, &self.table, &"OUT"]))
    }

    fn race(&self, title: &str, runners: impl IntoIterator<Item = Option<Runner>>) -> anyhow::Result<()> {
        race(title, &runners.into_iter().flatten().collect::<Vec<_>>(), self.args.rounds, &self.folder)
    }

    fn recipe(&self) -> anyhow::Result<()> {
        let recipe = data("recipe.json");
        let miller = is_installed("Miller", Command::new("mlr").arg("--version"), "apt-get install miller")
            .then(|| {
                let filter = r#"$price != "n/a""#;
                let program = data("recipe.mlr");
                Runner::new(
                    "Miller",
                    &[
                        &"mlr",
                        &"--csv",
                        &"--infer-none",
                        &"filter",
                        &filter,
                        &"then",
                        &"put",
                        &"-f",
                        &program,
                        &self.table,
                    ],
                )
                .slow()
            });
        let peers = [
            self.python("Polars", "recipe"),
            self.python("DuckDB", "recipe"),
            miller,
            self.openrefine(&recipe, &self.table),
        ];
        self.race("The recipe", [Some(self.grel(&recipe, &self.table))].into_iter().chain(peers))
    }

    fn map(&self) -> anyhow::Result<()> {
        let grel = Runner::new(
            "grel",
            &[
                &self.grel,
                &"map",
                &"value.trim().toLowercase()",
                &self.table,
                &"--column",
                &"name",
                &"-o",
                &"OUT",
            ],
        );
        let xan = is_installed("xan", Command::new("xan").arg("--version"), "cargo install xan --locked")
            .then(|| {
                Runner::new(
                    "xan",
                    &[&"xan", &"transform", &"-p", &"name", &"lower(trim(name))", &self.table, &"-o", &"OUT"],
                )
            });
        let copy = Runner::new("cp", &[&"cp", &"--reflink=never", &self.table, &"OUT"]).uncompared();
        self.race(
            "Trim and lower-case one column",
            [Some(grel), self.python("Polars", "map"), xan, Some(copy)],
        )
    }

    fn scaling(&self) -> anyhow::Result<()> {
        let recipe = data("recipe.json");
        let larger = table::make(&self.folder, self.args.rows * 10)?;
        let runners = [
            self.apply("two threads", &recipe, &self.table, 2),
            self.apply("one thread", &recipe, &self.table, 1),
            self.apply("two threads, ten times the rows", &recipe, &larger, 2).uncompared(),
        ];
        self.race("Scaling of the recipe", runners.map(Some))
    }

    fn workbench(&self) -> anyhow::Result<()> {
        let larger = table::make(&self.folder, self.args.rows * 10)?;
        shell::run(crate::ui::node("bench.js", &self.grel)?.args([&self.table, &larger]))?;
        let step = serde_json::json!({"op": "core/text-transform", "engineConfig": {"facets": []}, "columnName": "name", "expression": "value.trim()", "onError": "keep-original"});
        for (name, steps) in [("none.json", "[]".into()), ("trim.json", format!("[{step}]"))] {
            std::fs::write(self.folder.join(name), steps)?;
        }
        let openrefine = |name: &str, recipe: &str| {
            let oracle = self.args.oracle.as_ref()?;
            let recipe = self.folder.join(recipe);
            Some(Runner::new(name, &[oracle, &"apply", &recipe, &self.table, &"OUT"]).slow().uncompared())
        };
        let runners =
            [openrefine("import and export", "none.json"), openrefine("the same with the step", "trim.json")];
        self.args.oracle.as_ref().map_or(Ok(()), |_| self.race("OpenRefine on the same table", runners))
    }

    fn startup(&self) -> anyhow::Result<()> {
        let runners = [
            Runner::new("grel eval 1+1", &[&self.grel, &"eval", &"1+1"]),
            Runner::new("true", &[&"true"]).uncompared(),
        ];
        race("Start-up", &runners, 201, &self.folder)
    }

    fn expressions(&self) -> anyhow::Result<()> {
        let criterion = self.folder.join("criterion");
        let mut bench = shell::cargo(&[
            "bench",
            "--quiet",
            "--package",
            "grel-eval",
            "--bench",
            "expressions",
            "--",
            "^run/",
        ]);
        shell::run(
            bench
                .env("GREL_BENCH_TABLE", &self.table)
                .env("CRITERION_HOME", &criterion)
                .stdout(Stdio::null())
                .stderr(Stdio::null()),
        )?;
        let ask =
            |oracle| Command::new(oracle).arg("bench").args([&data("expressions.tsv"), &self.table]).output();
        let theirs = String::from_utf8(
            self.args.oracle.as_ref().map(ask).transpose()?.map(|output| output.stdout).unwrap_or_default(),
        )?;

        println!(
            "\nExpressions, in nanoseconds a row\n\n| | grel | OpenRefine | Times as long |\n| --- | --- | --- | --- |"
        );
        let mut logarithms = Vec::new();
        for name in std::fs::read_to_string(data("expressions.tsv"))?
            .lines()
            .filter_map(|line| line.split('\t').next())
        {
            let sample = std::fs::read(criterion.join(format!("run/{name}/new/sample.json")))?;
            let sample: serde_json::Value = serde_json::from_slice(&sample)?;
            // The best pass, since that is what the oracle reports.
            let pass =
                |index: usize| Some(sample["times"][index].as_f64()? / sample["iters"][index].as_f64()?);
            let best = (0..8).filter_map(pass).reduce(f64::min).context("criterion gave no times")?;
            let ours = best / self.args.rows as f64;
            let peer = theirs.lines().find_map(|line| {
                line.strip_prefix(name)?.strip_prefix('\t')?.split(' ').next()?.parse::<f64>().ok()
            });
            logarithms.extend(peer.map(|peer| (peer / ours).ln()));
            println!(
                "| {name} | {ours:.0} | {} |",
                peer.map_or_else(|| "|".to_owned(), |peer| format!("{peer:.0} | {:.1}", peer / ours))
            );
        }
        if !logarithms.is_empty() {
            println!(
                "| geometric mean | | | {:.1} |",
                (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
            );
        }
        Ok(())
    }

    fn real(&self) -> anyhow::Result<()> {
        self.args.real.iter().try_for_each(|real| {
            let recipe = real.join("recipe.json");
            let table = self.folder.join("real.csv");
            table::repeat(&real.join("input.csv"), 100_000_000, &table)?;
            self.race(
                &real.file_name().unwrap_or_default().to_string_lossy(),
                [Some(self.grel(&recipe, &table)), self.openrefine(&recipe, &table)],
            )
        })
    }
}
