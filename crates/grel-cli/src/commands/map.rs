use grel_edit::steps::{self, Transform};
use grel_pipeline::steps::operations::transform::{self, OnError};

use crate::expression;
use crate::record::RecordArgs;
use crate::table::{Run, Summary, TableArgs};

/// Transform a column with an expression, or make a new one
#[derive(clap::Args)]
#[command(after_help = "Example:\n  grel map \"value.trim().toTitlecase()\" people.csv --column name")]
pub(crate) struct Args {
    /// The expression, or a .grel file
    #[arg(value_name = "EXPR", allow_hyphen_values = true)]
    expression: String,
    /// The column that `value` stands for
    #[arg(long, short, value_name = "NAME")]
    column: String,
    /// Put the results in a new column, after that one
    #[arg(long, value_name = "NEW", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    into: Option<String>,
    /// Change only the rows on which this expression is true
    #[arg(long = "where", value_name = "EXPR")]
    condition: Option<String>,
    /// What a cell gets if the expression fails [default: keep, or blank with --into]
    #[arg(long, value_name = "WHAT")]
    on_error: Option<Fallback>,
    #[command(flatten)]
    record: RecordArgs,
    #[command(flatten)]
    table: TableArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Fallback {
    /// The original value
    Keep,
    /// Nothing
    Blank,
    /// The error's message
    Store,
    /// Stop the run
    Fail,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let on_error = match args.on_error {
        Some(Fallback::Keep) => OnError::Keep,
        Some(Fallback::Blank) => OnError::Blank,
        Some(Fallback::Store) => OnError::Store,
        Some(Fallback::Fail) => OnError::Fail,
        None if args.into.is_some() => OnError::Blank,
        None => OnError::Keep,
    };
    let (expression, file) = expression::read(&args.expression)?;
    let (condition, condition_file) = expression::read_optional(args.condition.as_deref())?;
    let step =
        transform::map(&expression, &args.column, args.into.as_deref(), condition.as_deref(), on_error);
    let options = args.table.options(file.into_iter().chain(condition_file).chain(args.record.checked()?))?;
    let recording = args.record.of(|columns| {
        let transform = Transform {
            facets: steps::condition(condition.as_deref(), Some(&args.column)),
            column: &args.column,
            expression: &expression,
            into: args.into.as_deref(),
            on_error: Some(on_error),
        };
        vec![transform.to_json(columns)]
    });
    args.table.write(&Run { recording, ..Run::new(&[step], &options, Summary::Nothing) })
}
