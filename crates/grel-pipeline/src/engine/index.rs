//! Keys with their values, for any number of rows. They are spread over partitions by their hash, so that each
//! partition can be sorted by itself, in a core's cache, and may wait on disk.

use std::hash::BuildHasher;
use std::io;
use std::sync::Arc;

use foldhash::quality::RandomState;
use grel_table::internal::{SpillStore, StoredBytes, parallel};
use grel_value::internal::Arena;

const PARTITION_BITS: u32 = 8;
const OPEN_BYTES: usize = 16 << 10;

/// What becomes of the values of one key.
#[derive(Clone, Copy)]
pub(crate) enum Merge {
    /// Each value is a [`number`], and they are added.
    Sum,
    /// The values follow each other, in the order in which they came.
    Append,
}

/// What the parts of one index have in common.
#[derive(Clone)]
pub(crate) struct Scheme {
    hasher: RandomState,
    merge: Merge,
}

/// Entries, each a key and a value after their lengths.
#[derive(Default)]
pub(crate) struct Keyed {
    bytes: Vec<u8>,
}

/// Entries in which each key comes once, in the order of their hashes. `places` has each one's hash and start.
#[derive(Default)]
pub(crate) struct Merged {
    pub(super) bytes: Vec<u8>,
    pub(super) places: Vec<(u64, usize)>,
}

#[inline]
fn push_number(mut number: u64, out: &mut Vec<u8>) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

/// Takes a number that has seven bits in each byte.
#[inline]
pub(super) fn number(bytes: &mut &[u8]) -> u64 {
    let mut number = 0;
    let mut shift = 0;
    while let Some(&byte) = bytes.split_off_first() {
        number |= u64::from(byte & 0x7F) << shift;
        shift += 7;
        if byte < 0x80 {
            break;
        }
    }
    number
}

/// Takes a key and its value.
#[inline]
pub(super) fn entry<'b>(bytes: &mut &'b [u8]) -> Option<(&'b [u8], &'b [u8])> {
    if bytes.is_empty() {
        return None;
    }
    let key_length = number(bytes) as usize;
    let value_length = number(bytes) as usize;
    Some(bytes.split_off(..key_length + value_length)?.split_at(key_length))
}

#[inline]
fn push_entry(key: &[u8], value: &[u8], out: &mut Vec<u8>) {
    push_number(key.len() as u64, out);
    push_number(value.len() as u64, out);
    out.extend_from_slice(key);
    out.extend_from_slice(value);
}

impl Keyed {
    #[inline]
    pub(crate) fn push(&mut self, key: &[u8], value: &[u8]) {
        push_entry(key, value, &mut self.bytes);
    }
}

impl Scheme {
    pub(crate) fn new(merge: Merge) -> Scheme {
        Scheme { hasher: RandomState::default(), merge }
    }

    pub(crate) fn merged(&self, Keyed { bytes }: &Keyed) -> Merged {
        let mut rest = &bytes[..];
        let mut places = Vec::new();
        loop {
            let start = bytes.len() - rest.len();
            let Some((key, _)) = entry(&mut rest) else { break };
            places.push(u128::from(self.hasher.hash_one(key)) << 64 | start as u128);
        }
        places.sort_unstable();
        let at = |place: &u128| entry(&mut &bytes[*place as u64 as usize..]).unwrap_or_default();
        let mut merged = Merged::default();
        let mut value = Vec::new();
        merged.bytes.reserve(bytes.len());
        for alike in places.chunk_by_mut(|one, next| one >> 64 == next >> 64) {
            let hash = (alike[0] >> 64) as u64;
            let (first_key, first_value) = at(&alike[0]);
            if alike.len() == 1 {
                merged.places.push((hash, merged.bytes.len()));
                push_entry(first_key, first_value, &mut merged.bytes);
                continue;
            }
            let is_one_key = alike.iter().all(|place| at(place).0 == first_key);
            if !is_one_key {
                alike.sort_by_key(|place| at(place).0);
            }
            for same in alike.chunk_by(|one, next| is_one_key || at(one).0 == at(next).0) {
                let values = same.iter().map(|place| at(place).1);
                value.clear();
                match self.merge {
                    Merge::Sum => push_number(values.map(|mut count| number(&mut count)).sum(), &mut value),
                    Merge::Append => {
                        for more in values {
                            value.extend_from_slice(more);
                        }
                    }
                }
                merged.places.push((hash, merged.bytes.len()));
                push_entry(at(&same[0]).0, &value, &mut merged.bytes);
            }
        }
        merged
    }
}

