//! Reading the headers that `grel check` and `grel lsp` check against.

use std::path::{Path, PathBuf};

use grel_ide::Context;
use grel_pipeline::Options;
use grel_table::Input;
use grel_table::internal::{Note, Reader};

use crate::table::read_tables;

/// Reads the header of `table`, as `options` say, and those of the `others` that `cross` may search. Also says
/// what was guessed about `table`.
pub(crate) fn read(
    table: Option<&Path>,
    others: &[(String, PathBuf)],
    options: Options,
) -> anyhow::Result<(Context, Vec<Note>)> {
    let mut context = Context { options, ..Context::default() };
    let mut notes = Vec::new();
    if let Some(path) = table {
        let input = if path == Path::new("-") { Input::Stdin } else { Input::Path(path.into()) };
        let mut reader = Reader::open(input, &context.options.read)?;
        context.header = Some(reader.columns().to_vec());
        context.table_name = path.file_prefix().map(|name| name.to_string_lossy().into_owned());
        notes = reader.take_notes();
    }
    context.options.tables = read_tables(others, &context.options, Some(1))?.0;
    Ok((context, notes))
}
