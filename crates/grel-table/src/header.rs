//! Which line is the header, and what its columns are called.

use foldhash::{HashMap, HashSet};
use grel_value::internal::parse_float;

use crate::cell::counted;
use crate::{Note, NoteKind, ReadOptions};

/// How many lines at the top are looked at. A title longer than this needs `--skip`.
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
    /// The percentage of the rows that are as wide as the header.
    pub(crate) fit: usize,
}

impl Top {
    /// The first line, unless the expected columns are further down or the first lines are plainly a title.
    pub(crate) fn find(lines: &[Line], options: &ReadOptions) -> Top {
        let expected: HashSet<String> = options.expected_columns.iter().map(|name| loose(name)).collect();
        let count = |names: &[String]| {
            names
                .iter()
                .map(|name| loose(name))
                .filter(|name| expected.contains(name))
                .collect::<HashSet<_>>()
                .len()
        };
        let at = |line: usize, matches| Top { line, has_header: true, matches, fit: fit(&lines[line..]) };
        let Some(first) = lines.iter().position(|line| !line.is_empty()) else {
            return Top { line: 0, has_header: !options.no_header, matches: 0, fit: 0 };
        };
        let mut top = at(first, count(&column_names(&lines[first], lines[first].len())));
        if options.no_header || top.matches == 0 && is_headless(&options.expected_columns) {
            return Top { has_header: false, matches: 0, ..top };
        }
        if options.skip.is_some() {
            return top;
        }
        if let Some(line) = below_title(lines).filter(|&line| count(&lines[line]) >= top.matches) {
            top = at(line, count(&lines[line]));
        }
        let (mut fullest_above, mut follows_gap) = (0, false);
        for (line, cells) in lines.iter().enumerate().take_while(|_| !expected.is_empty()) {
            // A row may happen to hold one column's name, so one name must also stand where a header would.
            let matches = count(cells);
            let starts_table = || (filled(cells) > fullest_above || follows_gap) && fit(&lines[line..]) >= 60;
            if matches > top.matches && (matches > 1 || starts_table()) {
                top = at(line, matches);
            }
            (fullest_above, follows_gap) = (fullest_above.max(filled(cells)), filled(cells) == 0);
        }
        top
    }

    /// What was guessed. `number` is the file's own number for the line.
    pub(crate) fn note(self, lines: &[Line], number: u64, options: &ReadOptions) -> Option<Note> {
        if !self.has_header && !options.no_header {
            return Some(
                format!("took line {number} as a row, since \"Column 1\" is asked for (--no-header)").into(),
            );
        }
        let skipped = lines[..self.line].iter().filter(|line| !line.is_empty()).count();
        (skipped > 0).then(|| {
            let skipped = counted(skipped, "line");
            NoteKind::LeftOut.note(format!(
                "took line {number} as the header and left out {skipped} above it (--skip {})",
                number - 1
            ))
        })
    }
}

fn loose(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

fn filled(cells: &[String]) -> usize {
    cells.iter().filter(|cell| !cell.trim().is_empty()).count()
}

fn fit(table: &[Line]) -> usize {
    let rows = || table[1..].iter().filter(|row| !row.is_empty());
    (100 * rows().filter(|row| row.len() == table[0].len()).count())
        .checked_div(rows().count())
        .unwrap_or(100)
}

/// OpenRefine has a `Column 1` only in a table that it imported without a header.
fn is_headless(expected: &[String]) -> bool {
    expected.iter().any(|name| name == "Column 1")
        && expected.iter().all(|name| column_number(name).is_some())
}

/// The N of `Column N`.
pub(crate) fn column_number(name: &str) -> Option<usize> {
    name.strip_prefix("Column ")?.parse().ok()
}

/// The line of names below lines of one cell each, unless those could be a table of one column.
fn below_title(lines: &[Line]) -> Option<usize> {
    let is_comment = |line: &Line| line.first().is_some_and(|cell| cell.starts_with("# "));
    let is_number = |cell: &String| parse_float(cell).is_some();
    let header = lines.iter().position(|line| filled(line) > 1 && !is_comment(line))?;
    let (title, table) = lines.split_at(header);
    let title = &title[title.iter().position(|line| !line.is_empty())?..];
    let is_set_apart = title.iter().any(|line| filled(line) == 0 || is_comment(line));
    let is_caption = title.len() < 4 && filled(&title[0][..1]) == 1;
    let is_prose = table[0].len() > 2 && title[0][0].trim().contains(' ');
    let heads_numbers = table.get(1).is_some_and(|row| row.iter().any(is_number));
    let is_names = !table[0].iter().any(is_number) && filled(&table[0]) * 2 > table[0].len();
    (is_names && fit(table) >= 60 && (is_set_apart || is_caption && (is_prose || heads_numbers)))
        .then_some(header)
}

/// Names `width` columns as OpenRefine does: a blank name is `Column`, a repeated one is numbered from 2,
/// and a column past the header is `Column N`. Where OpenRefine would then have two columns of one name, and
/// lose the cells of one, the number goes up.
pub(crate) fn column_names(header: &[String], width: usize) -> Vec<String> {
    let mut names = Vec::with_capacity(width);
    let mut taken = HashSet::default();
    let mut next_numbers = HashMap::default();
    for cell in header {
        let cell = cell.trim();
        let unquoted = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(cell, str::trim);
        let stem = if unquoted.is_empty() { "Column" } else { unquoted };
        let number = next_numbers.entry(stem).or_insert(2);
        let mut name = stem.to_owned();
        while !taken.insert(name.clone()) {
            name = format!("{stem}{}{number}", if stem.contains(' ') { " " } else { "" });
            *number += 1;
        }
        names.push(name);
    }
    let numbered = (header.len() + 1..).map(|number| format!("Column {number}"));
    names.extend(numbered.filter(|name| !taken.contains(name)).take(width.saturating_sub(header.len())));
    names
}
