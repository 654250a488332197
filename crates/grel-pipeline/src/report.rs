//! What happened in a run.

use std::fmt;

use grel_value::internal::{Quoted, Val};
use serde_json::json;

use crate::error::Problem;

/// What happened in a run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// Rows read.
    pub rows_in: u64,
    /// Rows written.
    pub rows_out: u64,
    /// What was guessed about the input, and the like.
    pub notes: Vec<String>,
    /// What looked wrong in the recipe.
    pub warnings: Vec<Problem>,
    /// What went wrong in the rows, in the order of the steps.
    pub troubles: Vec<Trouble>,
}

/// Names a step, as in `step 3 (core/text-transform)`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StepName {
    /// Counted from 1.
    pub number: usize,
    /// The value of its `op`.
    pub operation: String,
}

/// One kind of thing that went wrong in one step.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trouble {
    /// The step, unless the run was of a lone expression.
    pub step: Option<StepName>,
    /// What went wrong.
    pub kind: TroubleKind,
    /// In how many cells.
    pub count: u64,
    /// How many of those cells were blank.
    pub blank: u64,
    /// The first few, with blank cells only if there are no others.
    pub samples: Vec<Sample>,
}

/// The kinds of [`Trouble`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum TroubleKind {
    /// An expression gave an error.
    CellError,
    /// An expression gave an array, or something else that a cell cannot hold.
    NotStorable,
    /// A facet or a condition gave an error.
    ConditionError,
    /// A condition gave neither true nor false.
    NotBoolean,
    /// `cross` found no row.
    CrossMiss,
    /// `toDate` read some dates month first and others day first. The count is of the rarer order.
    MixedDayOrder,
    /// `toDate` turned a date that does not exist into a later one.
    DateRolledOver,
    /// A row was removed as a duplicate only because its hash was that of another.
    FalseDuplicate,
    /// An operator or a range facet was given text, and would have done otherwise with a number.
    TextAsNumber,
    /// A column was read from a row that `cross` found, and its table has no such column.
    MissingColumn,
    /// A sort by date or by number found none in its column, so it did not sort by it.
    NothingToSort,
    /// An edit or a facet's choice would have matched a cell but for the spaces at its ends.
    SpacesAtEnds,
    /// A request got an error status, no response, or one that makes no sense.
    RequestFailed,
    /// The run was offline, and the cache had no answer.
    NotCached,
    /// An address, or a redirect, led to a host that was not allowed.
    HostNotAllowed,
}

/// One cell that had trouble.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sample {
    /// The row of the input that it came from, counted from 1 below the header, or 0 if that is not known.
    pub row: u64,
    /// What was in the cell, cut short, or `None` if it was blank.
    pub value: Option<String>,
    /// The error, or else the result.
    pub message: String,
}

impl TroubleKind {
    /// A stable name, such as `cell-error`.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    /// The name, the thing that is counted, and what is said of it.
    fn words(self) -> (&'static str, &'static str, &'static str) {
        use TroubleKind::*;
        match self {
            CellError => ("cell-error", "cell", "failed"),
            NotStorable => (
                "not-storable",
                "result",
                "could not be stored; a cell cannot hold an array, so use join() or an index",
            ),
            ConditionError => ("condition-error", "row", "gave an error in the condition"),
            NotBoolean => ("not-boolean", "row", "gave neither true nor false, which counts as false"),
            CrossMiss => ("cross-miss", "key", "had no match in cross"),
            MixedDayOrder => (
                "mixed-day-order",
                "date",
                "had day and month read in the opposite order to the others; give toDate a pattern such as \"dd/MM/yyyy\"",
            ),
            DateRolledOver => ("date-rolled-over", "date", "did not exist, and rolled over to a later day"),
            TextAsNumber => (
                "text-as-number",
                "row",
                "had text where a number is needed; use toNumber(), or --guess-types",
            ),
            MissingColumn => ("missing-column", "row", "read a column that the table in cross does not have"),
            NothingToSort => (
                "nothing-to-sort",
                "cell",
                "could not be sorted, and neither could any other; first make dates with toDate(), or numbers with toNumber()",
            ),
            SpacesAtEnds => (
                "spaces-at-ends",
                "cell",
                "missed an edit or a choice only by spaces at the ends; if OpenRefine trimmed them on import, add --trim",
            ),
            RequestFailed => ("request-failed", "cell", "had a request that failed"),
            NotCached => (
                "not-cached",
                "cell",
                "had no answer in the cache; a run without --offline asks for the rest",
            ),
            HostNotAllowed => ("host-not-allowed", "cell", "needed a host that is not allowed"),
            FalseDuplicate => (
                "false-duplicate",
                "removed row",
                "only shared a hash with an earlier one, as in OpenRefine; --exact-duplicates keeps such rows",
            ),
        }
    }
}

