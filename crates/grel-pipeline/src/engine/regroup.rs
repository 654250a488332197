//! Moves rows between batches, so that rows which belong together are in one.

use std::sync::Arc;

use grel_value::internal::Val;

use super::batch::Batch;
use super::codec::{Packed, unpack};
use super::pass::{InOrder, Work};
use crate::error::Error;

/// The rows at which a group starts. Rows before the first such row belong to no group.
#[derive(Clone)]
pub(crate) enum Boundary {
    /// The rows whose cell in one of the slots passes the test.
    Where(Vec<usize>, fn(&Val<'_>) -> bool),
    Every(usize),
}

impl Boundary {
    pub(crate) fn slots(&self) -> Vec<usize> {
        if let Boundary::Where(slots, _) = self { slots.clone() } else { Vec::new() }
    }

    /// The first of `rows` at which a group starts.
    pub(crate) fn find(
        &self,
        batch: &mut Batch<'_>,
        rows_before: usize,
        mut rows: impl Iterator<Item = usize>,
    ) -> Option<usize> {
        match self {
            Boundary::Where(slots, test) => {
                let columns = batch.columns(slots);
                rows.find(|&row| columns.iter().any(|column| test(&column[row])))
            }
            Boundary::Every(count) => rows.find(|row| (rows_before + row).is_multiple_of(*count)),
        }
    }
}

/// Holds back each batch's last group, which the next batch may continue.
pub(crate) struct Regroup {
    boundary: Boundary,
    held: Packed,
    rows_seen: usize,
}

impl Regroup {
    pub(crate) fn new(boundary: Boundary, slots: &Arc<[usize]>) -> Regroup {
        Regroup { boundary, held: Packed::new(slots), rows_seen: 0 }
    }
}

impl InOrder for Regroup {
    fn run<'a>(&mut self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        let length = batch.len();
        let start = self.boundary.find(batch, self.rows_seen, (0..length).rev());
        self.rows_seen += length;
        if start.is_none() && !batch.is_last {
            if self.held.size() > 0 {
                self.held.append(batch, 0..length);
                batch.retain(&[]);
            }
            return Ok(());
        }
        let slots = self.held.slots.clone();
        let arena = batch.arena();
        let earlier = unpack(arena.slice(&self.held.bytes), &slots, arena);
        self.held.bytes.clear();
        if !batch.is_last
            && let Some(start) = start
        {
            self.held.append(batch, start..length);
            batch.retain(&(0..start as u32).collect::<Vec<_>>());
        }
        batch.prepend(earlier, &slots);
        Ok(())
    }
}
