//! An expression as a command's argument: the text itself, or a `.grel` file that holds it.

use std::path::Path;

use anyhow::ensure;
use grel_table::Format;

use crate::text_file::TextFile;

/// The expression, and the file that it came from. A file's name is a valid expression too, which gives null.
pub(crate) fn read(argument: &str) -> anyhow::Result<(String, Option<&Path>)> {
    let path = Path::new(argument);
    // An expression such as `value.parseJson().grel` is no file name.
    if is_file_name(argument) && (path.exists() || !argument.contains(['(', '[', '"', '\''])) {
        return Ok((TextFile::read(path)?.1, Some(path)));
    }
    ensure!(
        !crate::quoting::is_still_quoted(argument),
        "{argument} is in quotes, so it is text and not an expression"
    );
    let is_table = path.is_file() && Format::of_path(path).is_some();
    ensure!(
        !is_table,
        "{argument} is a file, and not an expression; the expression comes first, and then the table"
    );
    Ok((argument.to_owned(), None))
}

/// Reads the expression of a flag that may be left out, such as `--where`.
pub(crate) fn read_optional(argument: Option<&str>) -> anyhow::Result<(Option<String>, Option<&Path>)> {
    let Some(argument) = argument else { return Ok((None, None)) };
    let (text, file) = read(argument)?;
    Ok((Some(text), file))
}

/// Refuses an expression that needs a current column, for a command that was given none.
pub(crate) fn check_needs_no_column(expression: &str) -> anyhow::Result<()> {
    let (_, reads) = grel_eval::Compiler::new().check(expression);
    ensure!(!reads.value, "the expression uses `value` or `cell`, so name their column with --column");
    Ok(())
}

pub(crate) fn is_file_name(argument: &str) -> bool {
    argument.to_ascii_lowercase().ends_with(".grel")
}
