//! What follows a command.

use std::path::Path;

use anyhow::Context;
use clap::{ArgMatches, Command};
use grel_syntax::ast::{Expr, LiteralValue};

/// An argument is the rest of the line, or a GREL text if it has spaces at its ends or escapes.
pub(super) fn unquote(argument: &str) -> String {
    let parse = grel_syntax::parse(argument);
    let is_whole = parse.errors().is_empty() && parse.root().ignored().is_none();
    if is_whole
        && let Some(Expr::Literal(literal)) = parse.root().expr()
        && let LiteralValue::Text(text) = literal.value()
    {
        return text;
    }
    argument.to_owned()
}

/// A file's name may be in quotes too, but its backslashes are its own, as on Windows.
pub(super) fn path(argument: &str) -> &Path {
    let inside = |quote: char| argument.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).unwrap_or(argument).as_ref()
}

/// Reads flags as a shell would hand them over, or shows their help and gives `None`. Words before the first flag
/// are columns, and with none that is the `current` one.
pub(super) fn flags(command: Command, line: &str, current: &str) -> anyhow::Result<Option<ArgMatches>> {
    let mut words = split(line)?;
    if let Some(column) = command.get_arguments().find(|arg| arg.get_id() == "column") {
        for word in words.iter_mut().take_while(|word| !word.starts_with('-')) {
            word.insert_str(0, "--column=");
        }
        let names_column = words.iter().any(|word| word.starts_with("-c") || word.starts_with("--column"));
        if column.is_required_set() && !names_column {
            words.push(format!("--column={current}"));
        }
    }
    let name = format!(":{}", command.get_name());
    match command.no_binary_name(true).bin_name(name).try_get_matches_from(words) {
        Ok(matches) => Ok(Some(matches)),
        Err(error) => {
            error.print()?;
            Ok(None)
        }
    }
}

/// Splits a line into words at its spaces, except inside quotes.
fn split(line: &str) -> anyhow::Result<Vec<String>> {
    let mut words = Vec::new();
    let mut rest = line.trim_start();
    while let Some(first) = rest.chars().next() {
        let (word, after) = match first {
            '"' | '\'' => rest[1..].split_once(first).context("a quote is never closed")?,
            _ => rest.split_once(char::is_whitespace).unwrap_or((rest, "")),
        };
        words.push(word.to_owned());
        rest = after.trim_start();
    }
    Ok(words)
}
