//! What a script may read, told from its text. In doubt it reads more, which costs only time.

use grel_hir::internal::Reads;

/// With these a script can reach a variable that it does not name.
const REFLECTION: [&str; 7] = ["eval", "exec", "locals", "vars", "_getframe", "inspect", "tb_frame"];

pub fn reads(script: &str) -> Reads {
    let mut reads = Reads { value: true, varies: true, ..Reads::default() };
    let mut rest = script;
    // Where the latest string or comment ends.
    let mut prose_end = 0;
    while let Some(next) = rest.chars().next() {
        let place = script.len() - rest.len();
        if place >= prose_end {
            prose_end = place + prose_length(rest);
        }
        // A string may be run by `eval`, so its words still count. But it names no column that the table must have,
        // and the `recon` of a web address is no field.
        let is_code = place >= prose_end;
        reads.recon |= is_code && field(rest) == Some("recon");
        let (word, after) = split_word(rest);
        rest = if word.is_empty() { &rest[next.len_utf8()..] } else { after };
        match (word, field(after)) {
            ("cells", Some(column)) if is_code && column != "has_key" => {
                reads.columns.insert(column.to_owned());
            }
            ("cells", _) => reads.any_column = true,
            ("rowIndex", _) | ("row", Some("index")) => reads.row_index = true,
            ("row", Some("starred" | "flagged")) => reads.marks = true,
            ("row", Some("columnNames")) => reads.column_names = true,
            // The next word says which.
            ("row", Some("cells")) => {}
            _ if word == "row" || REFLECTION.contains(&word) => {
                reads.any_column = true;
                reads.row_index = true;
                reads.marks = true;
                reads.record = true;
            }
            _ => {}
        }
    }
    reads
}

/// The bytes of the string or the comment that the text starts with, or 0 if it starts with neither.
fn prose_length(text: &str) -> usize {
    if text.starts_with('#') {
        return text.find('\n').unwrap_or(text.len());
    }
    let Some(quote) = ["\"\"\"", "'''", "\"", "'"].into_iter().find(|quote| text.starts_with(quote)) else {
        return 0;
    };
    let bytes = text.as_bytes();
    let mut place = quote.len();
    while place < bytes.len() {
        if bytes[place..].starts_with(quote.as_bytes()) {
            return place + quote.len();
        }
        place += if bytes[place] == b'\\' { 2 } else { 1 };
    }
    text.len()
}

fn split_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(text.len()))
}

/// The name in a leading `.name` or `['name']`.
fn field(text: &str) -> Option<&str> {
    if let Some(rest) = text.strip_prefix('.') {
        return Some(split_word(rest).0).filter(|name| !name.is_empty() && !name.starts_with('_'));
    }
    let rest = text.strip_prefix('[')?.trim_start_matches('u');
    let quote = rest.chars().next().filter(|quote| ['"', '\''].contains(quote))?;
    let (name, after) = rest[1..].split_once(quote)?;
    (after.starts_with(']') && !name.contains('\\')).then_some(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_plain_name_is_trusted() {
        let named = reads("return cells['a b'].value + row.cells.c.value + cells[u\"é\"]['value']");
        assert_eq!(Vec::from_iter(&named.columns), ["a b", "c", "é"]);
        assert!(!named.any_column && !named.record && !named.row_index);
        for script in
            ["cells[x]", "cells['a' + x]", "f(cells)", r"cells['\x61']", "row['cells'].a", "# cells.a"]
        {
            assert!(reads(script).any_column, "{script}");
        }
        for script in ["row.record.index", "r = row", "eval(value)"] {
            assert!(reads(script).record, "{script}");
        }
        assert!(!reads("return value.arrow + cell.value").needs_row());
    }
}
