//! A cell as it is shown.

use grel_value::internal::{Judgment, Val};
use serde::Serialize;
use ts_rs::TS;

use crate::visible;

/// A cell is cut after so many bytes.
const LONGEST_CELL: usize = 400;

#[derive(Clone, Debug, PartialEq, Serialize, TS)]
pub struct Cell {
    pub kind: CellKind,
    pub runs: Vec<Run>,
    /// How the cell was judged, if it was reconciled.
    pub recon: Option<Match>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum CellKind {
    Blank,
    Text,
    Number,
    Boolean,
    Date,
    Error,
    Other,
}

/// A part of a cell's text.
#[derive(Clone, Debug, PartialEq, Serialize, TS)]
pub struct Run {
    pub text: String,
    /// Whether the text stands for something that cannot be seen, such as a stray space.
    pub is_sign: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, TS)]
pub struct Match {
    pub is_matched: bool,
    pub label: String,
}

impl Cell {
    pub(super) fn of(value: Val<'_>) -> Cell {
        let plain = value.plain();
        let kind = match plain {
            Val::Null => return Cell { kind: CellKind::Blank, runs: Vec::new(), recon: None },
            Val::Text(_) => CellKind::Text,
            Val::Int(..) | Val::Float(_) => CellKind::Number,
            Val::Bool(_) => CellKind::Boolean,
            Val::Date(_) => CellKind::Date,
            Val::Error(_) => CellKind::Error,
            _ => CellKind::Other,
        };
        let text = if kind == CellKind::Other { format!("{plain:?}") } else { plain.to_string() };
        let mut runs = Vec::new();
        for (part, is_sign) in visible::runs(&text[..text.floor_char_boundary(LONGEST_CELL)]) {
            runs.push(Run { text: part.into_owned(), is_sign });
        }
        if text.len() > LONGEST_CELL {
            runs.push(Run { text: "…".into(), is_sign: true });
        }
        Cell { kind, runs, recon: Match::of(value) }
    }

    /// The text of the cell, with its signs.
    pub fn text(&self) -> String {
        self.runs.iter().map(|run| run.text.as_str()).collect()
    }
}

impl Match {
    fn of(value: Val<'_>) -> Option<Match> {
        let recon = value.recon()?;
        if recon.judgment == Judgment::Matched
            && let Some(entity) = recon.matched
        {
            let label = format!("{} ({})", entity.name.unwrap_or_default(), entity.id);
            return Some(Match { is_matched: true, label });
        }
        let label = if recon.judgment == Judgment::New { "new" } else { "no match" };
        Some(Match { is_matched: false, label: label.into() })
    }
}
