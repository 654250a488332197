//! A stable sort of rows by keys of bytes: sorted runs within the memory budget, merged as they are read.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::Arc;

use grel_table::internal::{SpillStore, parallel};
use grel_value::internal::Val;

use super::batch::Tag;
use super::codec::{Packed, write_row};
use super::source::{Piece, Source};
use crate::error::Error;

/// The rows of one batch, ready to sort. An entry is two lengths, a key, and the rows that go with it.
#[derive(Default)]
pub(crate) struct Entries {
    bytes: Vec<u8>,
    count: usize,
}

const HEADER: usize = 16;

impl Entries {
    /// Adds `rows` as one entry, so that a record stays together.
    pub(crate) fn push(&mut self, key: &[u8], rows: Range<usize>, tags: &[Tag], columns: &[&[Val<'_>]]) {
        self.push_with(key, |bytes| {
            for row in rows {
                write_row(tags[row], columns.iter().map(|column| column[row]), bytes);
            }
        });
    }

    pub(crate) fn push_row<'a>(&mut self, key: &[u8], tag: Tag, cells: impl Iterator<Item = Val<'a>>) {
        self.push_with(key, |bytes| write_row(tag, cells, bytes));
    }

    /// Whether it is time to hand them to the sorter.
    pub(crate) fn is_full(&self) -> bool {
        self.bytes.len() >= PIECE
    }

    #[inline]
    fn push_with(&mut self, key: &[u8], write: impl FnOnce(&mut Vec<u8>)) {
        let start = self.bytes.len();
        self.bytes.extend((key.len() as u64).to_le_bytes());
        self.bytes.extend([0; 8]);
        self.bytes.extend_from_slice(key);
        write(&mut self.bytes);
        let size = (self.bytes.len() - start) as u64;
        self.bytes[start + 8..start + HEADER].copy_from_slice(&size.to_le_bytes());
        self.count += 1;
    }
}

/// The entry at the start of some bytes.
#[derive(Clone, Copy)]
struct Entry<'e>(&'e [u8]);

impl<'e> Entry<'e> {
    fn length(self, at: usize) -> usize {
        self.0[at..].first_chunk().map_or(0, |word| u64::from_le_bytes(*word) as usize)
    }

    fn whole(self) -> &'e [u8] {
        &self.0[..self.length(8)]
    }

    fn key(self) -> &'e [u8] {
        &self.0[HEADER..HEADER + self.length(0)]
    }

    fn rows(self) -> &'e [u8] {
        &self.whole()[HEADER + self.length(0)..]
    }
}

/// Where an entry is in memory, after some bytes of its key, so that no comparison has to look there.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    /// [`PREFIX`] bytes, and then how many the key has from there on, or one more than that if it has more.
    prefix: u128,
    batch: usize,
    offset: usize,
}

const PREFIX: usize = 15;

fn prefix(key: &[u8]) -> u128 {
    let mut bytes = [0; PREFIX + 1];
    for (byte, &from) in bytes.iter_mut().zip(key) {
        *byte = from;
    }
    bytes[PREFIX] = key.len().min(PREFIX + 1) as u8;
    u128::from_be_bytes(bytes)
}

pub(crate) struct Sorter {
    slots: Arc<[usize]>,
    budget: usize,
    threads: usize,
    batches: Vec<Vec<u8>>,
    held: usize,
    size: u64,
    /// One file for all the runs, so that their number is not bounded by how many files may be open.
    file: Option<File>,
    runs: Vec<Range<u64>>,
}

impl Sorter {
    pub(crate) fn new(slots: &Arc<[usize]>, budget: usize, threads: usize) -> Sorter {
        Sorter {
            slots: slots.clone(),
            budget,
            threads,
            batches: Vec::new(),
            held: 0,
            size: 0,
            file: None,
            runs: Vec::new(),
        }
    }

    /// Says in which slots the cells of each row go.
    pub(crate) fn with_slots(self, slots: Arc<[usize]>) -> Sorter {
        Sorter { slots, ..self }
    }

    pub(crate) fn push(&mut self, mut entries: Entries) -> Result<(), Error> {
        self.held += entries.bytes.len() + entries.count * size_of::<Place>();
        self.size += entries.bytes.len() as u64;
        entries.bytes.shrink_to_fit();
        self.batches.push(entries.bytes);
        if self.held > self.budget { self.spill().map_err(Error::Temporary) } else { Ok(()) }
    }

    pub(crate) fn finish(mut self) -> Result<impl Source, Error> {
        let order = if self.runs.is_empty() {
            Order::Memory(self.sorted().into_iter())
        } else {
            self.merge().map_err(Error::Temporary)?
        };
        Ok(Sorted { sorter: self, order, given: 0 })
    }

