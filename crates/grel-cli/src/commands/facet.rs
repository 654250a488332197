use grel_edit::{facet, steps};
use grel_value::internal::Val;

use crate::table::{RunOrder, TableArgs};
use crate::{expression, show};

/// Count the values of a column, the most frequent first
#[derive(clap::Args)]
#[command(
    after_help = "On a screen it draws bars. In a pipe, or with -o or --to, it gives a table of `value` and `count`,\n\
    with the blanks in a last row.\n\nExample:\n  grel facet books.csv -c subjects --expression \"value.split('|')\""
)]
pub(crate) struct Args {
    /// The column that `value` stands for
    #[arg(long, short, value_name = "NAME")]
    column: String,
    /// Count the results of this expression, or the items of its arrays
    #[arg(long, short, value_name = "EXPR", default_value = "value", allow_hyphen_values = true)]
    expression: String,
    /// Count only the rows on which this expression is true
    #[arg(long = "where", value_name = "EXPR")]
    condition: Option<String>,
    /// Give only so many values [default: 20 on a screen, and otherwise all]
    #[arg(long, short = 'n', value_name = "N")]
    top: Option<usize>,
    #[command(flatten)]
    table: TableArgs,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let source = &args.table.source;
    let column = Some(&*args.column);
    let (expression, file) = expression::read(&args.expression)?;
    let (condition, condition_file) = expression::read_optional(args.condition.as_deref())?;
    let look = facet::look(column, &expression, steps::condition(condition.as_deref(), column));
    let options = args.table.options_for_findings(file.into_iter().chain(condition_file))?;
    let values = source.inspect(&[look], &options, source.input()?, RunOrder::Last, facet::count)?;
    if args.table.is_for_screen() {
        return show::print(show::facet(&values, args.top.unwrap_or(20), args.top.is_none(), show::width()));
    }
    let listed = values.len().min(args.top.unwrap_or(usize::MAX));
    args.table.write_findings(["value", "count"], listed + usize::from(values.blanks > 0), |row| {
        let (value, count) = if row < listed { values.get(row) } else { (Val::Null, values.blanks) };
        [value, (count as i64).into()]
    })
}
