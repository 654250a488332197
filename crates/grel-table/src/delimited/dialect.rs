//! How one file writes its cells.

use super::is_line_end;

/// How one file writes its cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dialect {
    pub(crate) delimiter: u8,
    pub(super) quote: u8,
    pub(super) escape: Escape,
    /// Spaces may stand before a cell's opening quote.
    pub(super) is_spaced: bool,
    /// A line that starts with `#` is no row.
    pub(super) has_comments: bool,
    /// The file's own line end where it is not LF. In a quoted cell it reads as LF, as in OpenRefine.
    pub(super) line_end: Option<&'static str>,
}

/// What makes a special character text. A doubled quote always does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Escape {
    None,
    /// This character, inside quotes, as Spark writes it.
    InQuotes(u8),
    /// This character, inside and outside quotes, as MySQL and Python write it.
    Everywhere(u8),
    /// `\t`, `\n`, `\r` and `\\`, as in OpenRefine's TSV.
    Letters,
}

impl Dialect {
    /// Turns quoting off, since no UTF-8 text holds this byte.
    pub(super) const NO_QUOTE: u8 = 0xFE;

    /// The dialect of RFC 4180, with this delimiter.
    pub(super) fn usual(delimiter: u8) -> Dialect {
        Dialect {
            delimiter,
            quote: b'"',
            escape: Escape::None,
            is_spaced: false,
            has_comments: false,
            line_end: None,
        }
    }

    /// How OpenRefine reads and writes text with tabs.
    pub(super) fn openrefine_tsv() -> Dialect {
        Dialect { escape: Escape::Letters, ..Dialect::usual(b'\t').without_quotes() }
    }

    pub(super) fn without_quotes(self) -> Dialect {
        Dialect { quote: Dialect::NO_QUOTE, ..self }
    }

    pub(crate) fn has_quotes(self) -> bool {
        self.quote != Dialect::NO_QUOTE
    }

    pub(super) fn quotes_as_usual(self) -> bool {
        self.quote == b'"' && self.escape == Escape::None
    }

    /// The dialect without the comments and escapes that these rows do not have, since those rule out reading by words.
    pub(super) fn as_needed(mut self, rows: &[u8]) -> Dialect {
        let starts_line = |at: usize| at == 0 || is_line_end(rows[at - 1]);
        self.has_comments = self.has_comments && memchr::memchr_iter(b'#', rows).any(starts_line);
        if self.escape_inside().is_some_and(|escape| memchr::memchr(escape, rows).is_none()) {
            self.escape = Escape::None;
        }
        self
    }

    /// As much of some text as can be read by words: all of it, or none.
    #[inline(always)]
    pub(super) fn by_words(self, text: &[u8]) -> &[u8] {
        if self.has_comments || self.escape_inside().is_some() { &[] } else { text }
    }

    pub(super) fn is_comment(self, row: &[u8]) -> bool {
        self.has_comments && row.starts_with(b"#")
    }

    pub(super) fn escape_inside(self) -> Option<u8> {
        match self.escape {
            Escape::InQuotes(escape) | Escape::Everywhere(escape) => Some(escape),
            Escape::None | Escape::Letters => None,
        }
    }

    pub(super) fn escape_outside(self) -> Option<u8> {
        if let Escape::Everywhere(escape) = self.escape { Some(escape) } else { None }
    }

    /// Whether an escape before this byte is one. Any other stays, so that `C:\temp` loses nothing.
    pub(super) fn is_escapable(self, byte: u8) -> bool {
        byte == self.quote
            || byte == self.delimiter
            || is_line_end(byte)
            || Some(byte) == self.escape_inside()
    }
}
