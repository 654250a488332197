//! Finding and replacing text, by literal or by pattern.

mod characters;
mod each;

use grel_java::regex::{Regex, Template, halves, literal, replace_literal};
use grel_java::utf16;
use grel_value::internal::Arena;

use self::characters::Substitutes;
use super::prelude::*;

const TEXT: Param = Param::required("text", Type::TEXT);
const PRINTED: Param = Param::required("text", Type::AS_TEXT);
const PART: Param = Param::required("part", Type::TEXT);
const TEXT_OR_REGEX: Type = Type::TEXT.or(Type::REGEX);

pub(super) const FUNCTIONS: &[Function] = &[
    function("contains", &[TEXT, Param::required("part", TEXT_OR_REGEX)], Type::BOOLEAN.or(Type::NULL))
        .about(
            "Whether a part, or a match of a regular expression, occurs in the text. \
             The answer for a blank cell or a number is null.",
        )
        .examples(&[
            (r#""warehouse".contains("house")"#, "true"),
            (r#""Room 12".contains(/^room \d/i)"#, "true"),
            (r#"contains(1984, "9")"#, "null"),
        ])
        .on_misuse(Misuse::Null)
        .body(&contains),
    function("startsWith", &[TEXT, PART], Type::BOOLEAN)
        .about("Whether the text begins with a part, in the same letter case.")
        .examples(&[(r#""https://a.org".startsWith("https:")"#, "true")])
        .body(&|call| Ok(literal::starts_with(call.text(0)?.as_bytes(), call.text(1)?.as_bytes()).into())),
    function("endsWith", &[TEXT, PART], Type::BOOLEAN)
        .about("Whether the text ends with a part, in the same letter case.")
        .examples(&[(r#""scan.TIF".endsWith(".tif")"#, "false")])
        .body(&|call| Ok(call.text(0)?.ends_with(call.text(1)?).into())),
    function("indexOf", &[TEXT, PART], Type::INTEGER)
        .about("Where a part first occurs, counting from 0, or -1 if it does not.")
        .examples(&[(r#""banana".indexOf("an")"#, "1"), (r#""banana".indexOf("x")"#, "-1")])
        .body(&|call| index(call, |text, part| literal::find(text, part, 0))),
    function("lastIndexOf", &[TEXT, PART], Type::INTEGER)
        .about("Where a part last occurs, counting from 0, or -1 if it does not.")
        .examples(&[(r#""banana".lastIndexOf("an")"#, "3")])
        .body(&|call| index(call, literal::find_last)),
    function(
        "replace",
        &[PRINTED, Param::required("find", TEXT_OR_REGEX), Param::required("replacement", Type::TEXT)],
        Type::TEXT,
    )
    .about(
        "Replaces every occurrence of a text, or every match of a regular expression. \
         With a regular expression, `$1` or `${name}` in the replacement inserts a group and `$0` the whole \
         match, and a backslash makes the next character stand for itself.",
    )
    .examples(&[
        (r#""1.250.000".replace(".", "")"#, r#""1250000""#),
        (r#""Curie, Marie".replace(/(\w+), (\w+)/, "$2 $1")"#, r#""Marie Curie""#),
        (r#""5 USD".replace(/ ?USD/, "\\$")"#, r#""5$""#),
    ])
    .body(&replace),
    function(
        "replaceChars",
        &[PRINTED, Param::required("find", Type::TEXT), Param::required("replacements", Type::TEXT)],
        Type::TEXT,
    )
    .about(
        "Replaces each character of `find` with the one at the same place in `replacements`. \
         A character that has no partner there is removed.",
    )
    .examples(&[(r#""1.250,5 €".replaceChars(",. €", ".")"#, r#""1250.5""#)])
    .body(&replace_chars),
    function(
        "replaceEach",
        &[
            TEXT,
            Param::required("find", Type::ARRAY),
            Param::required("replacements", Type::ARRAY.or(Type::TEXT)),
        ],
        Type::TEXT,
    )
    .about(
        "Replaces each item of `find` with the item at the same place in `replacements`, and then does so \
         again in the result. If there are fewer replacements than items, the last one serves for all. \
         Items that keep turning into each other are an error.",
    )
    .examples(&[
        (r#""N Main St".replaceEach(["N ", " St"], ["North ", " Road"])"#, r#""North Main Road""#),
        (r#""a-b_c".replaceEach(["-", "_"], " ")"#, r#""a b c""#),
        (r#""ab".replaceEach(["a", "b"], ["b", "c"])"#, r#""cc""#),
    ])
    .body(&each::replace_each),
    function(
        "match",
        &[PRINTED, Param::required("pattern", TEXT_OR_REGEX)],
        Type::array_of(Type::TEXT.or(Type::NULL)).or(Type::NULL),
    )
    .about(
        "The groups of a regular expression that matches the whole text, or else null. \
         A group that took no part is null. A pattern given as text is a regular expression too. \
         To look for a match inside the text, use `find` or `contains`.",
    )
    .examples(&[
        (r#""1914-18".match(/(\d+)-(\d+)(\?)?/)"#, r#"["1914", "18", null]"#),
        (r#""c. 1914".match(/(\d+)/)"#, "null"),
    ])
    .body(&match_whole),
    function("find", &[PRINTED, Param::required("pattern", TEXT_OR_REGEX)], Type::array_of(Type::TEXT))
        .about(
            "Every match of a regular expression, in order. \
             A pattern given as text stands for itself, and its occurrences may overlap.",
        )
        .examples(&[
            (r#""3 by 40 cm".find(/\d+/)"#, r#"["3", "40"]"#),
            (r#""banana".find("ana")"#, r#"["ana", "ana"]"#),
        ])
        .body(&find),
];

fn contains<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let text = call.text(0)?;
    match call.arg(1).as_object::<Regex>() {
        Some(regex) => Ok(regex.is_match(text, call.arena)?.into()),
        None => Ok(literal::find(text, call.text(1)?, 0).is_some().into()),
    }
}

#[inline]
fn index<'a>(call: &Call<'a, '_>, find: impl Fn(&str, &str) -> Option<usize>) -> Outcome<'a> {
    let text = call.text(0)?;
    Ok(find(text, call.text(1)?).map_or((-1i32).into(), |byte| Val::count(utf16::length(&text[..byte]))))
}

fn replace<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let text = call.as_text(0)?;
    let replacement = call.text(2)?;
    let arena = call.arena;
    let Some(regex) = call.arg(1).as_object::<Regex>() else {
        return Ok(replace_literal(text, call.text(1)?, replacement, arena).into());
    };
    if Template::is_plain(replacement) {
        return Ok(regex.replace_with_text(text, replacement, arena)?.into());
    }
    match call.compiled(1..3, || Template::size(replacement), || Template::new(replacement, regex))? {
        Ok(template) => Ok(regex.replace(text, template, arena)?.into()),
        Err(fault) if regex.is_match(text, arena)? => {
            Err(fault!(call, "the replacement {} is faulty: {fault}", Quoted(replacement)))
        }
        Err(_) => Ok(text.into()),
    }
}

fn replace_chars<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let text = call.as_text(0)?;
    let find = call.text(1)?;
    let replacements = call.text(2)?;
    let substitutes =
        call.compiled(1..3, || Substitutes::size(find), || Substitutes::new(find, replacements))?;
    Ok(substitutes.apply(text, call.arena).into())
}

/// OpenRefine answers an argument of the wrong type with null.
fn match_whole<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    match call.arg(1) {
        _ if call.arg(0).is_null() => Ok(Val::Null),
        Val::Text(pattern) => match_text(call, pattern),
        other => groups(call, other.as_object().ok_or(Fault::NULL)?),
    }
}

#[inline(never)]
fn match_text<'a>(call: &Call<'a, '_>, pattern: &str) -> Outcome<'a> {
    let cached;
    let compiled = if call.is_constant(1..2) {
        call.prepared(1..2, || Regex::new(pattern, false, call.arena.limits()))
    } else {
        cached = Regex::cached(pattern, call.arena)?;
        &*cached
    };
    let faulty = |error| call.error(format_args!("the pattern {} is faulty: {error}", Quoted(pattern)));
    groups(call, compiled.as_ref().map_err(faulty)?)
}

fn groups<'a>(call: &Call<'a, '_>, regex: &Regex) -> Outcome<'a> {
    let text = call.as_text(0)?;
    let arena = call.arena;
    let groups = regex.match_whole(text, arena, |found| {
        let mut groups = arena.list_buf(regex.groups());
        for group in 1..regex.groups() + 1 {
            groups.push(found.group(group).map(|range| halves::slice(text, range, arena)).into());
        }
        charge_overlap(&groups, text, arena);
        groups.finish()
    })?;
    Ok(groups.into())
}

/// OpenRefine answers an argument of the wrong type with no matches.
fn find<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    if call.arg(0).is_null() {
        return Ok(Val::Array(&[]));
    }
    let text = call.as_text(0)?;
    let arena = call.arena;
    let mut matches = arena.list_buf(4);
    if let Some(regex) = call.arg(1).as_object::<Regex>() {
        regex.each_match(text, arena, |found| {
            matches.push(halves::slice(text, found.range(), arena).into())
        })?;
    } else if let Val::Text(part) = call.arg(1) {
        if part.is_empty() {
            return Err(call.fault("an empty text occurs without end; give something to look for"));
        }
        let mut from = 0;
        while let Some(start) = literal::find(text, part, from) {
            arena.spend(part.len() / 32)?;
            matches.push(part.into());
            from = start + 1;
        }
        charge_overlap(&matches, text, arena);
    }
    Ok(matches.into())
}

/// Pieces that overlap share memory here, but not once they are copied out.
#[inline]
fn charge_overlap(pieces: &[Val<'_>], text: &str, arena: &Arena) {
    let bytes = pieces.iter().filter_map(Val::as_text).map(str::len).fold(0, usize::saturating_add);
    arena.charge(bytes.saturating_sub(text.len()));
}
