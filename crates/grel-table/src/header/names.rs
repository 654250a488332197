//! What the columns are called.

use foldhash::{HashMap, HashSet};

/// The N of `Column N`.
pub(crate) fn column_number(name: &str) -> Option<usize> {
    name.strip_prefix("Column ")?.parse().ok()
}

/// Names `width` columns as OpenRefine does: a blank name is `Column`, a repeated one is numbered from 2,
/// and a column past the header is `Column N`. Where OpenRefine would then have two columns of one name, and
/// lose the cells of one, the number goes up.
pub(crate) fn column_names(header: &[String], width: usize) -> Vec<String> {
    let mut names = Vec::with_capacity(width);
    let mut taken = HashSet::default();
    let mut next_numbers = HashMap::default();
    for cell in header {
        let cell = cell.trim_matches('\0').trim();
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

/// Names that a format made, as they are. Only a repeated one is numbered.
pub(crate) fn distinct_names<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut taken = HashSet::default();
    let mut distinct = Vec::new();
    for name in names {
        let mut candidate = name.to_owned();
        let mut number = 2_u64;
        while !taken.insert(candidate.clone()) {
            candidate = format!("{name} {number}");
            number += 1;
        }
        distinct.push(candidate);
    }
    distinct
}

/// Adds a further line of a header to the names above it.
pub(crate) fn add_header_line(header: &mut Vec<String>, line: Vec<String>) {
    header.resize(header.len().max(line.len()), String::new());
    for (name, part) in header.iter_mut().zip(line) {
        if part.trim().is_empty() {
            continue;
        }
        *name = if name.trim().is_empty() { part } else { format!("{} {}", name.trim(), part.trim()) };
    }
}
