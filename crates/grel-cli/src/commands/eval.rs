use std::io::Write;

use anyhow::bail;
use grel_eval::Value;

use super::batch::{self, Case};
use crate::terminal::{self, Reported};

/// Evaluate one expression and print its value
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  grel eval \"value.split(', ').reverse().join(' ')\" --value \"Lovelace, Ada\""
)]
pub(crate) struct Args {
    /// The expression, or a .grel file
    #[arg(value_name = "EXPR", required_unless_present = "batch", allow_hyphen_values = true)]
    expression: Option<String>,
    /// The text in the current cell
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    value: Option<String>,
    /// Another cell of the row
    #[arg(long, value_name = "NAME=TEXT", value_parser = crate::args::pair)]
    cell: Vec<(String, String)>,
    /// Print the value as JSON, with its type
    #[arg(long)]
    json: bool,
    /// Read one JSON case a line from standard input, and print one value a line
    #[arg(long, conflicts_with_all = ["expression", "value", "cell"])]
    batch: bool,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let Some(expression) = &args.expression else { return batch::run() };
    let expression = &crate::expression::read(expression)?.0;
    let cells = args.cell.iter().map(|(name, text)| (name.clone(), text.as_str().into()));
    let case = Case::new(cells.collect(), args.value.as_deref().into());
    let compiled = case.compile(expression);
    let diagnostics = match &compiled {
        Ok(program) => program.warnings(),
        Err(error) => error.diagnostics(),
    };
    terminal::diagnostics(diagnostics, expression, None);
    let result = compiled.map(|program| case.run(&program));

    let mut out = crate::terminal::stdout();
    if args.json {
        writeln!(out, "{}", batch::answer(&result))?;
    }
    match result.map_err(|_| Reported)? {
        Value::Error(error) => bail!(error),
        _ if args.json => {}
        Value::Date(date) => writeln!(out, "{date}")?,
        value @ (Value::Null | Value::Array(_)) => writeln!(out, "{value:?}")?,
        value => writeln!(out, "{value}")?,
    }
    Ok(())
}
