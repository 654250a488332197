use grel_pipeline::steps::operations::rows;

use crate::record::RecordArgs;
use crate::table::{Summary, TableArgs};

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
    if args.column.is_none() && grel_eval::Compiler::new().check(&expression).1.value {
        anyhow::bail!("the expression uses `value` or `cell`, so name their column with --column");
    }
    let step = rows::filter(&expression, args.column.as_deref());
    args.table.write(
        &[step],
        &args.table.options(file.into_iter().chain(args.record.checked()?))?,
        Summary::Kept,
    )?;
    args.record.add(&[grel_edit::steps::filter(&expression, args.column.as_deref())])
}
