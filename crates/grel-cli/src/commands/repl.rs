use std::path::PathBuf;

use crate::network::NetworkArgs;
use crate::repl::Table;
use crate::table::RunArgs;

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
    run: RunArgs,
    #[command(flatten)]
    network: NetworkArgs,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let (mut options, notes) = args.run.options()?;
    notes.iter().for_each(crate::terminal::input_note);
    args.network.allow(&mut options)?;
    options.exact_duplicates = true;
    let table = match &args.file {
        Some(file) => Some(Table::open(file, options, args.column.as_deref())?),
        None => None,
    };
    crate::repl::run(table)
}
