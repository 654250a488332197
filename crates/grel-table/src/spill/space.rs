//! Which parts of a spill file are free, so that a long session does not make the file grow without end.

use std::collections::{BTreeMap, BTreeSet};

/// The used part of a file, and the gaps in it. No gap touches another gap, or the end of the used part.
#[derive(Default)]
pub(super) struct Space {
    end: u64,
    /// The length of each gap by its start, to find its neighbours.
    gaps_by_start: BTreeMap<u64, u64>,
    /// The length and the start of each gap, to find the smallest that is large enough.
    gaps_by_length: BTreeSet<(u64, u64)>,
}

impl Space {
    /// Reserves `length` bytes, and returns where they start.
    pub(super) fn take(&mut self, length: u64) -> u64 {
        let Some(&(gap_length, start)) = self.gaps_by_length.range((length, 0)..).next() else {
            let start = self.end;
            self.end += length;
            return start;
        };
        self.remove_gap(start, gap_length);
        if gap_length > length {
            self.add_gap(start + length, gap_length - length);
        }
        start
    }

    /// Frees bytes that [`Space::take`] reserved, and joins them to the gaps on both sides.
    pub(super) fn release(&mut self, mut start: u64, length: u64) {
        let mut end = start + length;
        if let Some((&before, &before_length)) = self.gaps_by_start.range(..start).next_back()
            && before + before_length == start
        {
            self.remove_gap(before, before_length);
            start = before;
        }
        if let Some(&after_length) = self.gaps_by_start.get(&end) {
            self.remove_gap(end, after_length);
            end += after_length;
        }
        if end == self.end {
            self.end = start;
        } else {
            self.add_gap(start, end - start);
        }
    }

    fn add_gap(&mut self, start: u64, length: u64) {
        self.gaps_by_start.insert(start, length);
        self.gaps_by_length.insert((length, start));
    }

    fn remove_gap(&mut self, start: u64, length: u64) {
        self.gaps_by_start.remove(&start);
        self.gaps_by_length.remove(&(length, start));
    }
}
