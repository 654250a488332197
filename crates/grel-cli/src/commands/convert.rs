use crate::table::{Run, Summary, TableArgs};

/// Write a table in another format, with every cell as it is
#[derive(clap::Args)]
#[command(after_help = "Example:\n  grel convert people.xlsx -o people.csv")]
pub(crate) struct Args {
    #[command(flatten)]
    table: TableArgs,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    args.table.source.warn_of_expression_flags();
    args.table.write(&Run::new(&[], &args.table.options([])?, Summary::Nothing))
}
