use super::{Analysis, Lint, Report, Severity, code};
use crate::body::ExprId;

pub(super) const LINT: Lint = Lint {
    name: "quoted-regex",
    severity: Severity::Warning,
    about: "A regular expression goes between slashes. In quotes it is searched for letter by letter, and \
            its backslashes are dropped. `match` does read text as a regular expression, but after they are \
            gone.",
    examples: &[
        "value.replace(\"\\d+\", \"\")",
        "value.split(\"[0-9]\")",
        "value.replace(\"/\\\\s+/\", \" \")",
        "value.match(\"(.*)\\.(.*)\")",
    ],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    report.each(analysis, |report, id| {
        let message = misread(analysis, id)?;
        let source = analysis.source(id);
        let spelled = source[1..source.len() - 1].replace("\\\\", "\\");
        let cure = format!("/{}/", escape_slashes(between_slashes(&spelled).unwrap_or(&spelled)));
        let span = analysis.map.span(id);
        report.add(span.clone(), message).help(format!("write {}", code(&cure))).suggest(span, cure);
        Some(())
    });
}

/// What happens to a text literal that was meant as a regular expression.
pub(super) fn misread(analysis: &Analysis<'_>, id: ExprId) -> Option<&'static str> {
    let text = analysis.body.text(id)?;
    let source = analysis.source(id);
    match analysis.as_argument(id).filter(|argument| argument.index == 1)?.signature.name {
        "match" if between_slashes(text).is_some_and(looks_like_regex) => {
            Some("in quotes, the slashes are part of the pattern")
        }
        "match" => super::lost_backslash::dropped(source)
            .any(|(_, next)| next.is_ascii_alphanumeric() || ".[](){}*+?|^$".contains(next))
            .then_some("in quotes, this pattern loses its backslashes"),
        "replace" | "split" | "contains" | "find" | "partition" | "rpartition" => {
            looks_like_regex(source).then_some("in quotes, this is plain text and not a regular expression")
        }
        _ => None,
    }
}

/// Only marks that hardly occur in data count: `(`, `[`, `.`, `|` and `$` are everyday characters.
fn looks_like_regex(spelled: &str) -> bool {
    let bytes = spelled.as_bytes();
    // Not the `\d` of `C:\data`.
    let has_class = (0..bytes.len()).any(|start| match bytes[start..] {
        [b'\\', b'p', b'{', ..] => true,
        [b'\\', class, ref rest @ ..] => {
            b"dDsSwW".contains(&class) && !rest.first().is_some_and(u8::is_ascii_alphabetic)
        }
        _ => false,
    });
    has_class
        || ["0-9]", "a-z]", "A-Z]", "[^", "(.*", "(.+", ".*$", "^.*", "(?i)", "(?:"]
            .iter()
            .any(|mark| spelled.contains(mark))
}

fn between_slashes(text: &str) -> Option<&str> {
    text.strip_prefix('/')?.strip_suffix('/').filter(|pattern| !pattern.is_empty())
}

fn escape_slashes(pattern: &str) -> String {
    let mut escaped = String::new();
    let mut after_backslash = false;
    for character in pattern.chars() {
        if character == '/' && !after_backslash {
            escaped.push('\\');
        }
        escaped.push(character);
        after_backslash = !after_backslash && character == '\\';
    }
    if after_backslash { escaped + "\\" } else { escaped }
}
