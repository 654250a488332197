//! Finding every pair of values within some edits of each other, without comparing all pairs.
//!
//! If a text is cut into one segment more than there are edits, some segment is untouched, and is in the other text
//! at nearly the same place (Li, Deng, Wang and Feng, *Pass-Join*, 2011). So only texts that share a segment are
//! compared. Where many do, as addresses share their start, what is left of them is searched in the same way.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use foldhash::fast::FixedState;
use grel_java::utf16;
use grel_table::internal::parallel;
use rapidfuzz::distance::levenshtein;

use crate::Error;

/// The search gives up after so many pairs. A pair may be found, and counted, more than once.
const MOST_PAIRS: usize = 20_000_000;

/// The places in `texts` of a value and all its neighbours, for each value, unless another group has all of those.
pub(super) fn groups(
    texts: &[&str],
    radius: usize,
    threads: usize,
    should_continue: &(dyn Fn() -> bool + Sync),
) -> Result<Vec<Vec<u32>>, Error> {
    let mut lower = Vec::from_iter(
        texts.iter().zip(0..).map(|(text, place)| (Box::<[u16]>::from_iter(utf16::lower_case(text)), place)),
    );
    parallel::sort(threads, &mut lower, &|one, other| (one.0.len(), one).cmp(&(other.0.len(), other)));
    // A *word* is a text in lower case, with the places of its spellings.
    let spellings = Vec::from_iter(lower.chunk_by(|one, next| one.0 == next.0));
    let words = Vec::from_iter(spellings.iter().map(|same| &*same[0].0));
    let mut links = pairs(&words, radius, threads, should_continue)?;
    links.extend(links.clone().into_iter().map(|[one, other]| [other, one]));
    links.extend((0..words.len() as u32).map(|word| [word, word]));
    parallel::sort(threads, &mut links, &Ord::cmp);
    // For each word, its links to itself and to its neighbours.
    let neighbourhoods = Vec::from_iter(links.chunk_by(|one, next| one[0] == next[0]));
    let links_to = |links: &[[u32; 2]], word: u32| links.binary_search_by_key(&word, |link| link[1]).is_ok();
    let is_covered = |own: &[[u32; 2]]| {
        // Of two equal groups, the first stays.
        let mut others = own
            .iter()
            .map(|link| neighbourhoods[link[1] as usize])
            .filter(|other| (other.len(), own[0][0]) > (own.len(), other[0][0]));
        others.any(|other| own.iter().all(|link| links_to(other, link[1])))
    };
    let members = |links: &[[u32; 2]]| {
        Vec::from_iter(links.iter().flat_map(|link| spellings[link[1] as usize]).map(|spelling| spelling.1))
    };
    let mut groups = Vec::new();
    for &neighbourhood in &neighbourhoods {
        if is_covered(neighbourhood) {
            continue;
        }
        let group = members(neighbourhood);
        if group.len() > 1 {
            groups.push(group);
        }
    }
    Ok(groups)
}

/// Each pair of places once, the lower first. `words` must be distinct, and in order of length.
fn pairs(
    words: &[&[u16]],
    radius: usize,
    threads: usize,
    should_continue: &(dyn Fn() -> bool + Sync),
) -> Result<Vec<[u32; 2]>, Error> {
    let all =
        Vec::from_iter(words.iter().zip(0..).map(|(&units, place)| Word { place, units: units.into() }));
    let lengths = Vec::from_iter(all.chunk_by(|one, next| one.units.len() == next.units.len()));
    let mut tasks = Vec::new();
    for (index, &shorter) in lengths.iter().enumerate() {
        let near = lengths[index..]
            .iter()
            .take_while(|longer| longer[0].units.len() - shorter[0].units.len() <= radius);
        tasks.extend(near.map(|&longer| (shorter, longer)));
    }
    let count = AtomicUsize::new(0);
    let should_continue = || count.load(Ordering::Relaxed) <= MOST_PAIRS && should_continue();
    let search = |task: usize| {
        let mut search =
            Search { words, radius, found: Vec::new(), count: &count, should_continue: &should_continue };
        search.join(tasks[task].0, tasks[task].1, 16);
        search.found.sort_unstable();
        search.found.dedup();
        search.found
    };
    let found = parallel::ahead(threads, tasks.len(), search, |found| found.flatten().collect());
    if should_continue() {
        Ok(found)
    } else if count.load(Ordering::Relaxed) <= MOST_PAIRS {
        Err(grel_pipeline::Error::Cancelled.into())
    } else {
        Err(Error::Refused(
            "millions of pairs of values are that near; try a smaller radius, or another method".into(),
        ))
    }
}

/// What is left of a word.
#[derive(Clone)]
struct Word<'w> {
    place: u32,
    units: Cow<'w, [u16]>,
}

struct Search<'s> {
    words: &'s [&'s [u16]],
    radius: usize,
    found: Vec<[u32; 2]>,
    count: &'s AtomicUsize,
    should_continue: &'s (dyn Fn() -> bool + Sync),
}

