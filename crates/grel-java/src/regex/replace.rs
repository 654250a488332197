//! Replacing matches: with plain text, or by one of Java's templates.

use grel_value::internal::{Arena, Fault, short_utf8};

use super::{Regex, Splice, halves, literal};

/// A replacement with `$1`, `${name}` or backslashes in it.
pub struct Template(Vec<Piece>);

enum Piece {
    Text(String),
    Group(usize),
}

impl Regex {
    /// Replaces every match with the same text.
    #[inline]
    pub fn replace_with_text<'a>(
        &self,
        text: &'a str,
        replacement: &str,
        arena: &'a Arena,
    ) -> Result<&'a str, Fault<'a>> {
        if let Some(result) = self.engine.replace_bytes(text, replacement, arena) {
            return Ok(result);
        }
        let mut result = Splice::new(text, arena);
        self.each_match(text, arena, |found| {
            result.replace(found.range(), replacement);
            true
        })?;
        Ok(result.finish())
    }

    /// Replaces every match with what the template makes of it.
    pub fn replace<'a>(
        &self,
        text: &'a str,
        Template(pieces): &Template,
        arena: &'a Arena,
    ) -> Result<&'a str, Fault<'a>> {
        let mut result = Splice::new(text, arena);
        self.each_match(text, arena, |found| {
            result.remove(found.range());
            for piece in pieces {
                match piece {
                    Piece::Text(text) => result.output().push_str(text),
                    Piece::Group(group) => result.copy(found.group(*group).unwrap_or_default()),
                }
            }
            arena.spend(pieces.len() / 8).is_ok()
        })?;
        Ok(result.finish())
    }
}

/// Replaces every occurrence of `part`. An empty one occurs round each UTF-16 unit.
#[inline]
pub fn replace_literal<'a>(text: &'a str, part: &str, replacement: &str, arena: &'a Arena) -> &'a str {
    let mut next = literal::find(text, part, 0);
    if next.is_none() {
        return text;
    }
    if let &[part] = part.as_bytes()
        && text.len() <= literal::NEAR
        && let Some(result) = replace_bytes(text, |byte| byte == part, false, replacement, arena)
    {
        return result;
    }
    let mut result = Splice::new(text, arena);
    while let Some(start) = next {
        result.replace(start..start + part.len(), replacement);
        let from = if part.is_empty() { halves::unit_after(text, start) } else { start + part.len() };
        next = literal::find(text, part, from);
    }
    result.finish()
}

/// Replaces the bytes that are members, or each `run` of them, if the replacement is at most one byte. The
/// loop has no branch that depends on the text, which on a cell counts for more than copying whole pieces.
#[inline(always)]
pub(super) fn replace_bytes<'a>(
    text: &'a str,
    is_member: impl Fn(u8) -> bool,
    run: bool,
    replacement: &str,
    arena: &'a Arena,
) -> Option<&'a str> {
    let replacement = match *replacement.as_bytes() {
        [] => None,
        [byte] => Some(byte),
        _ => return None,
    };
    let output = arena.slice(text.as_bytes());
    let mut length = 0;
    let mut in_run = false;
    if let Some(replacement) = replacement {
        for byte in text.bytes() {
            let is_member = is_member(byte);
            output[length] = std::hint::select_unpredictable(is_member, replacement, byte);
            length += usize::from(!(is_member & in_run));
            in_run = is_member & run;
        }
    } else {
        for byte in text.bytes() {
            output[length] = byte;
            length += usize::from(!is_member(byte));
        }
    }
    short_utf8(&output[..length])
}

impl Template {
    /// Whether a replacement stands for itself.
    #[inline]
    pub fn is_plain(replacement: &str) -> bool {
        !replacement.bytes().any(|byte| matches!(byte, b'$' | b'\\'))
    }

    /// Roughly the bytes that a replacement takes once read.
    pub fn size(replacement: &str) -> usize {
        replacement
            .matches('$')
            .count()
            .saturating_mul(2 * size_of::<Piece>())
            .saturating_add(replacement.len())
    }

    /// Reads a replacement. Java minds a faulty one only once there is a match to replace.
    pub fn new(replacement: &str, regex: &Regex) -> Result<Template, String> {
        let mut pieces = Vec::new();
        let mut characters = replacement.chars();
        while let Some(mut character) = characters.next() {
            if character == '$' {
                let (group, rest) = reference(characters.as_str(), regex)?;
                pieces.push(Piece::Group(group));
                characters = rest.chars();
                continue;
            }
            if character == '\\' {
                character = characters.next().ok_or("it ends in a backslash; double it to insert one")?;
            }
            match pieces.last_mut() {
                Some(Piece::Text(text)) => text.push(character),
                _ => pieces.push(Piece::Text(character.into())),
            }
        }
        Ok(Template(pieces))
    }
}

/// The group that the text after a `$` names, and what follows.
fn reference<'t>(text: &'t str, regex: &Regex) -> Result<(usize, &'t str), String> {
    if let Some(braced) = text.strip_prefix('{') {
        let (name, rest) = braced.split_once('}').ok_or("a `${` is never closed")?;
        return match regex.group_names.get(name) {
            Some(&group) => Ok((group, rest)),
            None if name.parse::<usize>().is_ok() => Err(format!("braces take a name; write ${name}")),
            None => Err(format!("the pattern has no group named `{name}`")),
        };
    }
    let mut digits = text.bytes().take_while(u8::is_ascii_digit).map(|digit| usize::from(digit - b'0'));
    let mut group =
        digits.next().ok_or(r#"`$` must start a group such as $1; for a dollar sign write "\\$""#)?;
    if group > regex.groups() {
        return Err(format!("the pattern has no group {group}"));
    }
    // Further digits count only as long as there is such a group.
    let mut length = 1;
    while let Some(longer) = digits.next().map(|digit| group * 10 + digit).filter(|&it| it <= regex.groups())
    {
        group = longer;
        length += 1;
    }
    Ok((group, &text[length..]))
}
