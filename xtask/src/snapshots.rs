//! `cargo xtask snapshots`

use std::path::Path;

use crate::shell;

/// Removes the snapshots first, so that one which no test makes any more does not linger.
pub(crate) fn run() -> anyhow::Result<()> {
    shell::run(&mut shell::cargo(&["test", "--no-run"]))?;
    for folder in ["crates", "tests"] {
        remove_snapshots(&shell::repository().join(folder))?;
    }
    shell::run(shell::cargo(&["test", "--tests", "--no-fail-fast"]).env("INSTA_UPDATE", "always"))
}

fn remove_snapshots(folder: &Path) -> std::io::Result<()> {
    for entry in folder.read_dir()? {
        let path = entry?.path();
        if path.is_dir() {
            remove_snapshots(&path)?;
        } else if path.extension().is_some_and(|extension| extension == "snap") {
            std::fs::remove_file(path)?;
        }
    }
    Ok(())
}
