//! `replaceChars`, which pairs off UTF-16 units.

use grel_java::utf16;
use grel_value::internal::Arena;

/// Units, and what becomes of each: another unit, or nothing.
pub(super) struct Substitutes {
    /// In order of the first.
    pairs: Vec<(u16, Option<u16>)>,
    /// For each ASCII unit, its place in `pairs`.
    ascii: [Option<u8>; 128],
    has_halves: bool,
}

impl Substitutes {
    pub(super) fn new(find: &str, replacements: &str) -> Substitutes {
        let mut partners = replacements.encode_utf16();
        let mut pairs: Vec<_> = find.encode_utf16().map(|unit| (unit, partners.next())).collect();
        // The sort is stable, so a unit that is listed twice keeps its first partner.
        pairs.sort_by_key(|pair| pair.0);
        pairs.dedup_by_key(|pair| pair.0);
        let mut ascii = [None; 128];
        for (index, &(unit, _)) in pairs.iter().take_while(|pair| pair.0 < 128).enumerate() {
            ascii[usize::from(unit)] = Some(index as u8);
        }
        let has_halves = find.chars().chain(replacements.chars()).any(|character| character.len_utf16() == 2);
        Substitutes { pairs, ascii, has_halves }
    }

    /// Roughly the bytes that the pairs take.
    pub(super) fn size(find: &str) -> usize {
        find.len().saturating_mul(size_of::<(u16, Option<u16>)>())
    }

    pub(super) fn apply<'a>(&self, text: &'a str, arena: &'a Arena) -> &'a str {
        if self.has_halves {
            return self.apply_to_units(text, arena);
        }
        let substitute = |character: char| self.substitute(u16::try_from(character).ok()?);
        let Some(first) = text.find(|character| substitute(character).is_some()) else { return text };
        let mut result = arena.text_buf(text.len());
        result.push_str(&text[..first]);
        result.extend(text[first..].chars().filter_map(|character| match substitute(character) {
            Some(partner) => char::from_u32(partner?.into()),
            None => Some(character),
        }));
        result.finish()
    }

    fn apply_to_units<'a>(&self, text: &str, arena: &'a Arena) -> &'a str {
        let units = text.encode_utf16().filter_map(|unit| self.substitute(unit).unwrap_or(Some(unit)));
        let mut result = arena.text_buf(text.len());
        result.extend(utf16::decode(units));
        result.finish()
    }

    /// `None` for a unit that stays.
    #[inline]
    fn substitute(&self, unit: u16) -> Option<Option<u16>> {
        let index = match self.ascii.get(usize::from(unit)) {
            Some(&index) => index?.into(),
            None => self.pairs.binary_search_by_key(&unit, |pair| pair.0).ok()?,
        };
        Some(self.pairs[index].1)
    }
}
