//! The usual array: a few short texts, as `split` gives. They are compared by their first bytes, as numbers.
//! Each function gives `None` for any other array.

use grel_value::internal::{Arena, Val, word_at};

const MOST: usize = 8;
const HIGH: u64 = u64::from_le_bytes([0x80; 8]);

/// The first eight bytes of each text, the first one highest. A text of 256 bytes would cost a step.
#[inline(always)]
fn keys(items: &[Val<'_>]) -> Option<[u64; MOST]> {
    let mut keys = [0; MOST];
    for (key, item) in keys.get_mut(..items.len())?.iter_mut().zip(items) {
        *key = word_at(item.as_text().filter(|text| text.len() < 256)?.as_bytes(), 0).swap_bytes();
    }
    Some(keys)
}

#[inline(always)]
pub(super) fn sorted<'a>(array: Val<'a>, arena: &'a Arena) -> Option<&'a [Val<'a>]> {
    let items = array.as_array()?;
    let keys = keys(items)?;
    let keys = keys.get(..items.len())?;
    let sorted = arena.filled(items.len(), Val::Null);
    let mut taken = 0_u32;
    let mut bytes = 0;
    for (&key, item) in keys.iter().zip(items) {
        let place = keys.iter().filter(|&&other| other < key).count();
        sorted[place] = item.fresh();
        taken |= 1 << place;
        bytes |= key & key << 1 & key << 2;
    }
    // Keys that tie leave a gap. Bytes from E0 on are not in the order of their UTF-16 units.
    (taken + 1 == 1 << items.len() && bytes & HIGH == 0).then_some(sorted)
}

#[inline(always)]
pub(super) fn distinct<'a>(array: Val<'a>, arena: &'a Arena) -> Option<&'a [Val<'a>]> {
    let items = array.as_array()?;
    let keys = keys(items)?;
    let keys = keys.get(..items.len())?;
    let repeats =
        |place: usize| (0..place).any(|other| keys[other] == keys[place] && items[other] == items[place]);
    let Some(first) = (1..items.len()).find(|&place| repeats(place)) else { return Some(items) };
    Some(arena.list(
        (0..first).chain((first + 1..items.len()).filter(|&place| !repeats(place))).map(|place| items[place]),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_give_what_whole_texts_do() {
        let arena = Arena::default();
        let mut random = fastrand::Rng::with_seed(1);
        let mut quick = 0;
        let parts = ["a", "b", "B", "\0", "é", "\u{fb01}", "👍", "eight by"];
        for _ in 0..20_000 {
            let mut text = || String::from_iter((0..random.usize(..4)).filter_map(|_| random.choice(parts)));
            let texts = [(); MOST].map(|()| text());
            let items = arena.list(texts[..random.usize(..=MOST)].iter().map(|text| Val::Text(text)));
            let mut expected = Vec::from_iter(
                (0..items.len()).filter(|&at| !items[..at].contains(&items[at])).map(|at| items[at]),
            );
            assert_eq!(distinct(items.into(), &arena), Some(&expected[..]));
            if let Some(sorted) = sorted(items.into(), &arena) {
                expected = items.to_vec();
                expected.sort_by(|left, right| left.natural_order(right).unwrap());
                assert_eq!(sorted, expected);
                quick += usize::from(items.len() > 1);
            }
            arena.begin();
        }
        assert!(quick > 1000, "{quick}");
    }
}
