//! `cargo xtask fuzz`: libFuzzer on our own parsers, seeded from the recorded cases. It needs a C++ compiler.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, ensure};
use serde_json::Value;

use crate::shell;

/// Fuzz the parsers and the evaluator
#[derive(clap::Args)]
pub(crate) struct Args {
    /// [default: all]
    #[arg(value_parser = TARGETS)]
    targets: Vec<String>,
    /// For each target
    #[arg(long, default_value_t = 300)]
    seconds: u32,
}

const TARGETS: [&str; 10] =
    ["syntax", "run", "regex", "pattern", "date", "selector", "table", "import", "binary", "recipe"];

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let fuzzer = build()?;
    let mut failed = Vec::new();
    for target in TARGETS
        .into_iter()
        .filter(|target| args.targets.is_empty() || args.targets.iter().any(|name| name == target))
    {
        let folder = shell::target().join("fuzz").join(target);
        std::fs::create_dir_all(folder.join("corpus"))?;
        let seeds =
            if target == "binary" { files()? } else { texts(target)?.into_iter().map(Vec::from).collect() };
        let longest = if target == "binary" { "-max_len=8192" } else { "-max_len=2048" };
        for (number, seed) in seeds.into_iter().enumerate() {
            std::fs::write(folder.join(format!("corpus/seed-{number}")), seed)?;
        }
        let mut command = Command::new(&fuzzer);
        command
            .current_dir(&folder)
            .env("GREL_FUZZ_TARGET", target)
            .arg(format!("-max_total_time={}", args.seconds));
        let output = command.args(["-timeout=10", longest, "-rss_limit_mb=2048", "corpus"]).output()?;
        let log = String::from_utf8_lossy(&output.stderr);
        let told: Vec<&str> =
            log.lines().filter(|line| !line.starts_with(['#', '"']) && !line.starts_with("INFO:")).collect();
        println!(
            "{target}: {}",
            told[told.len().saturating_sub(if output.status.success() { 1 } else { 60 })..].join("\n")
        );
        failed.extend((!output.status.success()).then(|| folder.display().to_string()));
    }
    ensure!(failed.is_empty(), "the inputs that failed are in {}", failed.join(", "));
    Ok(())
}

fn build() -> anyhow::Result<PathBuf> {
    const FLAGS: &str = "-Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=3 \
        -Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table \
        -Cllvm-args=-sanitizer-coverage-trace-compares";
    // Naming the target keeps these flags away from build scripts.
    let host = String::from_utf8(
        Command::new("rustc").args(["--print", "host-tuple"]).output().context("cannot start rustc")?.stdout,
    )?;
    shell::run(
        shell::cargo(&[
            "build",
            "--quiet",
            "--package",
            "grel-fuzz",
            "--profile",
            "fuzz",
            "--target",
            host.trim(),
        ])
        .env("RUSTFLAGS", FLAGS),
    )?;
    Ok(shell::target().join(host.trim()).join("fuzz/grel-fuzz"))
}

fn files() -> anyhow::Result<Vec<Vec<u8>>> {
    let sample = |format| shell::repository().join("tests/data/formats/stock").with_extension(format);
    let mut content = Vec::new();
    zip::ZipArchive::new(File::open(sample("ods"))?)?.by_name("content.xml")?.read_to_end(&mut content)?;
    let project = "3.10\nreconCount=1\n{\"id\":1,\"j\":\"matched\",\"m\":{\"id\":\"a\"}}\ncolumnCount=1\n{\"cellIndex\":0,\"name\":\"a\"}\n\
        rowCount=1\n{\"id\":2,\"cells\":[{\"v\":\"x\",\"t\":\"date\",\"r\":\"1\"}]}\n";
    // A tab, and a sheet with one number.
    let records = b"\x9C\x01\x14\0\0\0\0\0\0\0\0\x01\0\0\0\x31\0\x01\0\0\0a\0\x91\x01\0\x02\x0C\0\0\0\0\0\0\0\0\x06\0\0\0\x92\x01\0";
    Ok(vec![
        content,
        project.into(),
        records.into(),
        std::fs::read(sample("xls"))?,
        std::fs::read(sample("parquet"))?,
    ])
}

fn texts(target: &str) -> anyhow::Result<Vec<String>> {
    let data = shell::repository().join("tests/data");
    let suites: Vec<PathBuf> = match target {
        "table" | "recipe" => vec![data.join("recipes.jsonl")],
        "import" => vec![data.join("imports.jsonl")],
        "regex" => vec![data.join("conformance/regex.jsonl")],
        "pattern" | "date" => vec![data.join("conformance/dates.jsonl")],
        "selector" => vec![data.join("conformance/markup.jsonl")],
        _ => data
            .join("conformance")
            .read_dir()?
            .map(|entry| Ok(entry?.path()))
            .collect::<anyhow::Result<_>>()?,
    };
    let seed = |case: &Value| {
        let [expression, value] = ["expr", "value"].map(|key| case[key].as_str().unwrap_or_default());
        let literal = |quote: char| expression.split(quote).nth(1).unwrap_or_default();
        match target {
            "recipe" => case["recipe"].to_string(),
            "table" | "import" => case["input"].as_str().unwrap_or_default().to_owned(),
            "syntax" => expression.to_owned(),
            "run" => format!("{expression}\0{value}"),
            "regex" => format!("{}\0{value}\0<$0>", literal('/')),
            "date" => value.to_owned(),
            _ => format!("{}\0{value}\0fr", literal('"')),
        }
    };
    let mut seeds: Vec<String> = suites
        .iter()
        .map(|path| cases(path))
        .collect::<anyhow::Result<Vec<_>>>()?
        .iter()
        .flatten()
        .map(seed)
        .collect();
    seeds.sort_unstable();
    seeds.dedup();
    Ok(seeds)
}

fn cases(path: &Path) -> anyhow::Result<Vec<Value>> {
    Ok(std::fs::read_to_string(path)?.lines().map(serde_json::from_str).collect::<Result<_, _>>()?)
}
