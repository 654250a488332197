//! `cargo xtask ui`: checks the workbench's page, and drives it in a browser, whose layout of HTML tables
//! it also compares with ours. It needs Node.js and Chromium.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::shell;

/// Lint, type-check and test the workbench
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Only take a picture of each state, into this folder, and renew the one in the README
    #[arg(long, value_name = "FOLDER")]
    pictures: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let grel = shell::build_grel("dev")?;
    if let Some(folder) = &args.pictures {
        std::fs::create_dir_all(folder)?;
        shell::run(node("pictures.js", &grel)?.arg(folder.canonicalize()?))?;
        return Ok(std::fs::copy(
            folder.join("editor-light.png"),
            shell::repository().join("docs/workbench.png"),
        )
        .map(drop)?);
    }
    let mut tests = node("workbench.test.js", &grel)?;
    shell::run(&mut npm(&["run", "--silent", "check"]))?;
    shell::run(&mut node("tables.test.js", &grel)?)?;
    shell::run(&mut node("project.test.js", &grel)?)?;
    shell::run(&mut node("types.test.js", &grel)?)?;
    shell::run(&mut tests)
}

fn npm(args: &[&str]) -> Command {
    let mut command = Command::new("npm");
    command.args(args).current_dir(shell::repository());
    command
}

/// Runs a script of `tests/ui` on this binary, once its packages are there.
pub(crate) fn node(script: &str, grel: &Path) -> anyhow::Result<Command> {
    shell::run(&mut npm(&["ci", "--silent", "--no-audit", "--no-fund"]))?;
    let mut command = Command::new("node");
    command.arg(shell::repository().join("tests/ui").join(script)).env("GREL", grel);
    Ok(command)
}
