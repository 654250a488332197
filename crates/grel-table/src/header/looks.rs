//! What a cell, a line or the first line of a table looks like.

use grel_value::internal::parse_float;

use super::{Line, SAMPLE_LINES, filled};

pub(super) fn is_comment(line: &[String]) -> bool {
    line.first().is_some_and(|cell| cell.starts_with('#'))
}

/// A sentence that was split at its commas.
pub(super) fn is_prose(line: &[String]) -> bool {
    filled(line) > 1 && line[1..].iter().all(|cell| cell.is_empty() || cell.starts_with(' '))
}

pub(super) fn is_number(cell: &str) -> bool {
    cell.contains(|one: char| one.is_ascii_digit())
        && parse_float(&cell.trim().replacen(',', ".", 1)).is_some()
}

fn is_year(cell: &str) -> bool {
    cell.trim().parse::<u16>().is_ok_and(|year| (1800..2200).contains(&year))
}

/// Whether the first line names most of the columns that are in use, with no number for a name. Years that follow
/// each other are names too, if a title says that a table begins here.
pub(super) fn is_names(table: &[Line], title: &[Line]) -> bool {
    let extent =
        |line: &Line| line.iter().rposition(|cell| !cell.trim().is_empty()).map_or(0, |last| last + 1);
    let used = table.iter().take(SAMPLE_LINES).map(extent).max().unwrap_or(0).min(table[0].len());
    let has_numbers = table[0].iter().any(|cell| is_number(cell));
    (!has_numbers || !title.is_empty() && is_years(&table[0])) && filled(&table[0]) * 2 > used
}

fn is_years(line: &[String]) -> bool {
    let numbers: Vec<&str> = line.iter().map(|cell| cell.trim()).filter(|cell| is_number(cell)).collect();
    let is_ordered =
        numbers.is_sorted_by(|one, next| one < next) || numbers.is_sorted_by(|one, next| one > next);
    numbers.len() > 1 && numbers.len() < line.len() && is_ordered && numbers.iter().all(|cell| is_year(cell))
}

pub(super) fn heads_numbers(table: &[Line]) -> bool {
    table.get(1).is_some_and(|row| row.iter().any(|cell| is_number(cell)))
}

/// A number, a date or a time.
fn is_figure(cell: &str) -> bool {
    let is_part = |one: char| one.is_ascii_digit() || "+-./:,TZ %".contains(one);
    is_number(cell) || cell.trim().starts_with(|one: char| one.is_ascii_digit()) && cell.chars().all(is_part)
}

/// The cells of the first line that stand above nothing but figures, each with its column.
fn above_figures(table: &[Line]) -> impl Iterator<Item = (usize, &String)> {
    let first = table.first().map_or(&[][..], Vec::as_slice);
    let is_no_footnote = |row: &&Line| filled(row) > 1 || first.len() == 1;
    let rows: Vec<&Line> = table.iter().take(SAMPLE_LINES).skip(1).filter(is_no_footnote).collect();
    first.iter().enumerate().filter(move |&(column, _)| {
        let mut cells =
            rows.iter().filter_map(|row| row.get(column)).filter(|cell| !cell.is_empty()).peekable();
        cells.peek().is_some() && cells.all(|cell| is_figure(cell))
    })
}

/// Whether the first line has a word above a column of figures, as a row would not.
pub(super) fn names_figures(table: &[Line]) -> bool {
    above_figures(table).any(|(_, cell)| !cell.is_empty() && !is_figure(cell))
}

/// Whether the first line has figures wherever the rows below it have, and they have some. A gap may be a missing
/// value, but in the first column it is the corner of a header.
pub(super) fn is_row(table: &[Line]) -> bool {
    let mut cells = above_figures(table).filter(|&(column, cell)| column == 0 || !cell.is_empty()).peekable();
    cells.peek().is_some() && cells.all(|(_, cell)| is_figure(cell)) && !is_years(&table[0])
}