pub(crate) struct IndexBuilder {
    scheme: Scheme,
    spill: Arc<SpillStore>,
    /// For each partition, the entries that are put away, and those that are not yet.
    partitions: Vec<(Vec<StoredBytes>, Vec<u8>)>,
}

impl IndexBuilder {
    pub(crate) fn new(scheme: &Scheme, spill: &Arc<SpillStore>) -> IndexBuilder {
        let partitions = (0..1 << PARTITION_BITS).map(|_| Default::default()).collect();
        IndexBuilder { scheme: scheme.clone(), spill: Arc::clone(spill), partitions }
    }

    pub(crate) fn push(&mut self, merged: &Merged) -> io::Result<()> {
        let mut places = &merged.places[..];
        while let Some(&(hash, start)) = places.first() {
            let count = places.iter().take_while(|&&(next, _)| partition(next) == partition(hash)).count();
            places = &places[count..];
            let end = places.first().map_or(merged.bytes.len(), |&(_, next_start)| next_start);
            let (full, open) = &mut self.partitions[partition(hash)];
            open.extend_from_slice(&merged.bytes[start..end]);
            if open.len() >= OPEN_BYTES {
                full.push(self.spill.keep(open)?);
                open.clear();
            }
        }
        Ok(())
    }

    /// Makes something of each partition's entries, in parallel.
    pub(super) fn drain<T: Send>(
        &mut self,
        threads: usize,
        make: impl Fn(Merged) -> io::Result<T> + Sync,
    ) -> io::Result<Vec<T>> {
        let partitions = Vec::from_iter(self.partitions.drain(..).map(std::sync::Mutex::new));
        let work = |partition: usize| {
            let (full, open) = std::mem::take(&mut *super::lock(&partitions[partition]));
            let mut all = Keyed::default();
            for stored in full {
                all.bytes.extend_from_slice(&stored.bytes()?);
            }
            all.bytes.extend(open);
            make(self.scheme.merged(&all))
        };
        parallel::ahead(threads, partitions.len(), work, |made| made.collect())
    }

    pub(crate) fn finish(&mut self, threads: usize) -> io::Result<Index> {
        let spill = Arc::clone(&self.spill);
        let freeze = |Merged { bytes, places }| {
            let bits = (places.len() / 2).max(2).ilog2();
            let size =
                u32::try_from(bytes.len()).map_err(|_| io::Error::other("one key has over 4 GB of rows"))?;
            let mut starts = Vec::with_capacity((1 << bits) + 1);
            for (hash, start) in places {
                starts.resize(bucket(hash, bits) + 1, start as u32);
            }
            starts.resize((1 << bits) + 1, size);
            Ok(Partition { bits, starts, entries: spill.keep(&bytes)? })
        };
        Ok(Index { partitions: self.drain(threads, freeze)?, hasher: self.scheme.hasher.clone() })
    }
}

#[inline]
fn partition(hash: u64) -> usize {
    (hash >> (64 - PARTITION_BITS)) as usize
}

#[inline]
fn bucket(hash: u64, bits: u32) -> usize {
    (hash << PARTITION_BITS >> (64 - bits)) as usize
}

pub(crate) struct Index {
    hasher: RandomState,
    partitions: Vec<Partition>,
}

struct Partition {
    /// How many bits of a hash choose a bucket, and where each bucket starts.
    bits: u32,
    starts: Vec<u32>,
    entries: StoredBytes,
}

impl Index {
    /// The key's value, or no bytes.
    #[inline]
    pub(crate) fn get<'a>(&'a self, key: &[u8], arena: &'a Arena) -> &'a [u8] {
        let hash = self.hasher.hash_one(key);
        let Partition { bits, starts, entries } = &self.partitions[partition(hash)];
        let bucket = bucket(hash, *bits);
        let mut bytes = entries.read_in(starts[bucket] as usize..starts[bucket + 1] as usize, arena);
        while let Some((known, value)) = entry(&mut bytes) {
            if known == key {
                return value;
            }
        }
        &[]
    }
}
