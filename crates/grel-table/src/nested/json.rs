//! JSON as events. serde_json would round a long number, and refuse Python's `NaN`, before we saw them.

use std::io::BufRead;

use grel_value::internal::{Arena, Val};

use super::json_tokens::{Tokens, is_scalar, malformed};
use super::{Event, Listener, check_depth};
use crate::{Error, TableLimits, json};

/// The name of an object or an array that follows no key.
pub(super) const NAMELESS: &str = "_";

#[derive(Clone, Copy, PartialEq)]
enum Next {
    Value,
    /// A value or a key, or at once the closing bracket.
    First,
    Key,
    Colon,
    /// The value of a key.
    Member,
    Comma,
}

/// Several documents may follow each other, as in JSON Lines. As in OpenRefine, a value in an array goes by the
/// latest name before it.
pub(super) fn walk(
    input: impl BufRead,
    first_line: u64,
    limits: TableLimits,
    listener: &mut impl Listener,
) -> Result<(), Error> {
    let mut tokens = Tokens::new(input, limits);
    tokens.line = first_line;
    let mut closers = Vec::new();
    let mut next = Next::Value;
    let mut name = NAMELESS.to_owned();
    let arena = Arena::unlimited();
    while let Some(first) = tokens.next()? {
        let line = tokens.line;
        let in_object = closers.last() == Some(&b'}');
        let wants_key = next == Next::Key || next == Next::First && in_object;
        let wants_value = !wants_key && matches!(next, Next::Value | Next::First | Next::Member);
        let text;
        let event = match first {
            b'"' if wants_key => {
                name.clear();
                name.push_str(&tokens.string()?);
                next = Next::Colon;
                continue;
            }
            b':' if next == Next::Colon => {
                next = Next::Member;
                continue;
            }
            b',' if next == Next::Comma => {
                next = if in_object { Next::Key } else { Next::Value };
                continue;
            }
            b'}' | b']' if matches!(next, Next::First | Next::Comma) && closers.last() == Some(&first) => {
                closers.pop();
                Event::End
            }
            b'{' | b'[' if wants_value => {
                closers.push(if first == b'{' { b'}' } else { b']' });
                check_depth(closers.len(), line)?;
                if next != Next::Member {
                    NAMELESS.clone_into(&mut name);
                }
                if first == b'[' { Event::StartArray(&name) } else { Event::Start(&name) }
            }
            b'"' if wants_value => {
                text = tokens.string()?;
                Event::Value(Some(&name), Val::Text(&text))
            }
            _ if wants_value && is_scalar(tokens.text()?) => {
                Event::Value(Some(&name), json::cell(tokens.text()?, &arena))
            }
            _ => return Err(tokens.out_of_place()),
        };
        next = match event {
            Event::Start(_) | Event::StartArray(_) => Next::First,
            _ if closers.is_empty() => Next::Value,
            _ => Next::Comma,
        };
        if listener.on_event(event, line)?.is_break() {
            return Ok(());
        }
    }
    if closers.is_empty() { Ok(()) } else { Err(malformed(tokens.line, "it ends too soon".into())) }
}
