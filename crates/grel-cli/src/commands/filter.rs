use grel_pipeline::steps::operations::rows;

use crate::record::RecordArgs;
use crate::table::{Run, Summary, TableArgs};

/// Keep the rows on which an expression is true
#[derive(clap::Args)]
#[command(after_help = "Example:\n  grel filter \"cells.price.value.toNumber() > 10\" items.csv")]
pub(crate) struct Args {
    /// The expression, or a .grel file
    #[arg(value_name = "EXPR", allow_hyphen_values = true)]
    expression: String,
    /// The column that `value` stands for
    #[arg(long, short, value_name = "NAME")]
    column: Option<String>,
    #[command(flatten)]
    record: RecordArgs,
    #[command(flatten)]
    table: TableArgs,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let (expression, file) = crate::expression::read(&args.expression)?;
    let column = args.column.as_deref();
    if column.is_none() {
        crate::expression::check_needs_no_column(&expression)?;
    }
    let options = args.table.options(file.into_iter().chain(args.record.checked()?))?;
    let steps = [rows::filter(&expression, column)];
    let recording = args.record.of(|_| vec![grel_edit::steps::filter(&expression, column)]);
    args.table.write(&Run { recording, ..Run::new(&steps, &options, Summary::Kept) })
}
