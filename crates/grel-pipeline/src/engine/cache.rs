//! Remembers the results of an expression that reads only `value`, where that pays: the expression is slow,
//! and the column repeats itself. It never changes a result, so it is free to go by the clock.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use foldhash::fast::RandomState;
use grel_value::internal::{Arena, Traps, Val};
use hashbrown::HashTable;

/// The bytes that all the caches of a run may still take.
#[derive(Clone)]
pub(crate) struct CacheBudget(Arc<AtomicUsize>);

impl Default for CacheBudget {
    fn default() -> Self {
        CacheBudget(Arc::new(AtomicUsize::new(48 << 20)))
    }
}

/// The caches of one expression: one for each thread that is using it, so a row takes no lock.
pub(super) struct Caches {
    idle: Mutex<Vec<Cache>>,
    budget: CacheBudget,
}

pub(super) struct Cache {
    state: State,
    entries: HashTable<Entry>,
    texts: String,
    hasher: RandomState,
    budget: CacheBudget,
    /// The bytes taken from the budget.
    granted: usize,
    /// The least time that a row took, in nanoseconds, over the batches that were timed.
    cost: usize,
    /// When the current batch began.
    started: Instant,
    /// How many rows the current batch has, and how many of them were found.
    asked: u32,
    found: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// Timing this many more batches, all of which were slow so far.
    Timing(u8),
    Learning,
    /// The cache has no room for more.
    Full,
    Off,
}

struct Entry {
    value: Range<u32>,
    result: CachedResult,
    traps: Traps,
}

enum CachedResult {
    Unchanged,
    Text(Range<u32>),
    Plain(Val<'static>),
}

/// Below so many nanoseconds a row, looking a result up is no quicker than working it out.
const SLOW_NANOSECONDS: usize = 60;
/// A slower expression is worth a larger cache, up to the most.
const BYTES_A_NANOSECOND: usize = 4 << 10;
const MOST_BYTES: usize = 2 << 20;
const GRANT_BYTES: usize = 64 << 10;

impl Caches {
    pub(super) fn new(budget: CacheBudget) -> Caches {
        Caches { idle: Mutex::default(), budget }
    }

    /// A cache for so many rows of one batch.
    pub(super) fn take(&self, rows: usize) -> Cache {
        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let mut cache = idle.unwrap_or_else(|| Cache::new(State::Timing(3), self.budget.clone()));
        cache.started = Instant::now();
        cache.asked = rows as u32;
        cache.found = 0;
        cache
    }

    pub(super) fn give_back(&self, mut cache: Cache) {
        if matches!(cache.state, State::Timing(_)) && cache.asked > 0 {
            cache.cost = cache.cost.min((cache.started.elapsed() / cache.asked).as_nanos() as usize);
        }
        match cache.state {
            _ if cache.asked == 0 => {}
            State::Timing(_) if cache.cost < SLOW_NANOSECONDS => cache.state = State::Off,
            State::Timing(batches) => {
                cache.state = if batches > 1 { State::Timing(batches - 1) } else { State::Learning }
            }
            State::Full if cache.found < cache.asked / 2 => {
                cache = Cache::new(State::Off, self.budget.clone())
            }
            _ => {}
        }
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).push(cache);
    }
}

impl Cache {
    fn new(state: State, budget: CacheBudget) -> Cache {
        Cache {
            state,
            entries: HashTable::new(),
            texts: String::new(),
            hasher: RandomState::default(),
            budget,
            granted: 0,
            cost: usize::MAX,
            started: Instant::now(),
            asked: 0,
            found: 0,
        }
    }

    /// Whether to ask [`Cache::recall`] about a row.
    #[inline]
    pub(super) fn is_on(&self) -> bool {
        matches!(self.state, State::Learning | State::Full)
    }

    #[inline]
    pub(super) fn recall<'a>(&mut self, value: &'a str, arena: &'a Arena) -> Option<(Val<'a>, Traps)> {
        let entry = self
            .entries
            .find(self.hasher.hash_one(value), |entry| text(&self.texts, &entry.value) == value)?;
        self.found += 1;
        let result = match &entry.result {
            CachedResult::Unchanged => Val::Text(value),
            CachedResult::Text(result) => Val::Text(arena.copy(text(&self.texts, result))),
            CachedResult::Plain(result) => *result,
        };
        Some((result, entry.traps))
    }

    /// Errors and arrays are worked out each time.
    pub(super) fn learn(&mut self, value: &str, result: Val<'_>, traps: Traps) {
        if self.state != State::Learning
            || !self.make_room(value.len() + result.as_text().map_or(0, str::len))
        {
            return;
        }
        let result = match result {
            Val::Text(result) if result == value => CachedResult::Unchanged,
            Val::Text(result) => CachedResult::Text(self.store(result)),
            Val::Null => CachedResult::Plain(Val::Null),
            Val::Bool(flag) => CachedResult::Plain(Val::Bool(flag)),
            Val::Int(number, width) => CachedResult::Plain(Val::Int(number, width)),
            Val::Float(number) => CachedResult::Plain(Val::Float(number)),
            Val::Date(date) => CachedResult::Plain(Val::Date(date)),
            _ => {
                // Counted all the same, so that a cache which can keep nothing fills up and turns off.
                self.store(value);
                return;
            }
        };
        let entry = Entry { value: self.store(value), result, traps };
        self.entries.insert_unique(self.hasher.hash_one(value), entry, |entry| {
            self.hasher.hash_one(text(&self.texts, &entry.value))
        });
    }

    fn store(&mut self, text: &str) -> Range<u32> {
        self.texts.push_str(text);
        (self.texts.len() - text.len()) as u32..self.texts.len() as u32
    }

    fn make_room(&mut self, bytes: usize) -> bool {
        let needed = self.texts.len() + bytes + (self.entries.len() + 1) * size_of::<Entry>() * 3 / 2;
        if needed > self.granted {
            let most = self.cost.saturating_mul(BYTES_A_NANOSECOND).min(MOST_BYTES);
            let more = (needed - self.granted).max(GRANT_BYTES);
            let take = |left: usize| if needed <= most { left.checked_sub(more) } else { None };
            match self.budget.0.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take) {
                Ok(_) => self.granted += more,
                Err(_) => self.state = State::Full,
            }
        }
        self.state == State::Learning
    }
}

impl Drop for Cache {
    fn drop(&mut self) {
        self.budget.0.fetch_add(self.granted, Ordering::Relaxed);
    }
}

#[inline]
fn text<'t>(texts: &'t str, range: &Range<u32>) -> &'t str {
    &texts[range.start as usize..range.end as usize]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recalls_what_it_learnt_and_turns_off_on_values_that_never_repeat() {
        let arena = Arena::default();
        let budget = CacheBudget::default();
        let caches = Caches::new(budget.clone());
        let mut cache = Cache::new(State::Learning, budget.clone());
        let results = [("a", Val::from("a")), ("b", "B".into()), ("", 1.5.into()), ("7", Val::count(1))];
        for (value, result) in results {
            cache.learn(value, result, Traps::default());
        }
        for (value, result) in results {
            assert_eq!(cache.recall(value, &arena), Some((result, Traps::default())));
        }
        assert_eq!(cache.recall("c", &arena), None);

        cache.asked = 100_000;
        for number in 0..cache.asked {
            assert!(cache.is_on());
            cache.learn(&format!("row {number}"), Val::Null, Traps::default());
        }
        caches.give_back(cache);
        assert!(!caches.take(1).is_on());
        assert_eq!(budget.0.load(Ordering::Relaxed), 48 << 20);
    }
}
