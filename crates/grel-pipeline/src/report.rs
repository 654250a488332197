//! What happened in a run.

use std::fmt;

use grel_table::internal::{Note, counted};
use grel_value::internal::{Advice, Quoted, Remedy, Terms, Val};
use serde_json::json;

use crate::error::{Problem, worded_problems};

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
    /// Those of the notes that have advice. The released `notes` can hold only their text.
    pub(crate) advised_notes: Vec<Note>,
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
    /// How many of the blank cells only stayed blank, which is no failure.
    pub stayed_blank: u64,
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
    /// A pivot put a later value in the place of a different one.
    ValueOverwritten,
    /// A pivot dropped a value or a note whose key is blank.
    ValueWithoutKey,
    /// A join took a cell from a row that has a blank key, but seems to be a record of its own.
    JoinedAcrossRecords,
    /// A join found no cell to join to another.
    NothingToJoin,
    /// A sort by date or by number found some cells that are none, and did not sort those.
    NotSorted,
    /// A sort by number compared an integer without its last digits.
    SortedInexactly,
    /// An integer became a float, and lost its last digits.
    RoundedInteger,
    /// `sum` passed over text.
    TextNotSummed,
    /// `toDate` read a date before 15 October 1582 in the Julian calendar, so it prints as another day.
    JulianDate,
    /// A removal or a sort of single rows parted a row from the first row of its record.
    RecordTornApart,
    /// A row was removed as a duplicate only because it is blank in the columns that were compared.
    BlankDuplicate,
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
    /// Internal: what the user could do about this cell.
    #[doc(hidden)]
    pub advice: Vec<Advice>,
}

impl TroubleKind {
    /// A stable name, such as `cell-error`.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    /// Internal: the option that avoids this kind of trouble, if there is one.
    #[doc(hidden)]
    pub fn advice(self) -> Option<Advice> {
        Some(match self {
            TroubleKind::TextAsNumber => Advice::new(", or ", Remedy::option("guess-types"), ""),
            TroubleKind::SpacesAtEnds => {
                Advice::new("; if OpenRefine trimmed them on import, add ", Remedy::option("trim"), "")
            }
            TroubleKind::NotCached => {
                Advice::new("; a run without ", Remedy::UnsetOption("offline"), " asks for the rest")
            }
            TroubleKind::FalseDuplicate => {
                Advice::new("; ", Remedy::option("exact-duplicates"), " keeps such rows")
            }
            _ => return None,
        })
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
                "had day and month read in the opposite order to the others; give toDate the pattern of these dates, and run it only on the cells that are spelled so",
            ),
            DateRolledOver => ("date-rolled-over", "date", "did not exist, and rolled over to a later day"),
            TextAsNumber => ("text-as-number", "row", "had text where a number is needed; use toNumber()"),
            MissingColumn => ("missing-column", "row", "read a column that the table in cross does not have"),
            NothingToSort => (
                "nothing-to-sort",
                "cell",
                "could not be sorted, and neither could any other; first make dates with toDate(), or numbers with toNumber()",
            ),
            SpacesAtEnds => {
                ("spaces-at-ends", "cell", "missed an edit or a choice only by spaces at the ends")
            }
            RequestFailed => ("request-failed", "cell", "had a request that failed"),
            NotCached => ("not-cached", "cell", "had no answer in the cache"),
            HostNotAllowed => ("host-not-allowed", "cell", "needed a host that is not allowed"),
            ValueOverwritten => (
                "value-overwritten",
                "value",
                "got overwritten, since a key came again in rows that agree in all other columns; first add a column that tells those rows apart",
            ),
            ValueWithoutKey => {
                ("value-without-key", "value", "had a blank key, and got dropped; first fill the key column")
            }
            RecordTornApart => (
                "record-torn-apart",
                "row",
                "got parted from the first row of its record, and may now count as part of another; first fill the key column down, or work on whole records",
            ),
            BlankDuplicate => (
                "blank-duplicate",
                "removed row",
                "had only blanks in the columns that were compared; to keep such rows, choose those that are not blank first",
            ),
            JoinedAcrossRecords => (
                "joined-across-records",
                "cell",
                "moved to the record above from a row that may be a record of its own; if it is, first fill its blank key, or put a column with no blanks first",
            ),
            NothingToJoin => (
                "nothing-to-join",
                "cell",
                "had nothing to be joined to; only a row whose key is blank joins the row above, so first blank down the key column, which is usually the first",
            ),
            NotSorted => (
                "not-sorted",
                "cell",
                "could not be sorted with the others; first make dates with toDate(), or numbers with toNumber()",
            ),
            SortedInexactly => (
                "sorted-inexactly",
                "integer",
                "had too many digits to be compared exactly, and may be out of order; pad with zeros to one length, and sort as text",
            ),
            RoundedInteger => (
                "rounded-integer",
                "cell",
                "had a long integer that became a float, which loses the last digits; keep ids as text",
            ),
            TextNotSummed => (
                "text-not-summed",
                "row",
                "had text that sum() left out; make numbers first, as in forEach(items, item, item.toNumber()).sum()",
            ),
            JulianDate => (
                "julian-date",
                "date",
                "moved by some days, since toDate reads dates before 15 October 1582 as Julian; keep such dates as text, or read them in the form 1492-10-12T00:00:00Z",
            ),
            FalseDuplicate => {
                ("false-duplicate", "removed row", "only shared a hash with an earlier one, as in OpenRefine")
            }
        }
    }
}

