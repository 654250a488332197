//! `*` and `?` in the names of files, which the shells of Windows leave to the program.

use std::ops::Deref;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgMatches, Command, FromArgMatches};

/// The tables that a command names.
pub(crate) struct Files(Vec<PathBuf>);

/// The files that a name stands for, in order. A name stands for itself if it exists, or if nothing matches it.
pub(crate) fn expand(name: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    if let Some(pattern) = name.to_str()
        && pattern.contains(['*', '?'])
        && !name.exists()
    {
        found = matching(pattern);
    }
    if found.is_empty() { vec![name.into()] } else { found }
}

fn matching(pattern: &str) -> Vec<PathBuf> {
    let options = glob::MatchOptions {
        case_sensitive: !cfg!(windows),
        require_literal_leading_dot: true,
        ..Default::default()
    };
    // A bracket is an ordinary character in a name.
    match glob::glob_with(&pattern.replace('[', "[[]"), options) {
        Ok(paths) => paths.map(path_of).collect(),
        Err(_) => Vec::new(),
    }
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
        let mut files = Vec::new();
        for name in matches.get_many::<PathBuf>("files").into_iter().flatten() {
            files.extend(expand(name));
        }
        Ok(Files(files))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Files::from_arg_matches(matches)?;
        Ok(())
    }
}
