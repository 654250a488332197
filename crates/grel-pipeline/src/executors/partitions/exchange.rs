//! What partitions tell each other between two passes.

use std::sync::Arc;

use grel_value::internal::{FacetCounts, Frozen, Unanswered, Val};

use super::Partition;
use crate::engine::{pack_cell, unpack_cell};
use crate::executors::operators::{NO_MEASURES, greatest};
use crate::plan::Measures;

/// What the host does between two passes, besides passing on the summaries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exchange {
    /// Nothing: the summaries count the rows. The next pass must run on a last partition, even an empty one.
    Rows,
    /// Nothing: the summaries have the cell that carries on downwards.
    Carry,
    /// Nothing: the summaries have some greatest numbers, such as the most pieces that a cell splits into.
    Greatest,
    /// Moves the rows that have a key to the end of an earlier partition, as [`Summary::moves`] says.
    Groups,
    /// Sorts the rows by their keys, stably.
    Sort,
    /// Gives each partition the first entry for each of its keys that an earlier partition has too.
    Duplicates,
    /// Sums the entries by key. A later pass takes the sums as entries, and asks for those that it lacks.
    Counts,
}

/// A key, which starts with its exchange's number, and what goes with it.
pub type Entry = (Vec<u8>, u64);

/// What one partition found in a pass.
#[derive(Clone, Debug)]
pub struct Summary {
    partition: u64,
    numbers: [u64; 2],
    /// The greatest numbers as bits, since JSON has no infinity.
    greatest: [u64; 4],
    cell: Option<Vec<u8>>,
}

/// What a probe writes down. Keys and entries are taken after each batch.
#[derive(Default)]
pub(super) struct Findings {
    exchange: usize,
    pub(super) entries: Vec<Entry>,
    pub(super) numbers: [u64; 2],
    greatest: [u64; 4],
    cell: Option<Vec<u8>>,
    /// The keys of the first rows of the batch, or all of them.
    pub(super) keys: Vec<Vec<u8>>,
}

/// What all the partitions found for one exchange.
pub(super) struct Exchanged<'p> {
    pub(super) exchange: usize,
    summaries: &'p [Summary],
    partition: &'p Partition,
}

impl Findings {
    pub(super) fn new(exchange: usize) -> Findings {
        Findings { exchange, ..Findings::default() }
    }

    pub(super) fn add(&mut self, numbers: [usize; 2]) {
        self.numbers[0] += numbers[0] as u64;
        self.numbers[1] += numbers[1] as u64;
    }

    pub(super) fn enter(&mut self, key: &[u8], number: u64) {
        self.entries.push((entry_key(self.exchange, key), number));
    }

    pub(super) fn carry(&mut self, cell: Val<'_>) {
        self.cell = Some(pack_cell(cell));
    }

    pub(super) fn measure(&mut self, greatest: Measures) {
        self.greatest = greatest.map(f64::to_bits);
    }

    /// What [`Summary::read`] reads.
    pub(super) fn summary(&self) -> Vec<u8> {
        serde_json::json!([self.numbers, self.greatest, self.cell]).to_string().into()
    }
}

impl<'p> Exchanged<'p> {
    pub(super) fn of(partition: &'p Partition, exchange: usize) -> Option<Exchanged<'p>> {
        Some(Exchanged { exchange, summaries: partition.history.get(exchange)?, partition })
    }

    pub(super) fn sum_before(&self) -> [usize; 2] {
        sum(self.before())
    }

    pub(super) fn greatest(&self) -> Measures {
        self.summaries.iter().map(|summary| summary.greatest.map(f64::from_bits)).fold(NO_MEASURES, greatest)
    }

    /// The cell that the nearest earlier partition carried, or null.
    pub(super) fn carried(&self) -> Frozen {
        let cell = self.before().filter_map(|summary| summary.cell.as_deref()).last();
        match cell {
            Some(bytes) => unpack_cell(bytes),
            None => Frozen::new(Val::Null),
        }
    }

    /// The counts of all the partitions, as far as the host has looked them up.
    pub(super) fn counts(&self, unanswered: Arc<Unanswered>) -> FacetCounts {
        let choices = self.entries().map(|(key, rows)| (String::from_utf8_lossy(key).into(), rows as usize));
        FacetCounts::partial(choices, sum(self.summaries.iter()), unanswered)
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = (&[u8], u64)> {
        let prefix = entry_key(self.exchange, &[]);
        self.partition
            .entries
            .iter()
            .filter_map(move |(key, number)| Some((key.strip_prefix(&prefix[..])?, *number)))
    }

    fn before(&self) -> impl Iterator<Item = &Summary> {
        self.summaries.iter().take_while(|summary| summary.partition < self.partition.number)
    }
}

impl Summary {
    pub fn read(partition: u64, bytes: &[u8]) -> Option<Summary> {
        let (numbers, greatest, cell) = serde_json::from_slice(bytes).ok()?;
        Some(Summary { partition, numbers, greatest, cell })
    }

    /// For [`Exchange::Groups`]: each partition whose first rows go on a group, and the one where that began.
    pub fn moves(summaries: &[Summary]) -> Vec<(u64, u64)> {
        let mut moves = Vec::new();
        let mut open = None;
        for &Summary { partition, numbers: [loose_rows, starts], .. } in summaries {
            if loose_rows > 0
                && let Some(open) = open
            {
                moves.push((partition, open));
            }
            if starts > 0 {
                open = Some(partition);
            }
        }
        moves
    }
}

pub(super) fn entry_key(exchange: usize, key: &[u8]) -> Vec<u8> {
    [&(exchange as u32).to_be_bytes(), key].concat()
}

fn sum<'s>(summaries: impl Iterator<Item = &'s Summary>) -> [usize; 2] {
    let mut sum = [0; 2];
    for summary in summaries {
        sum[0] += summary.numbers[0] as usize;
        sum[1] += summary.numbers[1] as usize;
    }
    sum
}