impl Report {
    /// The report as a JSON object, which `docs/recipes.md` describes.
    pub fn to_json(&self) -> String {
        let number = |step: &Option<StepName>| step.as_ref().map(|step| step.number);
        let operation = |step: &Option<StepName>| step.as_ref().map(|step| step.operation.clone());
        let warnings = self.warnings.iter().map(|Problem { step, diagnostic, .. }| {
            json!({
                "step": number(step), "op": operation(step),
                "name": diagnostic.name, "message": diagnostic.message, "help": diagnostic.help,
            })
        });
        let troubles = self.troubles.iter().map(|Trouble { step, kind, count, blank, samples }| {
            let samples = samples
                .iter()
                .map(|sample| json!({"row": sample.row, "value": sample.value, "message": sample.message}));
            json!({
                "step": number(step), "op": operation(step),
                "kind": kind.name(), "count": count, "blank": blank, "samples": samples.collect::<Vec<_>>(),
            })
        });
        let report = json!({
            "version": 1, "rows_in": self.rows_in, "rows_out": self.rows_out, "notes": self.notes,
            "warnings": warnings.collect::<Vec<_>>(), "troubles": troubles.collect::<Vec<_>>(),
        });
        format!("{report:#}\n")
    }
}

impl fmt::Display for StepName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "step {}", self.number)?;
        if self.operation.is_empty() { Ok(()) } else { write!(f, " ({})", self.operation.escape_debug()) }
    }
}

impl fmt::Display for Trouble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(step) = &self.step {
            write!(f, "{step}: ")?;
        }
        let (_, noun, predicate) = self.kind.words();
        write!(f, "{} {noun}{} {predicate}", self.count, if self.count == 1 { "" } else { "s" })?;
        match self.blank {
            0 => {}
            all if all == self.count => {
                write!(f, " ({} blank)", if all == 1 { "it was" } else { "all were" })?
            }
            some => write!(f, " ({some} of them blank)")?,
        }
        self.samples.iter().try_for_each(|sample| write!(f, "\n  {sample}"))
    }
}

impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.row, &self.value) {
            (0, Some(value)) => write!(f, "{}: {}", Quoted(value), self.message),
            (0, None) => f.write_str(&self.message),
            (row, Some(value)) => write!(f, "row {row}, {}: {}", Quoted(value), self.message),
            (row, None) => write!(f, "row {row}: {}", self.message),
        }
    }
}

impl Sample {
    pub(crate) fn new(row: u64, value: Val<'_>, result: Val<'_>) -> Sample {
        let message = if result.is_error() { result.to_string() } else { format!("{result:?}") };
        Sample {
            row,
            value: (!is_empty(value)).then(|| cut_short(value.to_string())),
            message: cut_short(message),
        }
    }
}

pub(crate) fn is_empty(value: Val<'_>) -> bool {
    matches!(value, Val::Null | Val::Text(""))
}

fn cut_short(text: String) -> String {
    if text.len() > 300 { format!("{}…", &text[..text.floor_char_boundary(300)]) } else { text }
}
