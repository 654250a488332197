//! The warning for a row limit that came with a project, and that the user may not know of.

use std::path::PathBuf;

use grel_table::internal::{Note, NoteKind, Reader, counted};
use grel_table::{Input, ReadOptions};
use grel_value::internal::Advice;

/// The warning, if a saved limit leaves rows of the input out. The `required` columns help to find the header.
pub(super) fn warning(input: &Input, options: &ReadOptions, required: &[String]) -> Option<Note> {
    if !options.is_limit_saved {
        return None;
    }
    let limit = options.limit?;
    let left_out = match second_copy(input) {
        Some(input) => {
            let mut options = options.clone();
            options.expected_columns.extend_from_slice(required);
            options.scan_width = true;
            options.limit = Some(limit.saturating_add(1));
            // A row that cannot be read is a row too. If it comes within the limit, the run itself fails.
            if count_rows(input, &options).is_ok_and(|rows| rows <= limit) {
                return None;
            }
            "the rest of this table is left out"
        }
        None => "any rows past that are left out",
    };
    let text = format!(
        "the project was saved with a limit of {}, so {left_out}; give a larger limit, or take it out of the project",
        counted(limit, "row")
    );
    Some(NoteKind::SavedLimit.note(text).advise(Advice::option("limit")))
}

/// The input again, unless it is a pipe, whose rows cannot be counted beforehand.
fn second_copy(input: &Input) -> Option<Input> {
    let can_reopen = |path: &PathBuf| path.is_file() && !path.starts_with("/dev") || path.is_dir();
    match input {
        Input::Path(path) if can_reopen(path) => Some(Input::Path(path.clone())),
        Input::Paths(paths) if paths.iter().all(can_reopen) => Some(Input::Paths(paths.clone())),
        _ => None,
    }
}

fn count_rows(input: Input, options: &ReadOptions) -> Result<usize, grel_table::Error> {
    let mut reader = Reader::open(input, options)?;
    let mut rows = 0;
    while let Some(block) = reader.next_block()? {
        rows += block.rows();
    }
    Ok(rows)
}