impl Trouble {
    /// Whether it deserves a warning, and fails a strict run. Blank cells that stayed blank do not.
    pub fn is_warning(&self) -> bool {
        self.count > self.stayed_blank
    }
}

impl Report {
    /// One line for all the troubles that are no warnings, if there are any.
    pub fn note_on_blanks(&self) -> Option<String> {
        let mut cells = 0;
        let mut steps = Vec::new();
        for trouble in self.troubles.iter().filter(|trouble| !trouble.is_warning()) {
            cells += trouble.count;
            steps.extend(trouble.step.as_ref().map(|step| step.number.to_string()));
        }
        let place = match steps.len() {
            0 => String::new(),
            1 => format!(" in step {}", steps[0]),
            2..=8 => format!(" in steps {}", steps.join(", ")),
            many => format!(" in {many} steps"),
        };
        (cells > 0).then(|| format!("{} stayed blank{place}", counted(cells, "blank cell")))
    }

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
        let troubles =
            self.troubles.iter().map(|Trouble { step, kind, count, blank, stayed_blank, samples }| {
                let samples = samples.iter().map(
                    |sample| json!({"row": sample.row, "value": sample.value, "message": sample.message}),
                );
                json!({
                    "step": number(step), "op": operation(step),
                    "kind": kind.name(), "count": count, "blank": blank, "stayed_blank": stayed_blank,
                    "samples": samples.collect::<Vec<_>>(),
                })
            });
        let report = json!({
            "version": 1, "rows_in": self.rows_in, "rows_out": self.rows_out, "notes": self.notes,
            "warnings": warnings.collect::<Vec<_>>(), "troubles": troubles.collect::<Vec<_>>(),
        });
        format!("{report:#}\n")
    }
}

/// Internal.
#[doc(hidden)]
impl Report {
    pub fn add_note(&mut self, note: Note) {
        self.notes.push(note.text.clone());
        if !note.advice.is_empty() {
            self.advised_notes.push(note);
        }
    }

    /// The notes, each with its advice.
    pub fn notes_with_advice(&self) -> Vec<Note> {
        let mut notes = Vec::new();
        for text in &self.notes {
            let advised = self.advised_notes.iter().find(|note| note.text == *text);
            notes.push(advised.cloned().unwrap_or_else(|| Note::remark(text)));
        }
        notes
    }

    /// A copy whose notes, warnings and samples have their advice written out in a front end's terms.
    pub fn worded(&self, terms: Terms) -> Report {
        let mut troubles = self.troubles.clone();
        for sample in troubles.iter_mut().flat_map(|trouble| &mut trouble.samples) {
            sample.message = terms.describe(&sample.message, &sample.advice);
            sample.advice.clear();
        }
        Report {
            notes: self.notes_with_advice().iter().map(|note| note.describe(terms)).collect(),
            warnings: worded_problems(&self.warnings, terms),
            troubles,
            advised_notes: Vec::new(),
            ..*self
        }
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
        self.write(f, Terms::NONE)
    }
}

impl Trouble {
    /// Internal: the trouble as it prints, with the advice in a front end's terms.
    #[doc(hidden)]
    pub fn describe(&self, terms: Terms) -> String {
        fmt::from_fn(|f| self.write(f, terms)).to_string()
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, terms: Terms) -> fmt::Result {
        if let Some(step) = &self.step {
            write!(f, "{step}: ")?;
        }
        if !self.is_warning() {
            return write!(f, "{} stayed blank", counted(self.count, "blank cell"));
        }
        let (_, noun, predicate) = self.kind.words();
        let count = self.count - self.stayed_blank;
        write!(f, "{} {}", counted(count, noun), terms.describe(predicate, self.kind.advice().as_slice()))?;
        match self.blank.saturating_sub(self.stayed_blank) {
            0 => {}
            all if all == count => write!(f, " ({} blank)", if all == 1 { "it was" } else { "all were" })?,
            some => write!(f, " ({some} of them blank)")?,
        }
        if self.stayed_blank > 0 {
            write!(f, ", and {} stayed blank", counted(self.stayed_blank, "blank cell"))?;
        }
        for sample in &self.samples {
            write!(f, "\n  {}", terms.describe(sample, &sample.advice))?;
        }
        Ok(())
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
            advice: Vec::new(),
        }
    }

    /// A sample of a filled cell, with a reason in the place of a result.
    pub(crate) fn because(row: u64, value: Val<'_>, why: impl fmt::Display) -> Sample {
        Sample {
            row,
            value: Some(cut_short(value.plain().to_string())),
            message: cut_short(why.to_string()),
            advice: Vec::new(),
        }
    }
}

pub(crate) fn is_empty(value: Val<'_>) -> bool {
    matches!(value, Val::Null | Val::Text(""))
}

fn cut_short(text: String) -> String {
    if text.len() > 300 { format!("{}…", &text[..text.floor_char_boundary(300)]) } else { text }
}
