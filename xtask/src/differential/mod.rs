//! `cargo xtask differential`: generated cases, answered by grel and by OpenRefine.

mod dates;
mod encoding;
mod language;
mod markup;
mod matching;
mod numbers;
pub(crate) mod recipes;
mod regex;
mod searching;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, ensure};
use fastrand::Rng;
use serde_json::Value;

use crate::shell;

/// Makes one case for `grel eval --batch`: an object with `expr`, and perhaps `value` and `cells`.
type Generator = fn(&mut Rng) -> Value;

#[rustfmt::skip]
const THEMES: &[(&str, Generator)] = &[
    ("dates", dates::case),
    ("encoding", encoding::case),
    ("language", language::case),
    ("markup", markup::case),
    ("matching", matching::case),
    ("numbers", numbers::case),
    ("regex", regex::case),
    ("searching", searching::case),
];

/// Compare grel with OpenRefine on generated expressions
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The themes to generate cases for [default: all]
    #[arg(value_parser = clap::builder::PossibleValuesParser::new(THEMES.iter().map(|theme| theme.0)))]
    themes: Vec<String>,
    /// A program that answers `ORACLE eval` as `grel eval --batch` does, by asking OpenRefine
    #[arg(long)]
    oracle: PathBuf,
    /// Cases for each theme
    #[arg(long, default_value_t = 5_000)]
    cases: usize,
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Differences to print for each theme
    #[arg(long, default_value_t = 10)]
    show: usize,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let grel = shell::build_grel("dev")?;
    let mut total = 0;
    for (theme, generate) in THEMES
        .iter()
        .filter(|(theme, _)| args.themes.is_empty() || args.themes.iter().any(|name| name == theme))
    {
        let mut rng = Rng::with_seed(args.seed);
        let cases: Vec<String> = (0..args.cases).map(|_| generate(&mut rng).to_string()).collect();
        let file = tempfile::NamedTempFile::new()?;
        std::fs::write(&file, cases.join("\n") + "\n")?;
        let ours = answers(Command::new(&grel).args(["eval", "--batch"]), file.path(), cases.len())?;
        let theirs = answers(Command::new(&args.oracle).arg("eval"), file.path(), cases.len())?;

        let differing: Vec<usize> =
            (0..cases.len()).filter(|&index| !same(&ours[index], &theirs[index])).collect();
        let errors = theirs
            .iter()
            .filter(|answer| answer.get("error").or(answer.get("syntax_error")).is_some())
            .count();
        println!(
            "{theme}: {} of {} differ ({errors} are errors in OpenRefine)",
            differing.len(),
            cases.len()
        );
        for &index in differing.iter().take(args.show) {
            println!("  {}\n    grel       {}\n    OpenRefine {}", cases[index], ours[index], theirs[index]);
        }
        total += differing.len();
    }
    ensure!(total == 0, "{total} cases differ");
    Ok(())
}

fn answers(command: &mut Command, cases: &Path, count: usize) -> anyhow::Result<Vec<Value>> {
    let output =
        command.stdin(File::open(cases)?).output().with_context(|| format!("cannot start {command:?}"))?;
    // Java writes half a surrogate pair where we write U+FFFD. Our own JSON parser makes them the same.
    let parse = |line: &str| {
        let arena = grel_value::internal::Arena::unlimited();
        Ok(serde_json::from_str(&grel_value::internal::Json::parse(line, &arena)?.to_string())?)
    };
    let answers =
        String::from_utf8_lossy(&output.stdout).lines().map(parse).collect::<anyhow::Result<Vec<Value>>>()?;
    ensure!(
        answers.len() == count,
        "{command:?} stopped at case {}: {}",
        answers.len() + 1,
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(answers)
}

/// Errors agree whatever their wording, and floats to 14 digits: Java's `sin` and the like vary by machine.
fn same(ours: &Value, theirs: &Value) -> bool {
    let float = |answer: &Value| answer["float"].as_str()?.parse::<f64>().ok();
    match (ours, theirs) {
        (Value::Array(ours), Value::Array(theirs)) => {
            ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(a, b)| same(a, b))
        }
        _ if ours == theirs => true,
        _ if let (Some(ours), Some(theirs)) = (float(ours), float(theirs)) => {
            (ours - theirs).abs() < 1e-14 * theirs.abs()
        }
        // OpenRefine prints a memory address for an array or a cell that is joined to text.
        (_, Value::String(theirs))
            if ["[ljava.lang.", "com.google.refine.expr."].iter().any(|class| is_address(theirs, class)) =>
        {
            true
        }
        _ => ["error", "syntax_error"].iter().any(|kind| ours.get(kind).and(theirs.get(kind)).is_some()),
    }
}

fn is_address(text: &str, class: &str) -> bool {
    text.to_lowercase().split_once(class).is_some_and(|(_, rest)| rest.contains('@'))
}

/// One of `choices`, for the generators.
fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}
