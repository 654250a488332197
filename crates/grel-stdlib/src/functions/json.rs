//! Reading and writing JSON.

use std::fmt::{self, Formatter};

use grel_value::internal::{JavaFloat, Json, with_stack, write_json_text};

use super::prelude::*;

pub(super) const FUNCTIONS: &[Function] = &[
    function("parseJson", &[Param::required("text", Type::AS_TEXT)], Type::JSON.or(Type::NULL))
        .about(
            "Parses JSON, whose keys and items are then read with `.key`, `[\"key\"]` and `[index]`. Keys \
             need no quotes, and text after the first value is ignored.",
        )
        .examples(&[
            (r#"'{"tags": ["a", "b"]}'.parseJson().tags[1]"#, r#""b""#),
            (r#""[1, 2]".parseJson()"#, "JSON [1,2]"),
        ])
        .on_misuse(Misuse::Null)
        .ignores_surplus()
        .body(&|call| {
            let text = call.as_text(0)?;
            Json::parse(text, call.arena)
                .map(Val::Json)
                .map_err(|error| fault!(call, "{} is not JSON: {error}", Quoted(text)))
        }),
    function("jsonize", &[Param::required("subject", Type::ANY)], Type::TEXT)
        .about("The value as JSON text. Objects are spread over indented lines.")
        .examples(&[
            (r#"'say "hi"'.jsonize()"#, r#""\"say \\\"hi\\\"\"""#),
            ("[1, null, 2.0].jsonize()", r#""[ 1, null, 2 ]""#),
        ])
        .ignores_surplus()
        .body(&|call| {
            let json = to_json(call, call.arg(0))?;
            Ok(call.arena.print(fmt::from_fn(|f| write_indented(f, &json, 0))).into())
        }),
];

fn to_json<'a>(call: &Call<'a, '_>, value: Val<'a>) -> Result<Json<'a>, Fault<'a>> {
    let arena = call.arena;
    Ok(match value {
        Val::Null => Json::Null,
        Val::Bool(flag) => Json::Bool(flag),
        Val::Int(number, _) => Json::Int(number),
        Val::Float(number) if (number as i64 as f64).to_bits() == number.to_bits() => {
            Json::Int(number as i64)
        }
        Val::Float(number) if number.is_finite() => Json::Float(number),
        Val::Float(number) => Json::Text(arena.print(JavaFloat(number))),
        Val::Text(_) | Val::Date(_) => Json::Text(value.to_text(arena)),
        Val::Json(json) => *json,
        Val::Error(_) => Json::Object(
            arena.slice(&[("message", Json::Text(value.printed(arena))), ("type", Json::Text("error"))]),
        ),
        Val::Object(object) if object.type_name() == "java.util.regex.Pattern" => {
            Json::Text(value.printed(arena))
        }
        _ if let Some(items) = value.as_array() => {
            let mut converted = arena.list_buf(items.len());
            for &item in items {
                converted.push(with_stack(|| to_json(call, item))?);
            }
            Json::Array(converted.finish())
        }
        _ => {
            return Err(fault!(
                call,
                "{} has no JSON form; pass one of its fields, such as .value",
                value.describe()
            ));
        }
    })
}

/// OpenRefine's layout: arrays stay on their line, and only objects indent.
fn write_indented(f: &mut Formatter<'_>, json: &Json<'_>, indent: usize) -> fmt::Result {
    let new_line = |f: &mut Formatter<'_>, indent: usize| {
        f.write_str("\n").and_then(|()| f.write_str(&"  ".repeat(indent)))
    };
    match *json {
        Json::Missing => f.write_str("null"),
        Json::Array(items) => {
            f.write_str("[")?;
            for (index, item) in items.iter().enumerate() {
                f.write_str(if index == 0 { " " } else { ", " })?;
                with_stack(|| write_indented(f, item, indent))?;
            }
            f.write_str(" ]")
        }
        Json::Object([]) => f.write_str("{ }"),
        Json::Object(members) => {
            for (index, (key, member)) in members.iter().enumerate() {
                f.write_str(if index == 0 { "{" } else { "," })?;
                new_line(f, indent + 1)?;
                write_json_text(f, key)?;
                f.write_str(" : ")?;
                with_stack(|| write_indented(f, member, indent + 1))?;
            }
            new_line(f, indent)?;
            f.write_str("}")
        }
        _ => write!(f, "{json}"),
    }
}
