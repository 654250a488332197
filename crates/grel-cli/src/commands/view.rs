use grel_edit::steps;
use grel_pipeline::steps::DeferredSteps;
use serde_json::json;

use crate::change::split_names;
use crate::show::{self, Ends};
use crate::table::{RunOrder, SourceArgs};

/// Show the first and the last rows of a table, and its size
#[derive(clap::Args)]
#[command(after_help = "Example:\n  grel view people.csv")]
pub(crate) struct Args {
    /// Only these columns; several as a,b or with -c again
    #[arg(long, short, value_name = "NAME")]
    column: Vec<String>,
    /// Only the rows on which this expression is true
    #[arg(long = "where", value_name = "EXPR")]
    condition: Option<String>,
    /// How many rows to show from each end
    #[arg(long, short = 'n', value_name = "N", default_value_t = 10)]
    rows: usize,
    #[command(flatten)]
    source: SourceArgs,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let lists = args.column.clone();
    let (condition, file) = crate::expression::read_optional(args.condition.as_deref())?;
    match &condition {
        Some(condition) if lists.is_empty() => crate::expression::check_needs_no_column(condition)?,
        Some(_) => {}
        None => args.source.warn_of_expression_flags(),
    }
    let choice = DeferredSteps::new(move |columns| {
        let names = split_names(lists.iter().map(String::as_str), columns);
        let mut chosen = Vec::new();
        if let Some(condition) = &condition {
            chosen.push(steps::filter(condition, names.first().copied()));
        }
        if !names.is_empty() {
            chosen.push(json!({"op": "column-reorder", "columnNames": names}));
        }
        chosen
    });
    let options = args.source.options(file)?;
    let input = args.source.input()?;
    let ends = args
        .source
        .inspect(&[choice.to_step()], &options, input, RunOrder::Last, |last| Ends::of(last, args.rows))?;
    show::print(ends.show(show::width(), "choose with --column"))
}
