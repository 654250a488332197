//! Functions that take a value of any kind.

use std::ops::Range;

use grel_java::utf16;
use grel_value::internal::Json;

use super::prelude::*;

const SUBJECT: Param = Param::required("subject", Type::ANY);
const TO: Param = Param::optional("to", Type::NUMBER.or(Type::NULL));

pub(super) const FUNCTIONS: &[Function] = &[
    function(
        "coalesce",
        &[
            Param::required("first", Type::ANY),
            Param::required("second", Type::ANY),
            Param::rest("more", Type::ANY),
        ],
        Type::ANY,
    )
    .about(
        "The first argument that is not null. Empty text is not null, and an error in any argument is the \
         result.",
    )
    .examples(&[(r#"coalesce(null, "n/a")"#, r#""n/a""#), (r#"coalesce("", "n/a")"#, r#""""#)])
    .body(&|call| Ok(call.args.iter().copied().find(|argument| !argument.is_null()).into())),
    function("type", &[SUBJECT], Type::TEXT)
        .about(
            "The kind of a value: `string`, `number`, `boolean`, `date`, `array` or, for null, `undefined`. \
             Anything else gives the name of OpenRefine's Java class.",
        )
        .examples(&[("type(1.5)", r#""number""#), ("type(null)", r#""undefined""#)])
        .body(&|call| Ok(type_name(call.arg(0)).into())),
    function("length", &[Param::required("subject", Type::AS_TEXT)], Type::INTEGER)
        .about(
            "The number of items in an array, or the length of text. A character beyond U+FFFF, such as an \
             emoji, counts as two.",
        )
        .examples(&[(r#""café".length()"#, "4"), ("[1, [2, 3]].length()", "2"), ("1234.5.length()", "6")])
        .body(&|call| {
            Ok(Val::count(match call.arg(0) {
                Val::Text(text) => utf16::length(text),
                Val::Json(Json::Object(members)) => members.len(),
                subject => item_count(subject).map_or_else(|| call.as_text(0).map(utf16::length), Ok)?,
            }))
        }),
    function("get", &[SUBJECT, Param::required("from", Type::NUMBER.or(Type::TEXT)), TO], Type::ANY)
        .about(
            "A field, an item or a character, or with `to` a range of them. It is what `subject[from, to]` \
             calls. A negative index counts from the end. A single index beyond the end is an error, and an empty \
             range of an array is null.",
        )
        .examples(&[
            (r#"["a", "b", "c"].get(-1)"#, r#""c""#),
            (r#""refine".get(1, 3)"#, r#""ef""#),
            (r#"'{"n": 7}'.parseJson().get("n")"#, "7"),
        ])
        .on_misuse(Misuse::Null)
        .body(&get),
    function(
        "slice",
        &[SUBJECT, Param::required("from", Type::NUMBER), TO],
        Type::TEXT.or(Type::ARRAY).or(Type::NULL),
    )
    .alias("substring")
    .about(
        "The part of a text or an array from `from` up to `to`, or to the end. A negative index counts from \
         the end, and one out of range stops at the edge.",
    )
    .examples(&[(r#""2024-03-09".substring(5, 7)"#, r#""03""#), ("[1, 2, 3].slice(-2)", "[2, 3]")])
    .on_misuse(Misuse::Null)
    .body(&slice),
    function("hasField", &[SUBJECT, Param::required("name", Type::TEXT)], Type::BOOLEAN)
        .about(
            "Whether a JSON object has this key, or a row, a cell or an object has this field with something \
             in it.",
        )
        .examples(&[
            (r#"'{"a": null}'.parseJson().hasField("a")"#, "true"),
            (r#"row.hasField("colour")"#, "false"),
        ])
        .on_misuse(Misuse::False)
        .body(&|call| {
            Ok(Val::Bool(match (call.arg(0), call.arg(1)) {
                (Val::Json(json), Val::Text(name)) => json.get(name).is_some(),
                (subject, Val::Text(name)) => !subject.field(name, call.arena).is_null(),
                _ => false,
            }))
        }),
];

fn item_count(subject: Val<'_>) -> Option<usize> {
    match subject {
        Val::Json(Json::Array(items)) => Some(items.len()),
        _ => subject.as_array().map(<[_]>::len),
    }
}

fn get<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    match *call.args {
        [Val::Array(items), Val::Int(index @ 0..=0xFFFF, _)]
            if let Some(item) = items.get(index as usize) =>
        {
            Ok(item.fresh())
        }
        _ => get_any(call),
    }
}

#[inline(never)]
fn get_any<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let subject = call.arg(0);
    if let Val::Text(name) = call.arg(1) {
        return Ok(subject.field(name, call.arena));
    }
    let is_single = call.arg(2).is_null();
    let beyond = |length: usize| {
        let index = call.arg(1);
        fault!(call, "index {index} is past the end, since the length is {length}")
    };
    let Some(length) = item_count(subject) else {
        let text = call.as_text(0)?;
        let length = utf16::length(text);
        let range = bounds(call, length)?;
        if is_single && range.is_empty() {
            return Err(beyond(length));
        }
        return Ok(utf16::slice(
            text,
            if is_single { range.start..range.start + 1 } else { range },
            call.arena,
        )
        .into());
    };
    let range = bounds(call, length)?;
    match subject {
        Val::Json(Json::Array(items)) if is_single => Ok(items.get(range.start).map(Json::to_val).into()),
        _ if is_single => call.items(0)?.get(range.start).copied().ok_or_else(|| beyond(length)),
        _ if range.is_empty() => Ok(Val::Null),
        Val::Json(Json::Array(items)) => Ok(call.arena.list(items[range].iter().map(Json::to_val)).into()),
        _ => sub_array(call, range),
    }
}

fn slice<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    match call.arg(0) {
        // Unlike `get`, this leaves the items as JSON.
        Val::Json(Json::Array(items)) => {
            Ok(call.arena.list(items[bounds(call, items.len())?].iter().map(Val::Json)).into())
        }
        subject if let Some(items) = subject.as_array() => sub_array(call, bounds(call, items.len())?),
        _ => {
            let text = call.as_text(0)?;
            Ok(utf16::slice(text, bounds(call, utf16::length(text))?, call.arena).into())
        }
    }
}

fn sub_array<'a>(call: &Call<'a, '_>, range: Range<usize>) -> Outcome<'a> {
    let items = &call.items(0)?[range];
    Ok(if matches!(call.arg(0), Val::List(_)) { Val::List(items) } else { Val::Array(items) })
}

/// The range that the second and third arguments pick out of `length` items.
#[inline]
fn bounds<'a>(call: &Call<'a, '_>, length: usize) -> Result<Range<usize>, Fault<'a>> {
    let place = |index: i32| match usize::try_from(index) {
        Ok(index) => index.min(length),
        Err(_) => length.saturating_sub(index.unsigned_abs() as usize),
    };
    let start = place(call.int32(1)?);
    Ok(start..if call.arg(2).is_null() { length } else { place(call.int32(2)?).max(start) })
}

/// Recipes test for these names, so they are OpenRefine's own.
fn type_name(subject: Val<'_>) -> &str {
    macro_rules! jackson {
        ($class:literal) => {
            concat!("com.fasterxml.jackson.databind.node.", $class, "Node")
        };
    }
    match subject {
        Val::Null | Val::Error(_) => "undefined",
        Val::Text(_) => "string",
        Val::Int(..) | Val::Float(_) => "number",
        Val::Bool(_) => "boolean",
        Val::Date(_) => "date",
        Val::Array(_) | Val::List(_) | Val::Selection(_) => "array",
        Val::Object(object) => object.type_name(),
        Val::Json(Json::Missing) => jackson!("Missing"),
        Val::Json(Json::Null) => jackson!("Null"),
        Val::Json(Json::Bool(_)) => jackson!("Boolean"),
        Val::Json(&Json::Int(number)) if i32::try_from(number).is_ok() => jackson!("Int"),
        Val::Json(Json::Int(_)) => jackson!("Long"),
        Val::Json(Json::Huge(_)) => jackson!("BigInteger"),
        Val::Json(Json::Float(_)) => jackson!("Double"),
        Val::Json(Json::Text(_)) => jackson!("Text"),
        Val::Json(Json::Array(_)) => jackson!("Array"),
        Val::Json(Json::Object(_)) => jackson!("Object"),
        Val::Part(part) => part.type_name(),
        Val::Reconciled(_) => "com.google.refine.model.Cell",
    }
}