impl Search<'_> {
    /// Finds the near pairs between two sides, in each of which all words have one length. With `few` words or fewer
    /// on a side, every pair is compared.
    fn join(&mut self, shorter: &[Word<'_>], longer: &[Word<'_>], few: usize) {
        let first = &shorter[0].units;
        let gap = longer[0].units.len() - shorter[0].units.len();
        let radius = self.radius;
        // What all of them start or end with tells none apart.
        let all = shorter.iter().chain(longer);
        let mut start = first.len();
        let mut end = first.len();
        for Word { units, .. } in all {
            start = first[..start].iter().zip(units.iter()).take_while(|(one, other)| one == other).count();
            end = first
                .iter()
                .rev()
                .take(end)
                .zip(units.iter().rev())
                .take_while(|(one, other)| one == other)
                .count();
        }
        let length = (first.len() - start).saturating_sub(end);
        if length <= radius || shorter.len().min(longer.len()) <= few {
            return self.compare(shorter.iter().map(|word| word.place), longer.iter().map(|word| word.place));
        }
        for segment in 0..=radius {
            let from = segment * length / (radius + 1);
            let to = (segment + 1) * length / (radius + 1);
            let own = by_segment(shorter, start + from..start + to);
            // The edits before the segment cannot move it further, nor those after it make up for more.
            let edits_after = radius - segment;
            let first_place = from.saturating_sub(segment).max((from + gap).saturating_sub(edits_after));
            let last_place = (from + segment).min(from + gap + edits_after).min(from + length + gap - to);
            if !(self.should_continue)() {
                return;
            }
            for place in first_place..=last_place {
                let own_cut = start + from..start + to;
                let their_cut = start + place..start + place + to - from;
                let theirs = by_segment(longer, their_cut.clone());
                let mut theirs = theirs.chunk_by(|one, next| one.0 == next.0).peekable();
                for own in own.chunk_by(|one, next| one.0 == next.0) {
                    while theirs.next_if(|theirs| theirs[0].0 < own[0].0).is_some() {}
                    let Some(theirs) = theirs.next_if(|theirs| theirs[0].0 == own[0].0) else { continue };
                    // Each level may find a pair again, so it must promise more than the one before.
                    if own.len().min(theirs.len()) <= 2 * few {
                        self.compare(
                            own.iter().map(|word| word.1.place),
                            theirs.iter().map(|word| word.1.place),
                        );
                    } else {
                        self.join(&without(own, &own_cut), &without(theirs, &their_cut), 2 * few);
                    }
                }
            }
        }
    }

    fn compare(&mut self, shorter: impl Iterator<Item = u32>, longer: impl Iterator<Item = u32> + Clone) {
        let within = levenshtein::Args::default().score_cutoff(self.radius);
        for (turn, one) in shorter.enumerate() {
            let units = self.words[one as usize];
            let before = self.found.len();
            let is_near = |&other: &u32| {
                let theirs = self.words[other as usize].iter().copied();
                one < other
                    && levenshtein::distance_with_args(units.iter().copied(), theirs, &within).is_some()
            };
            self.found.extend(longer.clone().filter(is_near).map(|other| [one, other]));
            if self.found.len() > before {
                self.count.fetch_add(self.found.len() - before, Ordering::Relaxed);
            }
            if turn % 64 == 63 && !(self.should_continue)() {
                return;
            }
        }
    }
}

/// The words in the order of a hash of one segment.
fn by_segment<'l, 'w>(words: &'l [Word<'w>], segment: Range<usize>) -> Vec<(u64, &'l Word<'w>)> {
    let mut hashed = Vec::from_iter(
        words.iter().map(|word| (FixedState::default().hash_one(&word.units[segment.clone()]), word)),
    );
    hashed.sort_unstable_by_key(|word| word.0);
    hashed
}

/// What is left of the words once a segment is cut out.
fn without(words: &[(u64, &Word<'_>)], cut: &Range<usize>) -> Vec<Word<'static>> {
    let rest = |word: &Word<'_>| [&word.units[..cut.start], &word.units[cut.end..]].concat().into();
    words.iter().map(|(_, word)| Word { place: word.place, units: rest(word) }).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::collection::btree_set;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(24))]

        /// Few letters and shared parts make groups that are large enough to be searched again.
        #[test]
        fn equals_a_search_of_all_pairs(
            texts in prop_oneof![
                btree_set("[abcA]{0,7}", 0..300),
                btree_set("(http://|x)[abé]{3,5}(-same-|)[ab]{0,3}", 300..400),
                btree_set("(aaaaaa|b[ab]{5})[abcd]{6}", 300..400),
            ],
            radius in 0..4_usize,
            threads in 1..3_usize,
        ) {
            let texts = Vec::from_iter(texts.iter().map(String::as_str));
            let lower = Vec::from_iter(texts.iter().map(|text| text.to_lowercase()));
            let near = |one: &String| {
                BTreeSet::from_iter((0..).zip(&lower).filter(|(_, other)| strsim::levenshtein(one, other) <= radius).map(|(place, _)| place))
            };
            let all: BTreeSet<BTreeSet<u32>> = lower.iter().map(near).filter(|group| group.len() > 1).collect();
            let largest = all.iter().filter(|&group| !all.iter().any(|other| other != group && other.is_superset(group)));
            let mut ours = Vec::from_iter(groups(&texts, radius, threads, &|| true).unwrap().into_iter().map(BTreeSet::from_iter));
            ours.sort();
            prop_assert_eq!(ours, Vec::from_iter(largest.cloned()));
        }
    }
}
