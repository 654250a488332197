//! Telling titles, names and rows apart by their looks.

use grel_value::internal::parse_float;

use super::{Line, SAMPLE_LINES, commonest_width, filled, fit};

/// The line of names below a title or a preamble, unless those could be part of the table.
pub(super) fn header_below(lines: &[Line]) -> Option<usize> {
    let width = usual_width(lines);
    let header = (0..lines.len()).find(|&line| !is_title(&lines[line..], width))?;
    let (title, table) = lines.split_at(header);
    let title = &title[title.iter().position(|line| !line.is_empty())?..];
    let sentences = title.iter().filter(|line| filled(line) > 0 && !is_comment(line)).count();
    let rows = || table[1..].iter().filter(|row| filled(row) > 1);

    let is_preamble = sentences == 0 && title.iter().any(|line| is_comment(line));
    let is_names = is_names(table, title) && filled(&table[0]) > 1;
    // Short lines above a few notes with commas in them are a table of one column.
    let outweighs_title = (rows().count() + 1) * if is_prose(&table[0]) { 1 } else { 2 } > sentences;
    let is_set_apart = title.iter().any(|line| filled(line) == 0 || is_comment(line));
    let is_sentence = filled(&table[0]) > 2 && title[0].concat().trim().contains(' ');
    // Lists in one column differ in length, and the first is no different from the others.
    let is_even = rows().count() > 1
        && !is_prose(&table[0])
        && fit(without_notes(table)) >= 75
        && without_notes(table)[1..].iter().filter(|row| filled(row) > 1).all(|row| {
            row.len() == table[0].len()
                && row.iter().zip(&table[0]).all(|(cell, name)| cell != name || name.is_empty())
        });
    let is_caption = sentences < 4
        && (filled(&title[0][..1]) == 1 || filled(&table[0]) > 2)
        && (rows().count() + 1) * 2 > without_notes(table).len()
        && (is_sentence || heads_numbers(table) || is_even);
    let is_table = is_names && rows().count() > 0 && outweighs_title && fit(without_notes(table)) >= 60;
    (is_preamble || is_table && (is_set_apart || is_caption)).then_some(header)
}

/// Whether the first of these lines may be part of a title above a table of this width.
fn is_title(lines: &[Line], width: usize) -> bool {
    let (line, below) = (&lines[0], &lines[1..]);
    let heads_names = || {
        let next = below.iter().position(|line| !line.is_empty());
        next.is_some_and(|next| {
            !is_prose(&below[next]) && (filled(&below[next]) == 0 || is_names(&below[next..], &[]))
        })
    };
    let is_like = |next: &Line| is_prose(next) && next.len() == line.len() && !next[0].starts_with("# ");
    let is_sentence = is_prose(line) && !below.first().is_some_and(is_like);
    if is_comment(line) {
        // A header may start with `#` too, and so may its rows, but then all of them are as wide as the table.
        let heads_rows = below
            .iter()
            .take(SAMPLE_LINES)
            .find(|row| !is_comment(row))
            .is_some_and(|row| row.len() == line.len());
        let width = if heads_rows && line.len() > width { line.len() } else { width };
        let is_full = |line: &Line| line.len() == width && (filled(line) > 1 || width == 1);
        let mut run = lines.iter().take(SAMPLE_LINES).take_while(|line| is_comment(line));
        let heads_more = below.first().is_some_and(|next| is_comment(next) || next.is_empty());
        let is_remark = width == 1 && line[0].starts_with("# ") && heads_more;
        return !run.all(is_full) || is_remark || is_sentence && (heads_more || heads_names());
    }
    // In a table with a space after each delimiter, every line is like a sentence.
    let is_unlike_table =
        || line.len() != width || below.iter().filter(|row| is_prose(row)).count() * 4 < below.len();
    filled(line) == 0
        || width > 1
            && (filled(line) == 1
                || is_prose(line) && is_unlike_table() && (line.len() != width || heads_names()))
}

/// The usual width of the lines that are no comments, if there are any.
fn usual_width(lines: &[Line]) -> usize {
    let has_rows = lines.iter().any(|line| !line.is_empty() && !is_comment(line));
    commonest_width(lines.iter().filter(|line| !(has_rows && is_comment(line))).map(Vec::len))
}

/// A table without the lines of one cell at its foot.
fn without_notes(table: &[Line]) -> &[Line] {
    &table[..table
        .iter()
        .rposition(|line| filled(line) > 1 && (!is_prose(line) || is_prose(&table[0])))
        .map_or(1, |last| last + 1)]
}

fn is_comment(line: &[String]) -> bool {
    line.first().is_some_and(|cell| cell.starts_with('#'))
}

/// A sentence that was split at its commas.
fn is_prose(line: &[String]) -> bool {
    filled(line) > 1 && line[1..].iter().all(|cell| cell.is_empty() || cell.starts_with(' '))
}

fn is_number(cell: &str) -> bool {
    cell.contains(|one: char| one.is_ascii_digit())
        && parse_float(&cell.trim().replacen(',', ".", 1)).is_some()
}

fn is_year(cell: &str) -> bool {
    cell.trim().parse::<u16>().is_ok_and(|year| (1800..2200).contains(&year))
}

/// Whether the first line names most of the columns that are in use, with no number for a name. Years that follow
/// each other are names too, if a title says that a table begins here.
fn is_names(table: &[Line], title: &[Line]) -> bool {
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

fn heads_numbers(table: &[Line]) -> bool {
    table.get(1).is_some_and(|row| row.iter().any(|cell| is_number(cell)))
}

/// Whether the first line has numbers or dates wherever the rows below it have, and they have some.
pub(super) fn is_row(table: &[Line]) -> bool {
    let is_figure = |cell: &String| {
        let is_part = |one: char| one.is_ascii_digit() || "+-./:,TZ %".contains(one);
        is_number(cell)
            || cell.trim().starts_with(|one: char| one.is_ascii_digit()) && cell.chars().all(is_part)
    };
    let Some((first, rows)) = table.split_first() else { return false };
    let has_figures = |&column: &usize| {
        let mut cells =
            rows.iter().filter_map(|row| row.get(column)).filter(|cell| !cell.is_empty()).peekable();
        cells.peek().is_some() && cells.all(is_figure)
    };
    let mut columns = (0..first.len()).filter(has_figures).peekable();
    columns.peek().is_some() && columns.all(|column| is_figure(&first[column])) && !is_years(first)
}

/// A wider line of names, which most of the rows follow. The lines above it are too like a table to be left out.
pub(super) fn later_header(table: &[Line]) -> Option<&Line> {
    let header = table.iter().position(|line| filled(line) > table[0].len())?;
    let below = &table[header..];
    let is_set_apart = header > 1 || filled(&table[0]) > 1 && heads_numbers(below);
    (is_set_apart && below.len() > header && is_names(below, &[]) && fit(below) >= 90).then(|| &below[0])
}
