//! Which line is the header, and what its columns are called.

mod looks;
mod names;
mod title;

use foldhash::{HashMap, HashSet};
use grel_value::internal::{Advice, Quoted, Remedy};

pub(crate) use self::names::{add_header_line, column_names, column_number, distinct_names};
use crate::cell::counted;
use crate::{Note, NoteKind, ReadOptions};

/// How many lines at the top are looked at. A title longer than this needs `--skip`, unless its lines
/// start with `#`.
pub(crate) const SAMPLE_LINES: usize = 100;

/// The cells of a line. An empty line has none.
pub(crate) type Line = Vec<String>;

/// Where a table begins among the first lines of a file or a sheet.
#[derive(Clone, Copy)]
pub(crate) struct Top {
    /// The header, or the first row of a table that has none.
    pub(crate) line: usize,
    pub(crate) has_header: bool,
    /// How many of the expected columns the header has.
    pub(crate) matches: usize,
}

impl Top {
    /// The first line, unless the expected columns are further down or the first lines are plainly a title.
    pub(crate) fn find(lines: &[Line], options: &ReadOptions) -> Top {
        let expected: HashSet<String> = options.expected_columns.iter().map(|name| loose(name)).collect();
        let count = |names: &[String]| {
            let found: HashSet<String> =
                names.iter().map(|name| loose(name)).filter(|name| expected.contains(name)).collect();
            found.len()
        };
        let at = |line: usize, matches| Top { line, has_header: true, matches };
        let Some(first) = lines.iter().position(|line| !line.is_empty()) else {
            return Top { line: 0, has_header: !options.no_header, matches: 0 };
        };
        let mut top = at(first, count(&column_names(&lines[first], lines[first].len())));
        if options.no_header || top.matches == 0 && is_headless(&options.expected_columns) {
            return Top { has_header: false, matches: 0, ..top };
        }
        if options.skip.is_some() {
            return top;
        }
        if let Some(line) = title::header_below(lines)
            && count(&lines[line]) >= top.matches
        {
            top = at(line, count(&lines[line]));
        }
        let mut fullest_above = 0;
        let mut follows_gap = false;
        for (line, cells) in lines.iter().enumerate() {
            if top.matches == expected.len() {
                break;
            }
            // A row may happen to hold one column's name, so one name must also stand where a header would.
            let matches = count(cells);
            let starts_table = || (filled(cells) > fullest_above || follows_gap) && fit(&lines[line..]) >= 60;
            if matches > top.matches && (matches > 1 || starts_table()) {
                top = at(line, matches);
            }
            fullest_above = fullest_above.max(filled(cells));
            follows_gap = filled(cells) == 0;
        }
        top
    }

    /// What was guessed, or what else the lines hint at. `number` is the file's own number for the line.
    pub(crate) fn note(self, lines: &[Line], number: u64, options: &ReadOptions) -> Option<Note> {
        if !self.has_header {
            let note =
                Note::remark(format!("line {number} was taken as a row, since \"Column 1\" is asked for"));
            return (!options.no_header).then(|| note.advise(Advice::option("no-header")));
        }
        let mut left_out = lines[..self.line].iter().filter(|line| filled(line) > 0);
        if let Some(first) = left_out.next() {
            let cells: Vec<&str> =
                first.iter().map(|cell| cell.trim()).filter(|cell| !cell.is_empty()).collect();
            let note = NoteKind::LeftOut.note(format!(
                "line {number} was taken as the header, which leaves out {} above it, starting with {}",
                counted(left_out.count() + 1, "line"),
                Quoted(&cells.join(" | ")),
            ));
            let confirm = Advice::new("; ", Remedy::set("skip", number - 1), " confirms this");
            let undo = Advice::new(", and ", Remedy::set("skip", 0), " keeps every line");
            return Some(note.advise(confirm).advise(undo));
        }
        let table = &lines[self.line..];
        if self.matches > 0 {
            None
        } else if looks::is_row(table) {
            let note =
                Note::remark(format!("line {number} was taken as the header, though it looks like a row"));
            Some(note.advise(Advice::new("; ", Remedy::option("no-header"), " keeps it as one")))
        } else {
            let names = title::later_header(table).filter(|_| options.skip.is_none())?;
            let first = Quoted(&names[0]);
            let text = format!(
                "line {number} was taken as the header, which may be the line that starts with {first}"
            );
            let advice =
                Advice::new("; if so, add ", Remedy::option("skip"), " with the number of lines above that");
            Some(Note::remark(text).advise(advice))
        }
    }
}

/// How many of the expected columns a header has.
#[cfg(feature = "markup")]
pub(crate) fn count_expected(header: &[String], options: &ReadOptions) -> usize {
    let names: HashSet<String> = column_names(header, header.len()).iter().map(|name| loose(name)).collect();
    let expected: HashSet<String> = options.expected_columns.iter().map(|name| loose(name)).collect();
    expected.intersection(&names).count()
}

fn loose(name: &str) -> String {
    name.trim_matches('\0').split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

/// The commonest of the widths that are more than 1, or else 1.
pub(crate) fn commonest_width(widths: impl Iterator<Item = usize>) -> usize {
    let mut counts = HashMap::<usize, usize>::default();
    for width in widths {
        if width > 1 {
            *counts.entry(width).or_default() += 1;
        }
    }
    counts.into_iter().max_by_key(|&(width, count)| (count, width)).map_or(1, |(width, _)| width)
}

fn filled(cells: &[String]) -> usize {
    cells.iter().filter(|cell| !cell.trim().is_empty()).count()
}

/// The percentage of the rows that are as wide as the header.
fn fit(table: &[Line]) -> usize {
    let rows = || table[1..].iter().filter(|row| !row.is_empty());
    let fitting = rows().filter(|row| row.len() == table[0].len()).count();
    (100 * fitting).checked_div(rows().count()).unwrap_or(100)
}

/// OpenRefine has a `Column 1` only in a table that it imported without a header.
fn is_headless(expected: &[String]) -> bool {
    expected.iter().any(|name| name == "Column 1")
        && expected.iter().all(|name| column_number(name).is_some())
}

/// What to say if the options look for a header line in a format that has none.
pub(crate) fn misplaced_header(format: &str, options: &ReadOptions) -> Option<(String, Advice)> {
    let name = if options.skip.unwrap_or(0) > 0 {
        "skip"
    } else if options.no_header {
        "no-header"
    } else if options.header_lines.unwrap_or(1) > 1 {
        "header-lines"
    } else {
        return None;
    };
    let advice = Advice::new(", so ", Remedy::UnsetOption(name), " does not apply");
    Some((format!("{format} has no header line"), advice))
}
