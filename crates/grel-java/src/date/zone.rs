//! Time zones by name. Their rules come from the database that is built in, never from the machine.
//!
//! `zones.tsv` has Java's English names. Where zones share a name, it stands with the one that Java picks.
//! Irish summer time stands with UTC, since Java and the database disagree on what is standard in Ireland.

use std::sync::{LazyLock, OnceLock};

use grel_value::internal::guarded;
use jiff::Timestamp;
use jiff::tz::{AmbiguousOffset, Offset, TimeZone, TimeZoneDatabase};

use super::locale::Locale;
use super::names::{Names, match_name};

/// The zones that a guess knows, which are Java's old three-letter identifiers. Some surprise: `BST` is
/// Bangladesh, `EST` has no summer time, and `UTC` is missing.
const GUESSED: [(&str, &str); 33] = [
    ("ACT", "Australia/Darwin"),
    ("AET", "Australia/Sydney"),
    ("AGT", "America/Argentina/Buenos_Aires"),
    ("ART", "Africa/Cairo"),
    ("AST", "America/Anchorage"),
    ("BET", "America/Sao_Paulo"),
    ("BST", "Asia/Dhaka"),
    ("CAT", "Africa/Maputo"),
    ("CET", "Europe/Brussels"),
    ("CNT", "America/St_Johns"),
    ("CST", "America/Chicago"),
    ("CTT", "Asia/Shanghai"),
    ("EAT", "Africa/Nairobi"),
    ("ECT", "Europe/Paris"),
    ("EET", "Europe/Athens"),
    ("EST", "America/Panama"),
    ("HST", "Pacific/Honolulu"),
    ("IET", "America/Indiana/Indianapolis"),
    ("IST", "Asia/Kolkata"),
    ("JST", "Asia/Tokyo"),
    ("MET", "Europe/Brussels"),
    ("MIT", "Pacific/Apia"),
    ("MST", "America/Phoenix"),
    ("NET", "Asia/Yerevan"),
    ("NST", "Pacific/Auckland"),
    ("PLT", "Asia/Karachi"),
    ("PNT", "America/Phoenix"),
    ("PRC", "Asia/Shanghai"),
    ("PRT", "America/Puerto_Rico"),
    ("PST", "America/Los_Angeles"),
    ("ROK", "Asia/Seoul"),
    ("SST", "Pacific/Guadalcanal"),
    ("VST", "Asia/Ho_Chi_Minh"),
];

/// What a text said of its zone.
#[derive(Clone, Copy)]
pub(super) enum Zone {
    /// Seconds east of UTC.
    Fixed(i32),
    /// A zone, and seconds ahead of its standard time or `None` for whichever time is in force.
    Named(&'static Rules, Option<i32>),
}

impl Zone {
    pub(super) const UTC: Zone = Zone::Fixed(0);

    /// The zone with the longest name that `text` starts with, and the length of that name.
    pub(super) fn read_name(text: &str, locale: &Locale) -> Option<(Zone, usize)> {
        let own =
            locale.zone_names.iter().filter_map(|(name, english)| Some((match_name(text, name)?, english)));
        let (english, length) = match (own.max(), ENGLISH.read(text)) {
            (Some((own, english)), other) if other.is_none_or(|(_, length)| length <= own) => (*english, own),
            (_, other) => {
                return other.map(|((rules, saving), length)| (Zone::Named(rules, *saving), length));
            }
        };
        let ((rules, saving), _) = ENGLISH.read(english)?;
        Some((Zone::Named(rules, saving.filter(|_| !english.ends_with('*'))), length))
    }

    pub(super) fn guessed(word: &str) -> Option<Zone> {
        static RULES: LazyLock<[Rules; GUESSED.len()]> =
            LazyLock::new(|| GUESSED.map(|(_, id)| Rules::of(id)));
        if word.eq_ignore_ascii_case("GMT") {
            return Some(Zone::UTC);
        }
        GUESSED
            .binary_search_by_key(&word, |(name, _)| name)
            .ok()
            .map(|index| Zone::Named(&RULES[index], None))
    }

    /// For a text with two zones. A name that does not tell standard from summer time leaves an earlier
    /// offset or season standing.
    pub(super) fn after(self, earlier: Option<Zone>) -> Zone {
        match (earlier, self) {
            (Some(fixed @ Zone::Fixed(_)), Zone::Named(_, None)) => fixed,
            (Some(Zone::Named(_, saving)), Zone::Named(rules, None)) => Zone::Named(rules, saving),
            _ => self,
        }
    }

