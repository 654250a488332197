//! Where grel keeps what it remembers.

use std::path::PathBuf;

/// The folder for grel's history and saved work. `XDG_STATE_HOME` counts on every system.
pub(crate) fn state_folder() -> Option<PathBuf> {
    if let Some(folder) = folder_in_variable("XDG_STATE_HOME") {
        return Some(folder.join("grel"));
    }
    if cfg!(windows)
        && let Some(folder) = folder_in_variable("LOCALAPPDATA")
    {
        return Some(folder.join("grel"));
    }
    Some(std::env::home_dir()?.join(".local/state").join("grel"))
}

fn folder_in_variable(name: &str) -> Option<PathBuf> {
    std::env::var_os(name).map(PathBuf::from).filter(|folder| folder.is_absolute())
}
