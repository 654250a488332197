//! Finding the header below a title or a preamble.

use super::looks::{heads_numbers, is_comment, is_names, is_number, is_prose, names_figures};
use super::{Line, SAMPLE_LINES, commonest_width, filled, fit};

/// The line of names below a title or a preamble, unless those could be part of the table.
pub(super) fn header_below(lines: &[Line]) -> Option<usize> {
    let width = usual_width(lines);
    let header = (0..lines.len()).find(|&line| !is_title(&lines[line..], width))?;
    let (title, table) = lines.split_at(header);
    let title = &title[title.iter().position(|line| !line.is_empty())?..];
    let sentences = title.iter().filter(|line| filled(line) > 0 && !is_comment(line)).count();

    let is_preamble = sentences == 0 && title.iter().any(|line| is_comment(line));
    let is_set_apart = title.iter().any(|line| filled(line) == 0 || is_comment(line));
    let is_plain = is_set_apart || sentences < 4 && is_caption(&title[0], table);
    if is_preamble || is_plain && is_table(table, title, sentences) { Some(header) } else { None }
}

/// Whether these lines are names above rows that fit them.
fn is_table(table: &[Line], title: &[Line], sentences: usize) -> bool {
    let rows = split_rows(table).count();
    // Short lines above a few notes with commas in them are a table of one column.
    let outweighs_title = (rows + 1) * if is_prose(&table[0]) { 1 } else { 2 } > sentences;
    filled(&table[0]) > 1
        && is_names(table, title)
        && rows > 0
        && outweighs_title
        && fit(without_notes(table)) >= 60
}

/// Whether a line right above a table is a title. It could also be a header that names one column, above lists or
/// above the columns that it leaves blank.
fn is_caption(line: &[String], table: &[Line]) -> bool {
    let is_wide = filled(&table[0]) > 2;
    let is_corner_blank = filled(&line[..1]) == 0;
    let is_mostly_split = (split_rows(table).count() + 1) * 2 > without_notes(table).len();
    let is_phrase = line.concat().trim().contains(' ');
    (is_wide || !is_corner_blank)
        && is_mostly_split
        && (is_wide && is_phrase || heads_numbers(table) || is_even(table))
}

/// Lists in one column differ in length, and the first shares items with the others.
fn is_even(table: &[Line]) -> bool {
    let names = &table[0];
    let body = without_notes(table);
    let is_unlike_names =
        |row: &Line| row.iter().zip(names).all(|(cell, name)| cell != name || name.is_empty());
    split_rows(table).count() > 1
        && !is_prose(names)
        && fit(body) >= 75
        && split_rows(body).all(|row| row.len() == names.len() && is_unlike_names(row))
}

/// Whether the first of these lines may be part of a title above a table of this width.
fn is_title(lines: &[Line], width: usize) -> bool {
    let line = &lines[0];
    match filled(line) {
        0 => true,
        _ if is_comment(line) => is_preamble_comment(lines, width),
        _ if width == 1 => false,
        1 => true,
        _ => is_prose(line) && (line.len() != width || is_sentence_above_names(lines)),
    }
}

/// A header may have a space after each comma too, whether or not its rows have. So the line below must show that it
/// is no row.
fn is_sentence_above_names(lines: &[Line]) -> bool {
    let line = &lines[0];
    let below = &lines[1..];
    let is_habit = below.iter().filter(|row| is_prose(row)).count() * 4 >= below.len();
    let is_no_row =
        || filled(&below[0]) < 2 || names_figures(below) || line.iter().any(|cell| is_number(cell));
    !is_habit && heads_names(below) && is_no_row()
}

/// Whether the first line, which starts with `#`, is no part of the table. A header may start so too, and so may its
/// rows, but then all of them are as wide as the table.
fn is_preamble_comment(lines: &[Line], width: usize) -> bool {
    let line = &lines[0];
    let below = &lines[1..];
    let heads_more = below.first().is_some_and(|next| is_comment(next) || next.is_empty());
    let is_like = |next: &Line| is_prose(next) && next.len() == line.len() && !next[0].starts_with("# ");
    let is_sentence = is_prose(line) && !below.first().is_some_and(is_like);
    if is_sentence && (heads_more || heads_names(below))
        || width == 1 && line[0].starts_with("# ") && heads_more
    {
        return true;
    }
    let first_row = || below.iter().take(SAMPLE_LINES).find(|row| !is_comment(row));
    let is_wider_table = line.len() > width && first_row().is_some_and(|row| row.len() == line.len());
    let width = if is_wider_table { line.len() } else { width };
    let mut run = lines.iter().take(SAMPLE_LINES).take_while(|line| is_comment(line));
    !run.all(|line| line.len() == width && (filled(line) > 1 || width == 1))
}

/// Whether the next line that is not empty may be the header, or pads the gap above it.
fn heads_names(below: &[Line]) -> bool {
    let next = below.iter().position(|line| !line.is_empty());
    next.is_some_and(|next| {
        !is_prose(&below[next]) && (filled(&below[next]) == 0 || is_names(&below[next..], &[]))
    })
}

fn split_rows(table: &[Line]) -> impl Iterator<Item = &Line> {
    table[1..].iter().filter(|row| filled(row) > 1)
}

/// The usual width of the lines that are no comments, if there are any.
fn usual_width(lines: &[Line]) -> usize {
    let has_rows = lines.iter().any(|line| !line.is_empty() && !is_comment(line));
    commonest_width(lines.iter().filter(|line| !(has_rows && is_comment(line))).map(Vec::len))
}

/// A table without the sentences and the lines of one cell at its foot.
fn without_notes(table: &[Line]) -> &[Line] {
    let is_row = |line: &Line| filled(line) > 1 && (!is_prose(line) || is_prose(&table[0]));
    &table[..=table.iter().rposition(is_row).unwrap_or(0)]
}

/// A wider line of names, which most of the rows follow. The lines above it are too like a table to be left out.
pub(super) fn later_header(table: &[Line]) -> Option<&Line> {
    let header = table.iter().position(|line| filled(line) > table[0].len())?;
    let below = &table[header..];
    let is_set_apart = header > 1 || filled(&table[0]) > 1 && heads_numbers(below);
    let heads_table = below.len() > header && is_names(below, &[]) && fit(below) >= 90;
    if is_set_apart && heads_table { Some(&below[0]) } else { None }
}
