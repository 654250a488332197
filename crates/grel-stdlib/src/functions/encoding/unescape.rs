//! The modes of `unescape`.

use grel_java::uri::percent_decode;
use grel_java::utf16;
use grel_value::fault;
use grel_value::internal::{Fault, Quoted};

use super::entities;
use crate::call::Call;

pub(super) fn unescape<'a>(text: &'a str, mode: &str, call: &Call<'a, '_>) -> Result<&'a str, Fault<'a>> {
    match mode {
        "html" => expand(text, b'&', call, |rest| reference(rest, entities::code)),
        "xml" => expand(text, b'&', call, |rest| reference(rest, xml_entity)),
        "javascript" => expand(text, b'\\', call, |rest| Some(backslash(rest))),
        "csv" => csv(text, call),
        _ => percent_decode(text, ' ', call.arena)
            .map_err(|rest| fault!(call, "`%` needs two hexadecimal digits, at {}", Quoted(rest))),
    }
}

/// What follows an escape's first character.
enum Escape {
    /// A code point or half a surrogate pair, and the bytes that spell it.
    Code(u32, usize),
    /// The first character is dropped and that is all.
    Dropped,
    Invalid(&'static str),
}

/// Replaces each escape that starts with `mark`. Where `read` finds none, the mark stays.
fn expand<'a>(
    text: &'a str,
    mark: u8,
    call: &Call<'a, '_>,
    read: impl Fn(&str) -> Option<Escape>,
) -> Result<&'a str, Fault<'a>> {
    if !text.as_bytes().contains(&mark) {
        return Ok(text);
    }
    let mut out = call.arena.text_buf(text.len());
    let mut rest = text;
    // The first half of a surrogate pair, and the length of the text after its stand-in.
    let mut first_half: Option<(u32, usize)> = None;
    while let Some(start) = memchr::memchr(mark, rest.as_bytes()) {
        out.push_str(&rest[..start]);
        let escape = Quoted(&rest[start..]);
        rest = &rest[start + 1..];
        match read(rest) {
            None => out.push(mark.into()),
            Some(Escape::Dropped) => {}
            Some(Escape::Invalid(reason)) => return Err(fault!(call, "{reason}, at {escape}")),
            Some(Escape::Code(mut code, length)) => {
                rest = &rest[length..];
                if let (Some((high, end)), 0xDC00..=0xDFFF) = (first_half.take(), code)
                    && end == out.len()
                {
                    // Past the budget, the stand-in may not be there.
                    call.arena.spend(1)?;
                    out.truncate(end - char::REPLACEMENT_CHARACTER.len_utf8());
                    code = utf16::join_pair(high, code);
                }
                out.push(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER));
                first_half = (0xD800..0xDC00).contains(&code).then(|| (code, out.len()));
            }
        }
    }
    out.push_str(rest);
    Ok(out.finish())
}

fn xml_entity(name: &str) -> Option<u16> {
    if name == "apos" { Some(b'\''.into()) } else { entities::code(name).filter(|&code| code < 128) }
}

fn reference(rest: &str, named: fn(&str) -> Option<u16>) -> Option<Escape> {
    let body = rest.strip_prefix('#').unwrap_or(rest);
    let (word, after) = body.split_at(body.bytes().take_while(u8::is_ascii_alphanumeric).count());
    let length = rest.len() - after.strip_prefix(';')?.len();
    if body.len() == rest.len() {
        return Some(Escape::Code(named(word)?.into(), length));
    }
    let (digits, radix) = word.strip_prefix(['x', 'X']).map_or((word, 10), |digits| (digits, 16));
    Some(match i32::from_str_radix(digits, radix).ok()? as u32 {
        code @ ..=0x10FFFF => Escape::Code(code, length),
        _ => Escape::Invalid("no character has this number"),
    })
}

fn backslash(rest: &str) -> Escape {
    let single = |character: u8| Escape::Code(character.into(), 1);
    match rest.bytes().next().unwrap_or_default() {
        b'b' => single(8),
        b't' => single(b'\t'),
        b'n' => single(b'\n'),
        b'f' => single(12),
        b'r' => single(b'\r'),
        b'\\' => single(b'\\'),
        first @ b'0'..=b'7' => {
            let digits = rest.bytes().take(if first <= b'3' { 3 } else { 2 });
            let digits = digits.take_while(|digit| matches!(digit, b'0'..=b'7'));
            let (code, length) =
                digits.fold((0, 0), |(code, length), digit| (code * 8 + u32::from(digit - b'0'), length + 1));
            Escape::Code(code, length)
        }
        b'u' => {
            let digits = rest.trim_start_matches('u');
            let digits = digits.strip_prefix('+').unwrap_or(digits);
            match digits.get(..4).and_then(|digits| i32::from_str_radix(digits, 16).ok()) {
                Some(unit) => Escape::Code((unit as u16).into(), rest.len() - digits.len() + 4),
                None => Escape::Invalid("`\\u` needs four hexadecimal digits"),
            }
        }
        _ => Escape::Dropped,
    }
}

fn csv<'a>(text: &'a str, call: &Call<'a, '_>) -> Result<&'a str, Fault<'a>> {
    if text == "\"" {
        return Err(call.fault("the text is one quotation mark, which nothing closes"));
    }
    let Some(inner) = text.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')) else {
        return Ok(text);
    };
    expand(inner, b'"', call, |rest| rest.starts_with('"').then_some(Escape::Code('"'.into(), 1)))
}
