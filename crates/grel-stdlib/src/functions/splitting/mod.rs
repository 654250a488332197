//! Cutting text into an array.

mod smart;

use std::ops::Range;

use grel_java::character::is_whitespace;
use grel_java::regex::{Regex, halves, literal};
use grel_value::internal::each_piece;
use unicode_general_category::{GeneralCategory, get_general_category};

use super::prelude::*;

const PRINTED: Param = Param::required("text", Type::AS_TEXT);
const SEPARATOR: Param = Param::required("separator", Type::TEXT.or(Type::REGEX));
const PARTITION: &[Param] =
    &[Param::required("text", Type::TEXT), SEPARATOR, Param::optional("omitSeparator", Type::BOOLEAN)];
const PIECES: Type = Type::array_of(Type::TEXT);

pub(super) const FUNCTIONS: &[Function] = &[
    function("split", &[PRINTED, SEPARATOR, Param::optional("keepEmpty", Type::BOOLEAN)], PIECES)
        .about(
            "The pieces between occurrences of a text, or matches of a regular expression. Empty pieces are \
             dropped unless `keepEmpty` is true; with a regular expression, those at the end are dropped \
             even then. An empty separator splits at white space.",
        )
        .examples(&[
            (r#""a;;b;".split(";")"#, r#"["a", "b"]"#),
            (r#""a;;b;".split(";", true)"#, r#"["a", "", "b", ""]"#),
            (r#""red, green;blue".split(/[,;] */)"#, r#"["red", "green", "blue"]"#),
        ])
        .body(&split),
    function(
        "smartSplit",
        &[PRINTED, Param::optional("separator", Type::AS_TEXT)],
        Type::array_of(Type::TEXT.or(Type::NULL)).or(Type::NULL),
    )
    .about(
        "The fields of a line of CSV, in which quotes protect a separator. \
         The separator is a tab if the text has one, and otherwise a comma. An empty field is null. \
         Only the first line is read, and one that is empty or starts with `#` gives null.",
    )
    .examples(&[
        (r#"'7,"Oslo, Norway",'.smartSplit()"#, r#"["7", "Oslo, Norway", null]"#),
        (r#""a|b".smartSplit("|")"#, r#"["a", "b"]"#),
    ])
    .body(&smart::smart_split),
    function("splitByCharType", &[PRINTED], PIECES)
        .about(
            "The runs of characters of one Unicode category, such as capitals, small letters, digits or \
             spaces.",
        )
        .examples(&[(r#""ABc 12kg".splitByCharType()"#, r#"["AB", "c", " ", "12", "kg"]"#)])
        .body(&split_by_char_type),
    function(
        "splitByLengths",
        &[PRINTED, Param::required("length", Type::NUMBER), Param::rest("more", Type::NUMBER)],
        PIECES,
    )
    .about(
        "One piece for each length, cut from the start. \
         Text that is left over is dropped, and a piece past the end is empty.",
    )
    .examples(&[(r#""20240229T12".splitByLengths(4, 2, 2)"#, r#"["2024", "02", "29"]"#)])
    .body(&split_by_lengths),
    function("partition", PARTITION, PIECES.or(Type::NULL))
        .about(
            "The text before the first separator, that separator, and the text after it. \
             Without a separator, the whole text comes first and the rest is empty.",
        )
        .examples(&[
            (r#""key=a=b".partition("=")"#, r#"["key", "=", "a=b"]"#),
            (r#""12 kg".partition(/\s+/, true)"#, r#"["12", "kg"]"#),
        ])
        .on_misuse(Misuse::Null)
        .body(&|call| partition(call, false)),
    function("rpartition", PARTITION, PIECES.or(Type::NULL))
        .about(
            "The text before the last separator, that separator, and the text after it. \
             Without a separator, the whole text comes first and the rest is empty.",
        )
        .examples(&[
            (r#""data.tar.gz".rpartition(".")"#, r#"["data.tar", ".", "gz"]"#),
            (r#""README".rpartition(".")"#, r#"["README", "", ""]"#),
        ])
        .on_misuse(Misuse::Null)
        .body(&|call| partition(call, true)),
];

#[inline(always)]
fn split<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let text = call.as_text(0)?;
    let keep_empty = call.optional(2, Call::boolean)?.unwrap_or(false);
    let Some(&[separator]) = call.arg(1).as_text().filter(|_| !text.is_empty()).map(str::as_bytes) else {
        return split_by_any(call, text, keep_empty);
    };
    let mut pieces = call.arena.list_buf(8);
    each_piece(text, separator, |piece| {
        if keep_empty || !piece.is_empty() {
            pieces.push(piece.into());
        }
    });
    Ok(pieces.into())
}

#[inline(never)]
fn split_by_any<'a>(call: &Call<'a, '_>, text: &'a str, keep_empty: bool) -> Outcome<'a> {
    let mut pieces = call.arena.list_buf(8);
    let mut add = |piece: &'a str| piece.is_empty() && !keep_empty || pieces.push(piece.into());
    match call.arg(1) {
        Val::Text(_) if text.is_empty() => {}
        Val::Text("") => _ = text.split(is_whitespace).all(add),
        Val::Text(separator) => {
            let mut start = 0;
            while let Some(end) = literal::find(text, separator, start) {
                add(&text[start..end]);
                start = end + separator.len();
            }
            add(&text[start..]);
        }
        other => {
            other
                .as_object::<Regex>()
                .ok_or_else(|| call.mismatch(1))?
                .each_piece(text, 0, call.arena, add)?;
            while !text.is_empty() && matches!(pieces.last(), Some(Val::Text(""))) {
                pieces.truncate(pieces.len() - 1);
            }
        }
    }
    Ok(pieces.into())
}

fn split_by_char_type<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    // OpenRefine looks at UTF-16 units, so all characters beyond U+FFFF are of one kind.
    let kind =
        |it: char| if it.len_utf16() == 2 { GeneralCategory::Surrogate } else { get_general_category(it) };
    let mut rest = call.as_text(0)?;
    let runs = std::iter::from_fn(|| {
        let first = kind(rest.chars().next()?);
        let run;
        (run, rest) = rest.split_at(rest.find(|next| kind(next) != first).unwrap_or(rest.len()));
        Some(Val::Text(run))
    });
    Ok(call.arena.list(runs).into())
}

/// A length that is negative, or not a number, counts as 0.
fn split_by_lengths<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let text = call.as_text(0)?;
    let mut pieces = call.arena.list_buf(call.args.len() - 1);
    let mut end = 0;
    let mut units = 0i32;
    for length in call.args[1..].iter().map(|length| length.as_int32().unwrap_or(0)) {
        let start = end;
        let last =
            units.checked_add(length).ok_or_else(|| fault!(call, "the length {length} is too large"))?;
        while units < last && end < text.len() {
            end = halves::unit_after(text, end);
            units += 1;
        }
        pieces.push(halves::slice(text, start..end, call.arena).into());
    }
    Ok(pieces.into())
}

fn partition<'a>(call: &Call<'a, '_>, last: bool) -> Outcome<'a> {
    let text = call.text(0)?;
    let Range { start, end } = separator(call, text, last)?.unwrap_or(text.len()..text.len());
    let [before, separator, after] = [0..start, start..end, end..text.len()]
        .map(|range| Val::Text(halves::slice(text, range, call.arena)));
    Ok(Val::Array(match call.arg(2) {
        Val::Bool(true) => call.arena.alloc([before, after]),
        _ => call.arena.alloc([before, separator, after]),
    }))
}

/// A separator that is neither text nor a pattern is never found.
fn separator<'a>(call: &Call<'a, '_>, text: &str, last: bool) -> Result<Option<Range<usize>>, Fault<'a>> {
    let mut found = None;
    match call.arg(1) {
        Val::Null => return Err(call.mismatch(1)),
        Val::Text(part) => {
            let start = if last { literal::find_last(text, part) } else { literal::find(text, part, 0) };
            found = start.map(|start| start..start + part.len());
        }
        other if let Some(regex) = other.as_object::<Regex>() => {
            regex.each_match(text, call.arena, |next| {
                found = Some(next.range());
                last
            })?
        }
        _ => {}
    }
    Ok(found)
}
