//! What both pattern languages share: runs of one letter are fields, and quotes protect letters.

use std::ops::Range;

use grel_value::internal::PatternError;

/// Bytes. A compiled pattern is many times the size of its text.
const LONGEST: usize = 10_000;

/// A field of a date pattern, such as the `MM` of `yyyy-MM`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LetterRun {
    /// The letter that is repeated.
    pub letter: char,
    /// Bytes of the pattern. Its length is the number of letters.
    pub span: Range<usize>,
}

pub(super) enum Piece<'a> {
    Letters(LetterRun),
    /// What stands between two quotes, with the quotes inside it still doubled.
    Quoted(&'a str),
    /// Any other character, and its first byte.
    Other(char, usize),
}

/// The fields of a pattern of either language, in order. A pattern with an open quote has none.
pub fn letter_runs(pattern: &str) -> impl Iterator<Item = LetterRun> {
    pieces(pattern).unwrap_or_default().into_iter().filter_map(|piece| match piece {
        Piece::Letters(run) => Some(run),
        _ => None,
    })
}

pub(super) fn pieces(pattern: &str) -> Result<Vec<Piece<'_>>, PatternError> {
    if pattern.len() > LONGEST {
        return Err(error(0..pattern.len(), format!("a date pattern may have at most {LONGEST} bytes")));
    }
    let mut pieces = Vec::new();
    let mut start = 0;
    while let Some(first) = pattern[start..].chars().next() {
        let rest = &pattern[start..];
        let length = match first {
            '\'' => quoted_length(rest).ok_or_else(|| {
                error(start..pattern.len(), "a quote is never closed; write '' for an apostrophe")
            })?,
            'a'..='z' | 'A'..='Z' => rest.len() - rest.trim_start_matches(first).len(),
            _ => first.len_utf8(),
        };
        pieces.push(match first {
            '\'' => Piece::Quoted(&rest[1..length - 1]),
            'a'..='z' | 'A'..='Z' => Piece::Letters(LetterRun { letter: first, span: start..start + length }),
            _ => Piece::Other(first, start),
        });
        start += length;
    }
    Ok(pieces)
}

fn quoted_length(text: &str) -> Option<usize> {
    let mut end = 0;
    while text[end..].starts_with('\'') {
        end += text[end + 1..].find('\'')? + 2;
    }
    Some(end)
}

impl LetterRun {
    pub(super) fn count(&self) -> usize {
        self.span.len()
    }

    pub(super) fn unknown(&self) -> PatternError {
        let letter = self.letter;
        error(
            self.span.clone(),
            format!("`{letter}` is not a pattern letter; write '{letter}' for the letter itself"),
        )
    }
}

pub(super) fn error(span: Range<usize>, message: impl Into<String>) -> PatternError {
    PatternError { span, message: message.into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn letters_in_quotes_are_not_fields() {
        let runs: Vec<_> = letter_runs("yyyy年MM'o''clock' ''mm").map(|run| (run.letter, run.span)).collect();
        assert_eq!(runs, [('y', 0..4), ('M', 7..9), ('m', 22..24)]);
    }
}
