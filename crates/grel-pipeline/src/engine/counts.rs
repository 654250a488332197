//! Counting how many rows have each value, for `facetCount` and for facets.

use std::cmp::Reverse;
use std::sync::{Arc, Mutex};

use grel_table::internal::{SpillStore, parallel};
use grel_value::internal::{Arena, Counts, Val, Width, for_each_choice};

use super::codec::{read_plain, write_cell};
use super::index::{Index, IndexBuilder, Keyed, Merge, Merged, Scheme, entry, number};
use super::lock;
use crate::error::Error;

/// Counts the rows that have each value. Any thread may add to it.
pub struct Counter {
    scheme: Scheme,
    is_typed: bool,
    builder: Mutex<IndexBuilder>,
}

impl Counter {
    /// Unless it `is_typed`, the number 1 and the text "1" are one value.
    pub(crate) fn new(is_typed: bool, spill: &Arc<SpillStore>) -> Counter {
        let scheme = Scheme::new(Merge::Sum);
        Counter { builder: IndexBuilder::new(&scheme, spill).into(), scheme, is_typed }
    }

    /// Counts some rows, given the result of each.
    pub fn add<'a>(&self, results: &[Val<'a>], arena: &'a Arena) -> Result<(), Error> {
        let mut keyed = Keyed::default();
        let mut key = Vec::new();
        for &result in results {
            for_each_choice(result.plain(), arena, |choice| {
                key.clear();
                write_key(choice, self.is_typed, arena, &mut key);
                keyed.push(&key, &[1]);
            });
        }
        let merged = self.scheme.merged(&keyed);
        lock(&self.builder).push(&merged).map_err(Error::Temporary)
    }

    pub(crate) fn index(&self, threads: usize) -> Result<impl Counts + use<>, Error> {
        lock(&self.builder).finish(threads).map_err(Error::Temporary)
    }

    pub(crate) fn values(&self, threads: usize) -> Result<Values, Error> {
        let list = |Merged { bytes, places }| {
            let mut rest = &bytes[..];
            let rank = |&(_, start): &(u64, usize)| {
                let (mut key, mut count) = entry(&mut rest).unwrap_or_default();
                let text = read_plain(&mut key).as_text().unwrap_or_default();
                let prefix = std::array::from_fn(|at| text.as_bytes().get(at).copied().unwrap_or(0));
                (Reverse(number(&mut count)), u128::from_be_bytes(prefix), start)
            };
            let ranks = Vec::from_iter(places.iter().map(rank));
            Ok((bytes, ranks))
        };
        let parts: Vec<(Vec<u8>, Vec<_>)> =
            lock(&self.builder).drain(threads, list).map_err(Error::Temporary)?;
        let bytes = Vec::with_capacity(parts.iter().map(|(bytes, _)| bytes.len()).sum());
        let mut ranks = Vec::with_capacity(parts.iter().map(|(_, ranks)| ranks.len()).sum());
        let mut values = Values { bytes, starts: Vec::with_capacity(ranks.capacity()), ..Values::default() };
        for (bytes, own) in parts {
            let offset = values.bytes.len();
            ranks.extend(own.into_iter().map(|(count, prefix, start)| (count, prefix, offset + start)));
            values.bytes.extend(bytes);
        }
        let order = |one: &(_, _, usize), other: &(_, _, usize)| {
            (one.0, one.1).cmp(&(other.0, other.1)).then_with(|| values.compare(one.2, other.2))
        };
        parallel::sort(threads, &mut ranks, &order);
        for (Reverse(count), prefix, start) in ranks {
            // Only a value that is not text can be a blank or an error, and its prefix is zero.
            if prefix != 0 {
                values.starts.push(start);
                continue;
            }
            match values.at(start).0 {
                Val::Null => values.blanks = count,
                Val::Error(_) => values.errors = count,
                _ => values.starts.push(start),
            }
        }
        Ok(values)
    }
}

#[inline]
fn write_key(choice: Val<'_>, is_typed: bool, arena: &Arena, key: &mut Vec<u8>) {
    let choice = match choice {
        Val::Text("") => Val::Null,
        Val::Text(_) | Val::Null => choice,
        Val::Error(_) => Val::Error(&""),
        Val::Int(number, _) if is_typed => Val::Int(number, Width::Long),
        Val::Float(_) | Val::Bool(_) | Val::Date(_) if is_typed => choice,
        _ => Val::Text(choice.to_text(arena)),
    };
    write_cell(choice, key);
}

impl Counts for Index {
    fn count(&self, choice: Val<'_>, arena: &Arena) -> usize {
        thread_local!(static KEY: std::cell::RefCell<Vec<u8>> = const { std::cell::RefCell::new(Vec::new()) });
        KEY.with_borrow_mut(|key| {
            key.clear();
            write_key(choice, false, arena, key);
            number(&mut self.get(key, arena)) as usize
        })
    }
}

const PREFETCHED_VALUES: usize = 64;

/// Distinct values with their counts. The most frequent come first, and those that tie are in order.
#[derive(Default)]
pub struct Values {
    bytes: Vec<u8>,
    starts: Vec<usize>,
    pub blanks: u64,
    pub errors: u64,
}

impl Values {
    pub fn len(&self) -> usize {
        self.starts.len()
    }

    pub fn is_empty(&self) -> bool {
        self.starts.is_empty()
    }

    pub fn get(&self, place: usize) -> (Val<'_>, u64) {
        // The values lie all over memory, and are asked for in order. Fetched together, the waits overlap.
        if place.is_multiple_of(PREFETCHED_VALUES) {
            std::hint::black_box(
                self.starts[place..]
                    .iter()
                    .take(PREFETCHED_VALUES)
                    .fold(0, |all, &start| all ^ self.bytes[start]),
            );
        }
        let (value, _, count) = self.at(self.starts[place]);
        (value, count)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Val<'_>, u64)> + Clone {
        (0..self.len()).map(|place| self.get(place))
    }

    /// The value that starts there, with its key and its count.
    fn at(&self, start: usize) -> (Val<'_>, &[u8], u64) {
        let (key, mut count) = entry(&mut &self.bytes[start..]).unwrap_or_default();
        (read_plain(&mut &*key), key, number(&mut count))
    }

    /// Orders the values that start at two places: numbers by their size, and different types by type.
    fn compare(&self, one: usize, other: usize) -> std::cmp::Ordering {
        let (one, one_key, _) = self.at(one);
        let (other, other_key, _) = self.at(other);
        let by_number = || match (one.as_float(), other.as_float()) {
            (Some(one), Some(other)) => one.total_cmp(&other),
            (one, other) => one.is_some().cmp(&other.is_some()),
        };
        let date = |value: Val<'_>| if let Val::Date(date) = value { Some(date) } else { None };
        let by_date_and_key = || (date(one), one_key).cmp(&(date(other), other_key));
        one.as_text().cmp(&other.as_text()).then_with(by_number).then_with(by_date_and_key)
    }
}