    /// The instant at which the zone's clocks show `local`. Both are milliseconds since 1970.
    #[inline]
    pub(super) fn instant(self, local: i64) -> Option<i64> {
        let offset = match self {
            Zone::Fixed(offset) => offset,
            Zone::Named(rules, saving) => guarded(|| rules.offset(local.div_euclid(1000), saving)).ok()??,
        };
        Some(local.wrapping_sub(i64::from(offset) * 1000))
    }
}

/// Reads a sign and the first of the `shapes` that fits, in which `h` and `m` stand for digits.
pub(super) fn read_offset(text: &str, shapes: &[&str]) -> Option<(Zone, usize)> {
    let sign = [("+", 60), ("-", -60)].iter().find(|(sign, _)| text.starts_with(sign))?.1;
    shapes.iter().find_map(|shape| {
        let mut hours = 0;
        let mut minutes = 0;
        for (wanted, given) in shape.bytes().zip(text.as_bytes().get(1..=shape.len())?) {
            match (wanted, given) {
                (b'h', b'0'..=b'9') => hours = hours * 10 + i32::from(given - b'0'),
                (b'm', b'0'..=b'9') => minutes = minutes * 10 + i32::from(given - b'0'),
                (b':', b':') => {}
                _ => return None,
            }
        }
        (hours < 24 && minutes < 60).then_some((Zone::Fixed(sign * (hours * 60 + minutes)), 1 + shape.len()))
    })
}

/// A zone's history, loaded when it is first needed.
pub(super) struct Rules {
    id: &'static str,
    loaded: OnceLock<Option<TimeZone>>,
}

static ENGLISH: LazyLock<Names<(Rules, Option<i32>)>> = LazyLock::new(|| {
    let mut names = Vec::new();
    for line in include_str!("zones.tsv").lines().skip(1) {
        let mut cells = line.split('\t');
        let zone = cells.next().unwrap_or_default();
        let summer = cells.next().and_then(|minutes| minutes.parse::<i32>().ok()).map(|minutes| minutes * 60);
        for (cell, saving) in cells.zip([Some(0), summer, None]) {
            names.extend(cell.split_terminator('|').map(|name| (name, (Rules::of(zone), saving))));
        }
    }
    names.into_iter().collect()
});

impl Rules {
    fn of(id: &'static str) -> Rules {
        Rules { id, loaded: OnceLock::new() }
    }

    /// Seconds east of UTC when the zone's clocks show `local`, in seconds since 1970.
    fn offset(&self, local: i64, saving: Option<i32>) -> Option<i32> {
        const YEAR_1900: i64 = -2_208_988_800;
        const YEAR_2400: i64 = 13_569_465_600;
        const CALENDAR_CYCLE: i64 = 146_097 * 86_400;
        let rules = self.loaded.get_or_init(|| TimeZoneDatabase::bundled().get(self.id).ok()).as_ref()?;
        let at = |seconds| Timestamp::from_second(seconds).ok();

        // Java's rules start in 1900, and before that it takes today's standard time.
        if local < YEAR_1900 + 86_400
            && local < YEAR_1900 + i64::from(rules.to_offset(at(YEAR_1900)?).seconds())
        {
            return Some(standard_offset(rules, at(YEAR_2400)?) + saving.unwrap_or(0));
        }
        let local = if local > YEAR_2400 { YEAR_2400 + (local - YEAR_2400) % CALENDAR_CYCLE } else { local };
        let (shown, near) = match rules.to_ambiguous_timestamp(Offset::UTC.to_datetime(at(local)?)).offset() {
            AmbiguousOffset::Unambiguous { offset } | AmbiguousOffset::Fold { after: offset, .. } => {
                (offset, offset)
            }
            AmbiguousOffset::Gap { before, after } => (before, after),
        };
        match saving {
            Some(saving) => Some(standard_offset(rules, at(local - i64::from(near.seconds()))?) + saving),
            None => Some(shown.seconds()),
        }
    }
}

/// The database marks summer time but does not say how far ahead it is. So take the standard time on either
/// side that lies an hour behind, or else the one before.
fn standard_offset(rules: &TimeZone, instant: Timestamp) -> i32 {
    let now = rules.to_offset_info(instant);
    let offset = now.offset().seconds();
    if !now.dst().is_dst() {
        return offset;
    }
    let standard = |change: jiff::tz::TimeZoneTransition<'_>| {
        (!change.dst().is_dst()).then(|| change.offset().seconds())
    };
    let before = rules.preceding(instant).find_map(standard);
    let after = rules.following(instant).find_map(standard);
    let usual = offset - 3600;
    if after == Some(usual) { usual } else { before.filter(|&before| before < offset).unwrap_or(usual) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_has_rules_at_any_time() {
        assert!(GUESSED.is_sorted());
        let guessed = GUESSED.map(|(_, id)| Rules::of(id));
        for rules in ENGLISH.values().map(|(rules, _)| rules).chain(&guessed) {
            for local in [i64::MIN / 1000, 0, i64::MAX / 1000] {
                assert!(rules.offset(local, None).is_some(), "{}", rules.id);
            }
        }
    }
}
