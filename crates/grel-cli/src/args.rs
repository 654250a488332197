//! The commands. Each one's own arguments are in its module.

use clap::{Parser, Subcommand};

use crate::commands::{apply, check, completions, doc, eval, filter, fmt, lsp, map, repl, template};

/// Run OpenRefine's GREL expressions and recipes on table files.
#[derive(Parser)]
#[command(name = "grel", version, max_term_width = 100)]
#[command(after_help = "Example:\n  grel apply recipe.json data.csv -o clean.csv")]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    Apply(apply::Args),
    Map(map::Args),
    Filter(filter::Args),
    Template(template::Args),
    Check(check::Args),
    Eval(eval::Args),
    Repl(repl::Args),
    Fmt(fmt::Args),
    Doc(doc::Args),
    Lsp(lsp::Args),
    Completions(completions::Args),
}

/// Splits `NAME=TEXT` at the first `=`.
pub(crate) fn pair(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, text)| (name.to_owned(), text.to_owned())).ok_or("there is no `=` in it")
}

/// Splits `NAME=FILE`.
pub(crate) fn named_file(text: &str) -> Result<(String, std::path::PathBuf), &'static str> {
    pair(text).map(|(name, file)| (name, file.into()))
}
