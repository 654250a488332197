use std::path::PathBuf;

use crate::table::InputArgs;

/// Try expressions on a table, and keep the good ones as a recipe
#[derive(clap::Args)]
#[command(after_help = "Example:\n  grel repl people.csv --column name")]
pub(crate) struct Args {
    /// The table; without one, expressions run on a single value
    file: Option<PathBuf>,
    /// The column to start on [default: the first]
    #[arg(long, short, value_name = "NAME", requires = "file")]
    column: Option<String>,
    #[command(flatten)]
    input: InputArgs,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let open = |file| crate::repl::Session::open(file, args.input.options(), args.column.as_deref());
    crate::repl::run(args.file.as_deref().map(open).transpose()?)
}
