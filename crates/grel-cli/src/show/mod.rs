//! Tables, facets, clusters and profiles on a screen, with no character left invisible.

mod charts;
mod clusters;
mod grid;
mod profile;
mod rows;
mod text;

use std::io::Write;

use anyhow::Context;

pub(crate) use self::charts::facet;
pub(crate) use self::clusters::{clusters, left_for_review, review};
pub(crate) use self::profile::{command_for, profiles};
pub(crate) use self::rows::{Ends, column, preview};
pub(crate) use self::text::{label, value};

/// How many characters fit on a line.
pub(crate) fn width() -> usize {
    let width = match terminal_size::terminal_size() {
        Some((width, _)) => Some(usize::from(width.0)),
        None => std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok()),
    };
    width.unwrap_or(100).max(20)
}

/// The error when standard output cannot be written, which ends the REPL.
#[derive(Debug)]
pub(crate) struct Unwritable;

impl std::fmt::Display for Unwritable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("cannot write to standard output")
    }
}

pub(crate) fn print(text: impl std::fmt::Display) -> anyhow::Result<()> {
    writeln!(anstream::stdout(), "{text}").context(Unwritable)
}
