//! `cargo xtask promises`: what was written against the last release must work with this one.

use std::process::Command;

use anyhow::Context;

use crate::{python, shell};

const LAST_RELEASE: &str = "5681a69";

/// `grel-recipe` is public too, but has a test instead, which says why. The other crates are internal.
const PUBLIC_CRATES: [&str; 5] = ["grel-syntax", "grel-value", "grel-hir", "grel-eval", "grel-table"];

pub(crate) fn run() -> anyhow::Result<()> {
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    shell::run(
        Command::new("git").args(["clone", "--quiet", "--no-checkout"]).arg(shell::repository()).arg(folder),
    )?;
    shell::run(Command::new("git").args(["checkout", "--quiet", LAST_RELEASE]).current_dir(folder))?;

    // Whatever the version says, nothing may break.
    let mut semver = shell::cargo(&["semver-checks", "--release-type", "minor", "--baseline-root"]);
    shell::run(semver.arg(folder).args(PUBLIC_CRATES.map(|name| format!("--package={name}"))))
        .context("a public item changed, or this needs `cargo install --locked cargo-semver-checks`")?;

    shell::run(&mut shell::cargo(&["test", "--quiet", "--test", "released"]))?;

    let mut commands =
        shell::cargo(&["test", "--quiet", "--test", "suites", "last_release", "--", "--ignored"]);
    shell::run(commands.env("GREL_RELEASE", folder))?;

    python::prepare("python3".as_ref(), &python::REQUIREMENTS)?;
    python::install("dev")?;
    let mut examples = python::tool("pytest");
    shell::run(
        examples.args(["-q", "-p", "no:cacheprovider", "tests/test_docs.py"]).env("GREL_RELEASE", folder),
    )?;
    println!("the crates, commands and Python examples of {LAST_RELEASE} still work");
    Ok(())
}
