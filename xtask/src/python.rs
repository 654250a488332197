//! `cargo xtask python`: the Python package, built and tested in an environment of its own.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, ensure};

use crate::{bench, shell};

/// Build, lint and test the Python package, on Spark too
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Instead, time a release build on a Polars frame against Polars itself
    #[arg(long)]
    bench: bool,
    /// The Python that the environment is made from
    #[arg(long, default_value = "python3")]
    python: PathBuf,
    /// Arguments for pytest, after `--`
    #[arg(last = true)]
    pytest: Vec<String>,
}

pub(crate) const MATURIN: &str = "maturin>=1.9.4,<2";

/// A new release of a linter must not fail a change that has nothing to do with it. The libraries are the
/// newest, as users' will be.
pub(crate) const REQUIREMENTS: [&str; 10] = [
    MATURIN,
    "mypy~=2.5.0",
    "ruff~=0.17.8",
    "pytest",
    "datasette-reconcile",
    "duckdb",
    "pandas",
    "polars",
    "pyarrow",
    "pyspark>=4",
];

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    ensure!(
        args.bench || has_java(),
        "the Spark tests need Java 17 or later, and there is none in JAVA_HOME or on the PATH; on Debian, \
         install default-jre-headless"
    );
    prepare(&args.python, &REQUIREMENTS)?;
    if args.bench { time() } else { test(&args.pytest) }
}

/// Makes the environment, if there is none, and installs these in it.
pub(crate) fn prepare(python: &Path, requirements: &[&str]) -> anyhow::Result<()> {
    if !environment().join("bin/pip").exists() {
        shell::run(Command::new(python).args(["-m", "venv"]).arg(environment()))
            .context("this needs Python 3.11 or later, with its venv module")?;
    }
    shell::run(pip_install().args(requirements))
}

fn test(pytest: &[String]) -> anyhow::Result<()> {
    shell::run(tool("ruff").args(["check", "--no-cache"]).arg(shell::repository()))?;
    shell::run(tool("ruff").args(["format", "--check", "--no-cache"]).arg(shell::repository()))?;
    shell::run(tool("mypy").arg("--cache-dir").arg(environment().join("mypy")).args([
        "python/grel",
        "../grel-jython/python",
        "../../xtask/bench",
    ]))?;
    install("dev")?;
    shell::run(tool("stubtest").arg("grel._native"))?;
    let binary = shell::build_grel("dev")?;
    test_oldest_readers(&binary)?;
    shell::run(tool("pytest").args(["-q", "-p", "no:cacheprovider"]).args(pytest).env("GREL_BINARY", binary))
}

/// Has the oldest Polars and PyArrow that the package admits read the command's Parquet. They are installed once, in
/// a folder of their own.
fn test_oldest_readers(binary: &Path) -> anyhow::Result<()> {
    let project = std::fs::read_to_string(shell::repository().join("crates/grel-py/pyproject.toml"))?;
    let mut pins = Vec::new();
    for name in ["polars", "pyarrow"] {
        let oldest = project.split('"').find_map(|text| text.strip_prefix(name)?.strip_prefix(">="));
        pins.push(format!(
            "{name}=={}",
            oldest.with_context(|| format!("pyproject.toml has no oldest {name}"))?
        ));
    }
    let folder = environment().join(pins.join(","));
    if !folder.exists() {
        shell::run(pip_install().args(["--only-binary", ":all:", "--target"]).arg(&folder).args(&pins))
            .context(
                "the oldest PyArrow has no build for the newest Pythons; name an older one with --python",
            )?;
    }
    // Without the environment's other packages, which may need newer ones.
    shell::run(tool("python").args(["-S", "tests/oldest_readers.py"]).arg(binary).env("PYTHONPATH", folder))
}

fn time() -> anyhow::Result<()> {
    install("release")?;
    let folder = shell::target().join("bench");
    std::fs::create_dir_all(&folder)?;
    let work = shell::repository().join("xtask/bench");
    let table = bench::table::make(&folder, 1_000_000)?;
    shell::run(tool("python").args([work.join("frames.py"), work.join("recipe.json"), table]))
}

/// By way of a wheel, so that the tests see what users get.
pub(crate) fn install(profile: &str) -> anyhow::Result<()> {
    let wheels = tempfile::tempdir()?;
    shell::run(tool("maturin").args(["build", "--quiet", "--profile", profile, "--out"]).arg(wheels.path()))?;
    let wheel = std::fs::read_dir(wheels.path())?.next().context("maturin made no wheel")??.path();
    shell::run(pip_install().args(["--force-reinstall", "--no-deps"]).arg(wheel))
}

fn has_java() -> bool {
    let java =
        std::env::var_os("JAVA_HOME").map_or("java".into(), |home| PathBuf::from(home).join("bin/java"));
    Command::new(java).arg("-version").output().is_ok_and(|output| output.status.success())
}

fn environment() -> PathBuf {
    shell::target().join("python")
}

fn pip_install() -> Command {
    let mut command = tool("pip");
    command.args(["install", "--quiet", "--disable-pip-version-check"]);
    command
}

/// A program of the environment, run in the package's folder.
pub(crate) fn tool(name: &str) -> Command {
    let mut command = Command::new(environment().join("bin").join(name));
    command.current_dir(shell::repository().join("crates/grel-py")).env("VIRTUAL_ENV", environment());
    let path = std::env::var_os("PATH").unwrap_or_default();
    let folders = [environment().join("bin")].into_iter().chain(std::env::split_paths(&path));
    command.env("PATH", std::env::join_paths(folders).unwrap_or_default());
    shell::forget_xtask(&mut command);
    command
}
