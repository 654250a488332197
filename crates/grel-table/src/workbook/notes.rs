//! What the user should know about the cells of a sheet.

use std::ops::Range;

use grel_value::internal::{Advice, Arena, Quoted, Remedy, Val};

use super::reader::BLOCK_ROWS;
use super::sheet::{Sheet, Uncalculated};
use super::window::Window;
use super::{openrefine, value};
use crate::cell::counted;
use crate::{Error, Note, NoteKind, ReadOptions, cell_text};

pub(super) fn uncalculated(&Uncalculated { count, row, column }: &Uncalculated) -> Note {
    let formulas = counted(count, "formula");
    let first = address(row as usize, column as usize);
    format!("the table has null for {formulas} with no stored result, from {first} on; open the file in a spreadsheet and save it")
        .into()
}

/// Names the first cell that OpenRefine reads otherwise in a column that is needed, or with
/// `--like-openrefine` the first that it gets wrong. `columns` begin at the sheet's column `left`.
pub(super) fn on_openrefine(
    sheet: &Sheet,
    rows: Range<usize>,
    (left, columns): (usize, &[String]),
    options: &ReadOptions,
) -> Result<Option<Note>, Error> {
    let matters = |name| options.like_openrefine || options.expected_columns.contains(name);
    let names = Vec::from_iter(columns.iter().map(|name| if matters(name) { Some(name) } else { None }));
    if names.iter().zip(sheet.is_typed.iter().skip(left)).any(|(name, &is_typed)| name.is_some() && is_typed)
    {
        for top in rows.clone().step_by(BLOCK_ROWS) {
            if let Some(note) =
                first_unlike(&sheet.window(top..rows.end.min(top + BLOCK_ROWS))?, left, &names, options)
            {
                return Ok(Some(note));
            }
        }
    }
    Ok(None)
}

fn first_unlike(
    window: &Window,
    left: usize,
    names: &[Option<&String>],
    options: &ReadOptions,
) -> Option<Note> {
    let mut arena = Arena::unlimited();
    window.typed_cells().find_map(|(row, column)| {
        let name = Quoted((*names.get(column.checked_sub(left)?)?)?);
        arena.reset();
        let ours = window.get(row, column, value::read, &arena);
        let theirs = window.get(row, column, openrefine::read, &arena);
        let is_told =
            if options.like_openrefine { openrefine::is_wrong(ours, theirs) } else { !is_same(ours, theirs) };
        let [ours, theirs] = is_told.then(|| [ours, theirs].map(|cell| described(cell, &arena)))?;
        let cell = address(row, column);
        Some(if options.like_openrefine {
            Note::remark(format!(
                "{cell} of {name} was read as {theirs}, as in OpenRefine, but it holds {ours}"
            ))
            .advise(Advice::aside(Remedy::UnsetOption("like-openrefine")))
        } else {
            NoteKind::UnlikeOpenRefine
                .note(format!("{cell} of {name} was read as {ours}, where OpenRefine has {theirs}"))
                .advise(Advice::new(
                    "; if the recipe relies on that, add ",
                    Remedy::option("like-openrefine"),
                    "",
                ))
        })
    })
}

fn is_same(one: Val<'_>, other: Val<'_>) -> bool {
    match (one, other) {
        (Val::Null, Val::Null) | (Val::Bool(_), Val::Bool(_)) => true,
        (Val::Int(one, _), Val::Int(other, _)) => one == other,
        (Val::Float(one), Val::Float(other)) => one.to_bits() == other.to_bits(),
        (Val::Date(one), Val::Date(other)) => one == other,
        (Val::Text(one), Val::Text(other)) => one == other,
        _ => false,
    }
}

fn described<'a>(cell: Val<'a>, arena: &'a Arena) -> String {
    match cell {
        Val::Null => "null".into(),
        Val::Text(text) => format!("the text {}", Quoted(text)),
        Val::Date(_) => format!("the date {}", cell_text(cell, arena)),
        _ => format!("the number {}", cell_text(cell, arena)),
    }
}

/// The address of a cell, such as `AB3`.
fn address(row: usize, column: usize) -> String {
    let letters = std::iter::successors(Some(column), |column| (column / 26).checked_sub(1));
    letters.fold((row + 1).to_string(), |rest, column| {
        format!("{}{rest}", char::from(b'A' + (column % 26) as u8))
    })
}
