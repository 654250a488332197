//! What the user should know of how a table was read.

use std::fmt::{self, Display, Formatter};

/// A guess or a finding. Its text names the flag that overrides it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub text: String,
    pub kind: NoteKind,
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

    pub(crate) fn note(self, text: String) -> Note {
        Note { text, kind: self }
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
