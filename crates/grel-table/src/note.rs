//! What the user should know of how a table was read.

use std::fmt::{self, Display, Formatter};

use grel_value::internal::{Advice, Terms};

/// A guess or a finding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    /// A whole sentence, with neither a capital nor a full stop.
    pub text: String,
    pub kind: NoteKind,
    /// How to override the guess, or to act on the finding.
    pub advice: Vec<Advice>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoteKind {
    /// It is no warning.
    Remark,
    /// OpenRefine would have read other cells, which matters only to a recipe that was recorded there.
    UnlikeOpenRefine,
    /// A guess left some of the file out. This is a warning, and the file must not be replaced.
    LeftOut,
    /// A row's quotes do not fit the reading, and its cells are likely wrong. This is a warning too.
    DoubtfulQuotes,
    /// Guessing types made floats of integers that are too long to be held whole. This is a warning too.
    RoundedIntegers,
    /// The row limit that a project saved leaves rows out. This is a warning too.
    SavedLimit,
}

impl NoteKind {
    /// The name of the warning, if it is one.
    pub fn warning(self) -> Option<&'static str> {
        match self {
            NoteKind::Remark | NoteKind::UnlikeOpenRefine => None,
            NoteKind::LeftOut => Some("lines-left-out"),
            NoteKind::DoubtfulQuotes => Some("doubtful-quotes"),
            NoteKind::RoundedIntegers => Some("rounded-integers"),
            NoteKind::SavedLimit => Some("saved-limit"),
        }
    }

    pub fn note(self, text: String) -> Note {
        Note { text, kind: self, advice: Vec::new() }
    }
}

impl Note {
    /// A note that is no warning.
    pub fn remark(text: impl Into<String>) -> Note {
        NoteKind::Remark.note(text.into())
    }

    pub fn advise(mut self, advice: Advice) -> Note {
        self.advice.push(advice);
        self
    }

    /// The note with the name of the file that it is about.
    pub fn within(self, name: impl Display) -> Note {
        Note { text: format!("{name}: {}", self.text), ..self }
    }

    /// The text, with the advice in a front end's terms.
    pub fn describe(&self, terms: Terms) -> String {
        terms.describe(&self.text, &self.advice)
    }
}

impl From<String> for Note {
    fn from(text: String) -> Note {
        NoteKind::Remark.note(text)
    }
}

impl Display for Note {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
