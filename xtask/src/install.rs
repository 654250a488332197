//! `cargo xtask install`: every way in which a user gets grel, tried outside the checkout.

use std::path::Path;
use std::process::Command;

use anyhow::ensure;

use crate::shell::{self, repository};

pub(crate) fn run() -> anyhow::Result<()> {
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    let url = format!("file://{}", repository().display());
    // A new folder each time: Cargo would take the crates that it unpacked for an old one, if their version is the same.
    shell::run(
        cargo(&["package", "--workspace", "--locked"]).env("CARGO_TARGET_DIR", folder.join("package")),
    )?;
    let path = repository().join("crates/grel-cli").display().to_string();
    replay(&folder.join("from-path"), &["--path", &path])?;
    replay(&folder.join("from-git"), &["--git", &url, "grel-cli"])?;
    depend(folder, &url, "grel-syntax", r#"grel_syntax::format("1+ 2").unwrap()"#, "1 + 2")?;
    let program = r#"grel_eval::compile("value.trim() + 1").unwrap().eval(" a ")"#;
    depend(folder, &url, "grel-eval", program, "a1")?;
    println!("the packages build, both installs replay a recipe, and both libraries work alone");
    crate::promises::run()
}

fn replay(root: &Path, source: &[&str]) -> anyhow::Result<()> {
    shell::run(cargo(&["install", "--debug", "--locked"]).args(source).arg("--root").arg(root))?;
    for file in ["recipe.json", "donors.csv"] {
        std::fs::copy(repository().join("docs/samples").join(file), root.join(file))?;
    }
    let mut grel = Command::new(root.join("bin/grel"));
    expect(grel.args(["apply", "recipe.json", "donors.csv"]).current_dir(root), "\nAda Lovelace,London,1200,")
}

/// A new project with that one dependency, and no lock file to help it.
fn depend(folder: &Path, url: &str, library: &str, expression: &str, printed: &str) -> anyhow::Result<()> {
    let project = folder.join(format!("uses-{library}"));
    shell::run(cargo(&["new", "--vcs", "none"]).arg(&project).current_dir(folder))?;
    shell::run(cargo(&["add", "--git", url, library]).current_dir(&project))?;
    std::fs::write(project.join("src/main.rs"), format!(r#"fn main() {{ print!("{{}}", {expression}); }}"#))?;
    expect(cargo(&["run"]).current_dir(&project), printed)
}

/// The other builds share a folder, so that each dependency is compiled once.
fn cargo(args: &[&str]) -> Command {
    let mut command = shell::cargo(args);
    command.arg("--quiet").env("CARGO_TARGET_DIR", shell::target().join("install"));
    command
}

pub(crate) fn expect(command: &mut Command, printed: &str) -> anyhow::Result<()> {
    let output = shell::read(command)?;
    ensure!(output.contains(printed), "{command:?} did not print {printed:?}:\n{output}");
    Ok(())
}