    fn entry(&self, place: Place) -> Entry<'_> {
        Entry(&self.batches[place.batch][place.offset..])
    }

    fn sorted(&self) -> Vec<Place> {
        let mut places = Vec::new();
        for (batch, bytes) in self.batches.iter().enumerate() {
            let mut offset = 0;
            while offset < bytes.len() {
                let entry = Entry(&bytes[offset..]);
                places.push(Place { prefix: prefix(entry.key()), batch, offset });
                offset += entry.whole().len();
            }
        }
        parallel::sort(self.threads, &mut places, &Place::cmp);
        let middle = places
            .get(places.len() / 2)
            .map_or(0, |middle| places.partition_point(|place| place.prefix < middle.prefix));
        let (low, high) = places.split_at_mut(middle);
        if self.threads == 1 {
            self.break_ties(low);
            self.break_ties(high);
        } else {
            parallel::both(|| self.break_ties(low), || self.break_ties(high));
        }
        places
    }

    /// Sorts the places that tie by the next bytes of their keys, and so on.
    fn break_ties(&self, places: &mut [Place]) {
        let mut sorted = vec![(places, PREFIX)];
        while let Some((places, depth)) = sorted.pop() {
            let ties = places.chunk_by_mut(|one, next| one.prefix == next.prefix);
            for tie in ties.filter(|tie| tie.len() > 1 && tie[0].prefix as u8 > PREFIX as u8) {
                for place in tie.iter_mut() {
                    place.prefix = prefix(&self.entry(*place).key()[depth..]);
                }
                tie.sort_unstable();
                sorted.push((tie, depth + PREFIX));
            }
        }
    }

    fn spill(&mut self) -> io::Result<()> {
        let file = match self.file.take() {
            Some(file) => file,
            None => SpillStore::temporary_file()?,
        };
        let mut file = BufWriter::with_capacity(PIECE, file);
        for place in self.sorted() {
            file.write_all(self.entry(place).whole())?;
        }
        self.file = Some(file.into_inner()?);
        self.runs.push(self.runs.last().map_or(0, |run| run.end)..self.size);
        self.batches = Vec::new();
        self.held = 0;
        Ok(())
    }

    fn merge(&mut self) -> io::Result<Order> {
        self.spill()?;
        let file = self.file.take().expect("a run was just written");
        let mut heads = BinaryHeap::new();
        for unread in std::mem::take(&mut self.runs) {
            let mut run = Run { unread, buffer: Vec::new(), at: 0 };
            if run.load(&file)? {
                heads.push(Reverse(run));
            }
        }
        Ok(Order::Merge(file, heads))
    }
}

/// The bytes in a piece of the output, and in a read from a run.
const PIECE: usize = 128 << 10;

struct Sorted {
    sorter: Sorter,
    order: Order,
    given: u64,
}

enum Order {
    Memory(std::vec::IntoIter<Place>),
    Merge(File, BinaryHeap<Reverse<Run>>),
}

impl Source for Sorted {
    fn next(&mut self) -> Result<Option<Piece>, Error> {
        let mut packed = Packed::new(&self.sorter.slots);
        while packed.size() < PIECE {
            let mut give = |entry: Entry<'_>| {
                packed.bytes.extend_from_slice(entry.rows());
                self.given += entry.whole().len() as u64;
            };
            match &mut self.order {
                Order::Memory(places) => {
                    let Some(place) = places.next() else { break };
                    give(self.sorter.entry(place));
                }
                Order::Merge(file, heads) => {
                    let Some(Reverse(mut run)) = heads.pop() else { break };
                    give(run.entry());
                    run.at += run.entry().whole().len();
                    if run.load(file).map_err(Error::Temporary)? {
                        heads.push(Reverse(run));
                    }
                }
            }
        }
        if packed.size() == 0 {
            return Ok(None);
        }
        Ok(Some(Piece::Packed(packed)))
    }

    fn progress(&self) -> (u64, Option<u64>) {
        (self.given, Some(self.sorter.size))
    }
}

/// A sorted run that is being read. Runs are ordered by their next entry, and then by age.
struct Run {
    unread: Range<u64>,
    buffer: Vec<u8>,
    at: usize,
}

impl Run {
    fn entry(&self) -> Entry<'_> {
        Entry(&self.buffer[self.at..])
    }

    /// Reads until the next entry is whole, and says whether there is one.
    fn load(&mut self, mut file: &File) -> io::Result<bool> {
        while self.buffer.len() - self.at < HEADER || self.buffer.len() - self.at < self.entry().length(8) {
            if self.unread.is_empty() {
                return Ok(false);
            }
            self.buffer.drain(..std::mem::take(&mut self.at));
            let kept = self.buffer.len();
            let more = (self.unread.end - self.unread.start).min(PIECE as u64);
            self.buffer.resize(kept + more as usize, 0);
            file.seek(SeekFrom::Start(self.unread.start))?;
            file.read_exact(&mut self.buffer[kept..])?;
            self.unread.start += more;
        }
        Ok(true)
    }
}

impl Ord for Run {
    fn cmp(&self, other: &Run) -> std::cmp::Ordering {
        (self.entry().key(), self.unread.end).cmp(&(other.entry().key(), other.unread.end))
    }
}

impl PartialOrd for Run {
    fn partial_cmp(&self, other: &Run) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Run {
    fn eq(&self, other: &Run) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Run {}
