//! Patterns that arrive as text on each row, kept by each thread so that they are compiled once.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use grel_value::Limits;
use grel_value::internal::{Arena, Fault, PatternError};

use super::{Regex, engine};

type Compiled = Rc<Result<Regex, PatternError>>;

/// The cache starts afresh once it holds more bytes than this.
const CAPACITY: usize = 1 << 20;
/// It also does once automata have been built for so many times the size limit.
const AUTOMATA: usize = 8;

#[derive(Default)]
struct Cache {
    patterns: HashMap<Box<str>, Compiled>,
    bytes: usize,
    /// What [`engine::automata_built`] was at the start. A pattern may gain one long after it came in.
    automata_before: usize,
    limits: Limits,
}

thread_local! {
    static CACHE: RefCell<Cache> = RefCell::default();
}

impl Regex {
    /// As [`Regex::new`], for a pattern that is likely to come again.
    pub fn cached<'a>(pattern: &str, arena: &'a Arena) -> Result<Compiled, Fault<'a>> {
        arena.spend(pattern.len())?;
        let compiled = CACHE.with_borrow_mut(|cache| cache.get(pattern, arena.limits()));
        // Hit or miss costs the same, so that no result depends on which rows a thread has seen.
        arena.spend(match &*compiled {
            Ok(regex) => regex.size() / 32,
            Err(_) => Regex::steps_to_refuse(pattern),
        })?;
        Ok(compiled)
    }
}

impl Cache {
    fn get(&mut self, pattern: &str, limits: &Limits) -> Compiled {
        let automata = engine::automata_built().wrapping_sub(self.automata_before);
        if self.limits != *limits || automata / AUTOMATA > limits.regex_size {
            self.clear(limits);
        }
        if let Some(compiled) = self.patterns.get(pattern) {
            return compiled.clone();
        }
        if self.bytes > CAPACITY {
            self.clear(limits);
        }
        let compiled = Regex::new(pattern, false, limits);
        self.bytes += size_of::<Regex>() + 2 * pattern.len();
        self.bytes += compiled.as_ref().map_or(0, Regex::size);
        self.patterns.entry(pattern.into()).or_insert(Rc::new(compiled)).clone()
    }

    fn clear(&mut self, limits: &Limits) {
        *self = Cache { limits: *limits, automata_before: engine::automata_built(), ..Cache::default() };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn automata_that_come_later_count_too() {
        let mut cache = Cache::default();
        let mut limits = Limits::default();
        limits.regex_size = 50_000;
        for index in 0..100 {
            let compiled = cache.get(&format!("(?:a|a)*b{{300}}{index}"), &limits);
            let regex = (*compiled).as_ref().unwrap();
            assert!(regex.match_whole(&"a".repeat(28), &Arena::new(limits), |_| ()).unwrap().is_none());
        }
        assert!((1..100).contains(&cache.patterns.len()));
    }
}
