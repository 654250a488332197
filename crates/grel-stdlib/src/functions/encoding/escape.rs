//! The modes of `escape`.

use std::fmt::{self, Write};

use grel_value::internal::{Arena, TextBuf};

use super::entities;

pub(super) fn escape<'a>(text: &'a str, mode: &str, arena: &'a Arena) -> &'a str {
    match mode {
        "html" => rewrite(text, arena, |c| c.is_ascii() && !matches!(c, '"' | '&' | '<' | '>'), html),
        "xml" => rewrite(text, arena, |c| is_printable(c) && !matches!(c, '"' | '&' | '<' | '>' | '\''), xml),
        "javascript" => {
            rewrite(text, arena, |c| is_printable(c) && !matches!(c, '"' | '\'' | '\\' | '/'), javascript)
        }
        "csv" => csv(text, arena),
        "urlpath" => rewrite(text, arena, is_safe_in_path, percent),
        "urlfragment" => rewrite(text, arena, |c| is_safe_in_path(c) || c == '?', percent),
        _ => rewrite(text, arena, is_safe_in_form, |out, c| match c {
            ' ' => out.write_char('+'),
            _ => percent(out, c),
        }),
    }
}

/// Hands each character that is not plain to `write`. Text that is all plain is not copied.
fn rewrite<'a>(
    text: &'a str,
    arena: &'a Arena,
    is_plain: impl Fn(char) -> bool,
    write: impl Fn(&mut TextBuf<'a>, char) -> fmt::Result,
) -> &'a str {
    let Some(first) = text.find(|c| !is_plain(c)) else { return text };
    let mut out = arena.text_buf(text.len() + 16);
    out.push_str(&text[..first]);
    // The only failure is an overrun, which the arena remembers.
    _ = text[first..]
        .chars()
        .try_for_each(|c| if is_plain(c) { out.write_char(c) } else { write(&mut out, c) });
    out.finish()
}

fn is_printable(character: char) -> bool {
    matches!(character, ' '..='~')
}

fn is_safe_in_form(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '-' | '_' | '.' | '*')
}

fn is_safe_in_path(character: char) -> bool {
    is_safe_in_form(character) || matches!(character, '~' | '!' | '$' | '&'..='/' | ':' | ';' | '=' | '@')
}

fn html(out: &mut TextBuf<'_>, character: char) -> fmt::Result {
    match entities::name(character) {
        Some(name) => write!(out, "&{name};"),
        None => out.write_char(character),
    }
}

/// XML 1.1, which cannot hold three characters at all.
fn xml(out: &mut TextBuf<'_>, character: char) -> fmt::Result {
    match character {
        '\'' => out.write_str("&apos;"),
        '"' | '&' | '<' | '>' => html(out, character),
        '\0' | '\u{FFFE}' | '\u{FFFF}' => Ok(()),
        '\t' | '\n' | '\r' | '\u{85}' | '\u{A0}'.. => out.write_char(character),
        _ => write!(out, "&#{};", u32::from(character)),
    }
}

fn javascript(out: &mut TextBuf<'_>, character: char) -> fmt::Result {
    match character {
        '\u{8}' => out.write_str("\\b"),
        '\t' => out.write_str("\\t"),
        '\n' => out.write_str("\\n"),
        '\u{C}' => out.write_str("\\f"),
        '\r' => out.write_str("\\r"),
        '\u{7F}' => out.write_char(character),
        ' '..='~' => write!(out, "\\{character}"),
        _ => character.encode_utf16(&mut [0; 2]).iter().try_for_each(|unit| write!(out, "\\u{unit:04X}")),
    }
}

fn percent(out: &mut TextBuf<'_>, character: char) -> fmt::Result {
    let digit = |value: u8| char::from(b"0123456789ABCDEF"[usize::from(value)]);
    for byte in character.encode_utf8(&mut [0; 4]).bytes() {
        out.extend(['%', digit(byte >> 4), digit(byte & 15)]);
    }
    Ok(())
}

fn csv<'a>(text: &'a str, arena: &'a Arena) -> &'a str {
    if !text.contains([',', '"', '\r', '\n']) {
        return text;
    }
    let doubled = rewrite(text, arena, |c| c != '"', |out, _| out.write_str("\"\""));
    arena.print(format_args!("\"{doubled}\""))
}
