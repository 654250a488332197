//! `*` and `?` in the names of files, which the shells of Windows leave to the program.

use std::ops::Deref;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgMatches, Command, FromArgMatches};

/// The tables that a command names.
pub(crate) struct Files(Vec<PathBuf>);

/// The files that a name stands for, in order. It stands for itself if it exists, or if nothing matches it.
pub(crate) fn expand(name: &Path) -> Vec<PathBuf> {
    let is_pattern = |text: &&str| text.contains(['*', '?']) && !name.exists();
    let options = glob::MatchOptions {
        case_sensitive: !cfg!(windows),
        require_literal_leading_dot: true,
        ..Default::default()
    };
    // A bracket is an ordinary character in a name.
    let matches = |text: &str| glob::glob_with(&text.replace('[', "[[]"), options).ok();
    let found: Vec<PathBuf> =
        name.to_str().filter(is_pattern).and_then(matches).into_iter().flatten().map(path_of).collect();
    if found.is_empty() { vec![name.into()] } else { found }
}

/// A folder that cannot be listed is kept, so that reading it says why.
fn path_of(found: glob::GlobResult) -> PathBuf {
    found.unwrap_or_else(|error| error.path().into())
}

impl Deref for Files {
    type Target = [PathBuf];

    fn deref(&self) -> &[PathBuf] {
        &self.0
    }
}

impl clap::Args for Files {
    fn augment_args(command: Command) -> Command {
        let help = "The table; standard input if it is left out or `-`. Several are stacked, matching columns by name";
        let files = Arg::new("files").value_name("FILE").action(clap::ArgAction::Append).num_args(1..);
        command.arg(files.value_parser(clap::value_parser!(PathBuf)).help(help))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Files::augment_args(command)
    }
}

impl FromArgMatches for Files {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Files, clap::Error> {
        Ok(Files(
            matches
                .get_many::<PathBuf>("files")
                .into_iter()
                .flatten()
                .flat_map(|name| expand(name))
                .collect(),
        ))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Files::from_arg_matches(matches).map(|files| *self = files)
    }
}
