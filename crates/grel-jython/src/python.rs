//! Finding Python, and the command that starts it.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

#[derive(Clone, Debug)]
pub struct Python {
    pub program: PathBuf,
    /// How long a script may take over one cell.
    pub timeout: Duration,
}

/// The first Python on the PATH that is new enough. Windows has a `python` that only offers to install one.
pub fn find_python() -> Option<PathBuf> {
    let folders = absolute_folders("PATH");
    let names = ["python3", "python", "py"].map(|name| format!("{name}{}", env::consts::EXE_SUFFIX));
    let mut programs = names.iter().flat_map(|name| folders.iter().map(move |folder| folder.join(name)));
    programs.find(|program| {
        let mut command = command(program, "import sys; sys.exit(sys.version_info < (3, 9))");
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        program.is_file() && command.status().is_ok_and(|status| status.success())
    })
}

/// Runs some code so that its results depend neither on chance nor on the machine's settings.
pub(crate) fn command(program: &Path, code: &str) -> Command {
    let mut command = Command::new(program);
    command.args(["-B", "-c", code]);
    command.envs([("PYTHONHASHSEED", "0"), ("PYTHONUTF8", "1"), ("PYTHONSAFEPATH", "1"), ("TZ", "UTC")]);
    command.env("PYTHONPATH", env::join_paths(absolute_folders("PYTHONPATH")).unwrap_or_default());
    command.env_remove("PYTHONINSPECT").env_remove("PYTHONOPTIMIZE").env_remove("PYTHONIOENCODING");
    command
}

/// A stray separator in such a list stands for the current folder, which may hold anyone's files.
fn absolute_folders(variable: &str) -> Vec<PathBuf> {
    env::split_paths(&env::var_os(variable).unwrap_or_default()).filter(|path| path.is_absolute()).collect()
}
