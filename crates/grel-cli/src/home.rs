//! Where grel keeps what it remembers.

use std::path::PathBuf;

/// `XDG_STATE_HOME` counts on every system.
pub(crate) fn state_folder() -> Option<PathBuf> {
    let named =
        |variable| std::env::var_os(variable).map(PathBuf::from).filter(|folder| folder.is_absolute());
    let own = || {
        if cfg!(windows) { named("LOCALAPPDATA") } else { None }
            .or_else(|| Some(std::env::home_dir()?.join(".local/state")))
    };
    Some(named("XDG_STATE_HOME").or_else(own)?.join("grel"))
}
