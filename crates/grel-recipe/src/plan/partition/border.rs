//! A place in the plan where the parts of a table must hear of each other.

use std::sync::Arc;

use grel_value::internal::{FacetCounts, Frozen, Unanswered, Val};

use super::leg::Restore;
use super::{Entry, Exit};
use crate::engine::{Batch, pack_cell, unpack_cell};
use crate::plan::Planner;

/// What the host does at a border, besides passing on the summaries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exchange {
    /// Nothing: the summaries count the rows. The next leg must run on a last part, even an empty one.
    Rows,
    /// Nothing: the summaries have the cell that carries on downwards.
    Carry,
    /// Nothing: the summaries have the most pieces that a cell splits into.
    Width,
    /// Moves the rows that have a key to the end of an earlier part, as [`Summary::moves`] says.
    Groups,
    /// Sorts the rows by their keys, stably.
    Sort,
    /// Gives each part, as notes, the first entry for each of its keys that an earlier part has too.
    Duplicates,
    /// Sums the entries by key. A later leg takes the sums as notes, and asks for those that it lacks.
    Counts,
}

/// What one part found at a border.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    part: u64,
    numbers: [u64; 2],
    cell: Option<Vec<u8>>,
}

/// What a border's probe writes down. Keys and entries are taken after each batch.
#[derive(Default)]
pub(crate) struct Findings {
    pub(super) border: usize,
    pub(super) entries: Vec<Entry>,
    pub(crate) numbers: [u64; 2],
    cell: Option<Vec<u8>>,
    /// For the first rows of the batch, or all of them.
    pub(crate) keys: Vec<Vec<u8>>,
}

/// What all the parts found at a border. It is empty when the table is in one piece.
#[derive(Default)]
pub(crate) struct Known<'p> {
    border: usize,
    summaries: &'p [Summary],
    part: u64,
    notes: &'p [Entry],
}

impl<'p> Planner<'p> {
    /// Ends a leg, if the table is in parts. `probe` sees that leg's batches in order. Only the cells, the
    /// marks and the selection pass a border.
    pub(crate) fn border(
        &mut self,
        exchange: Exchange,
        probe: impl FnMut(&mut Batch<'_>, &mut Findings) + Send + 'static,
    ) -> Known<'p> {
        if self.partition.as_ref().is_none_or(|partition| partition.exit.is_some()) {
            return Known::default();
        }
        self.check_order(exchange);
        self.is_numbered = false;
        let (slots, origins, problems) = (self.slots(), self.origins(), self.found.problems.len());
        let (Some(partition), Some(run)) = (&mut self.partition, &mut self.run) else {
            return Known::default();
        };
        let (leg, border, stages) =
            (partition.leg, partition.borders_passed, std::mem::take(&mut run.stages));
        let Some(summaries) = leg.history.get(border) else {
            let exit = Exit { exchange, probe: Box::new(probe), stages, slots, origins, problems };
            partition.exit = Some(exit).filter(|_| !partition.is_survey);
            return Known::default();
        };
        let restore = Restore::new(&slots, matches!(exchange, Exchange::Carry | Exchange::Duplicates));
        partition.borders_passed += 1;
        partition.entrance = Some(Restore::travelling(&slots));
        self.in_order(restore);
        Known { border, summaries, part: leg.part, notes: &leg.notes }
    }

    fn check_order(&mut self, exchange: Exchange) {
        let step = self.step_name(self.step);
        let is_said = (self.found.problems.iter().filter(|problem| problem.step == step))
            .any(|problem| problem.diagnostic.name == "needs-order");
        if is_said || self.partition.as_ref().is_none_or(|partition| partition.leg.is_ordered) {
            return;
        }
        let span = self.recipe.steps[self.step].span.clone();
        let guess = |what| format!("{what} in the order that the partitions happen to have");
        match exchange {
            Exchange::Width | Exchange::Counts => return,
            Exchange::Sort => self.warning("needs-order", span, guess("leaves rows that tie")),
            Exchange::Duplicates => {
                self.warning("needs-order", span, guess("keeps the duplicate that is first"))
            }
            Exchange::Rows | Exchange::Carry | Exchange::Groups => {
                self.error("needs-order", span, "depends on the order of the rows".into())
            }
        }
        .help("name a column that gives the order, with order=");
    }

    /// The counts of all the parts, as far as the host has looked them up.
    pub(crate) fn known_counts(&mut self, known: &Known<'_>) -> FacetCounts {
        let unanswered = Arc::<Unanswered>::default();
        if let Some(partition) = &mut self.partition {
            partition.unanswered.push((known.border, unanswered.clone()));
        }
        let choices = known.notes().map(|(key, rows)| (String::from_utf8_lossy(key).into(), rows as usize));
        FacetCounts::partial(choices, sum(known.summaries.iter()).map(|rows| rows as usize), unanswered)
    }
}

impl Findings {
    pub(crate) fn add(&mut self, numbers: [usize; 2]) {
        self.numbers = [0, 1].map(|place| self.numbers[place] + numbers[place] as u64);
    }

    pub(crate) fn enter(&mut self, key: &[u8], number: u64) {
        self.entries.push((entry_key(self.border, key), number));
    }

    pub(crate) fn carry(&mut self, cell: Val<'_>) {
        self.cell = Some(pack_cell(cell));
    }

    /// What [`Summary::read`] reads.
    pub(super) fn summary(&self) -> Vec<u8> {
        serde_json::json!([self.numbers, self.cell]).to_string().into()
    }
}

impl Known<'_> {
    pub(crate) fn sum_before(&self) -> [usize; 2] {
        sum(self.before()).map(|number| number as usize)
    }

    pub(crate) fn greatest(&self) -> usize {
        self.summaries.iter().map(|summary| summary.numbers[0] as usize).max().unwrap_or(0)
    }

    /// The cell that the nearest earlier part carried, or null.
    pub(crate) fn carried(&self) -> Frozen {
        let cell = self.before().filter_map(|summary| summary.cell.as_deref()).last();
        cell.map_or_else(|| Frozen::new(Val::Null), unpack_cell)
    }

    pub(crate) fn notes(&self) -> impl Iterator<Item = (&[u8], u64)> {
        let prefix = entry_key(self.border, &[]);
        self.notes.iter().filter_map(move |(key, number)| Some((key.strip_prefix(&prefix[..])?, *number)))
    }

    fn before(&self) -> impl Iterator<Item = &Summary> {
        self.summaries.iter().take_while(|summary| summary.part < self.part)
    }
}

impl Summary {
    pub fn read(part: u64, bytes: &[u8]) -> Option<Summary> {
        serde_json::from_slice(bytes).ok().map(|(numbers, cell)| Summary { part, numbers, cell })
    }

    /// For [`Exchange::Groups`]: each part whose first rows go on a group, and the part where that began.
    pub fn moves(summaries: &[Summary]) -> Vec<(u64, u64)> {
        let (mut moves, mut open) = (Vec::new(), None);
        for &Summary { part, numbers: [loose_rows, starts], .. } in summaries {
            moves.extend(open.filter(|_| loose_rows > 0).map(|open| (part, open)));
            open = if starts > 0 { Some(part) } else { open };
        }
        moves
    }
}

pub(super) fn entry_key(border: usize, key: &[u8]) -> Vec<u8> {
    [&(border as u32).to_be_bytes(), key].concat()
}

fn sum<'s>(summaries: impl Iterator<Item = &'s Summary>) -> [u64; 2] {
    summaries.fold([0; 2], |sum, summary| [0, 1].map(|place| sum[place] + summary.numbers[place]))
}
