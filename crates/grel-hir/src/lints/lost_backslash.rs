use super::quoted_regex::misread;
use super::{Analysis, Lint, Report, Severity};

pub(super) const LINT: Lint = Lint {
    name: "lost-backslash",
    severity: Severity::Warning,
    about: "In quotes only `\\t`, `\\n` and `\\r` stand for something else. Before any other letter or digit \
            the backslash is dropped, so `\"\\u00A0\"` is the five characters `u00A0`.",
    examples: &[
        "value.replace(\"\\u00A0\", \" \")",
        "value + \"\\x41\"",
        "\"C:\\data\\\\\" + value",
        "value.replace(/(a)b/, \"\\1\")",
    ],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    report.each(analysis, |report, id| {
        analysis.body.text(id)?;
        let source = analysis.source(id);
        // Before punctuation it is merely needless.
        let (offset, letter) = dropped(source).find(|(_, next)| next.is_alphanumeric())?;
        if misread(analysis, id).is_some() {
            return None;
        }
        let start = analysis.map.span(id).start + offset;
        let digits = match letter {
            'u' => 4,
            'x' => 2,
            _ => 0,
        };
        let hex = source.get(offset + 2..offset + 2 + digits).unwrap_or_default();
        let coded = u32::from_str_radix(hex, 16).ok().and_then(char::from_u32);
        let span = start..start + 1 + letter.len_utf8() + coded.map_or(0, |_| digits);
        let rest = &analysis.text[start + 1..span.end];
        let diagnostic =
            report.add(span.clone(), format!("the backslash is dropped, so this is just `{rest}`"));
        let argument = analysis.as_argument(id).map(|argument| (argument.signature.name, argument.index));
        match (coded, argument) {
            (_, Some(("unescape", 0))) => {
                diagnostic.help("write two backslashes").suggest(start..start, "\\")
            }
            (Some(coded), _) => diagnostic.help(format!(
                "write the character itself, `/\\{rest}/` to search for it, or \
                 `\"\\\\u{:04X}\".unescape(\"javascript\")`",
                u32::from(coded)
            )),
            (_, Some(("replace", 2))) if letter.is_ascii_digit() => {
                diagnostic.help(format!("for a group, write `${letter}`")).suggest(start..start + 1, "$")
            }
            _ => diagnostic.help("for a backslash, write two").suggest(start..start, "\\"),
        };
        Some(())
    });
}

/// Each backslash in the source of a text that escapes nothing special, with the character after it.
pub(super) fn dropped(source: &str) -> impl Iterator<Item = (usize, char)> {
    let mut characters = source.char_indices();
    let escapes = std::iter::from_fn(move || {
        let (offset, _) = characters.find(|&(_, character)| character == '\\')?;
        Some((offset, characters.next()?.1))
    });
    escapes.filter(|(_, next)| !"tnr\\\"'".contains(*next))
}
