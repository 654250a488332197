//! Running other programs.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, ensure};

pub(crate) fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is inside the repository")
}

pub(crate) fn target() -> PathBuf {
    repository().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into()))
}

pub(crate) fn cargo(args: &[&str]) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.args(args).current_dir(repository());
    forget_xtask(&mut command);
    command
}

/// `cargo run` sets these for xtask itself. Build scripts that watch them would run again for nothing.
pub(crate) fn forget_xtask(command: &mut Command) {
    for (name, _) in std::env::vars()
        .filter(|(name, _)| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_"))
    {
        command.env_remove(name);
    }
}

pub(crate) fn run(command: &mut Command) -> anyhow::Result<()> {
    let status =
        command.status().with_context(|| format!("cannot start {}", command.get_program().display()))?;
    ensure!(status.success(), "{command:?} failed with {status}");
    Ok(())
}

/// What a command that must succeed prints.
pub(crate) fn read(command: &mut Command) -> anyhow::Result<String> {
    let output =
        command.output().with_context(|| format!("cannot start {}", command.get_program().display()))?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{command:?} failed with {}:\n{errors}", output.status);
    Ok(String::from_utf8(output.stdout)?)
}

/// Builds the binary in a Cargo profile, and says where it is.
pub(crate) fn build_grel(profile: &str) -> anyhow::Result<PathBuf> {
    run(&mut cargo(&["build", "--quiet", "--package", "grel-cli", "--profile", profile]))?;
    Ok(target().join(if profile == "dev" { "debug" } else { profile }).join("grel"))
}
