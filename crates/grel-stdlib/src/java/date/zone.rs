//! Time zones by name. Their rules come from the database that is built in, never from the machine.
//!
//! `zones.tsv` has Java's English names. Where zones share a name, it stands with the one that Java picks.

use std::sync::{LazyLock, OnceLock};

use jiff::Timestamp;
use jiff::tz::{AmbiguousOffset, Offset, TimeZone, TimeZoneDatabase};

use super::locale::{Locale, match_name};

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
    Named(&'static ZoneName),
}

impl Zone {
    pub(super) const UTC: Zone = Zone::Fixed(0);

    /// The instant at which the zone's clocks show `local`. Both are milliseconds since 1970.
    #[inline]
    pub(super) fn instant(self, local: i64) -> i64 {
        let offset = match self {
            Zone::Fixed(offset) => offset,
            Zone::Named(name) => name.offset(local.div_euclid(1000)).unwrap_or_default(),
        };
        local.wrapping_sub(i64::from(offset) * 1000)
    }
}

/// Reads a sign and the first of the `shapes` that fits, in which `h` and `m` stand for digits.
pub(super) fn read_offset(text: &str, shapes: &[&str]) -> Option<(Zone, usize)> {
    let sign = [("+", 60), ("-", -60)].iter().find(|(sign, _)| text.starts_with(sign))?.1;
    shapes.iter().find_map(|shape| {
        let (mut hours, mut minutes) = (0, 0);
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

pub(super) struct ZoneName {
    name: &'static str,
    zone: &'static str,
    /// Seconds ahead of the zone's standard time, or `None` for whichever time is in force.
    saving: Option<i32>,
    rules: OnceLock<Option<TimeZone>>,
}

/// By initial, and then longest first.
static ENGLISH: LazyLock<Vec<ZoneName>> = LazyLock::new(|| {
    let mut names = Vec::new();
    for line in include_str!("zones.tsv").lines().skip(1) {
        let mut cells = line.split('\t');
        let zone = cells.next().unwrap_or_default();
        let summer = cells.next().and_then(|minutes| minutes.parse::<i32>().ok()).map(|minutes| minutes * 60);
        for (cell, saving) in cells.zip([Some(0), summer, None]) {
            names.extend(cell.split_terminator('|').map(|name| ZoneName::new(name, zone, saving)));
        }
    }
    names.sort_by_key(|known| (initial(known.name), std::cmp::Reverse(known.name.len())));
    names
});

fn initial(text: &str) -> Option<u8> {
    text.bytes().next().map(|byte| byte.to_ascii_uppercase())
}

impl ZoneName {
    fn new(name: &'static str, zone: &'static str, saving: Option<i32>) -> ZoneName {
        ZoneName { name, zone, saving, rules: OnceLock::new() }
    }

    /// The longest name that `text` starts with, and its length.
    pub(super) fn read(text: &str, locale: &Locale) -> Option<(&'static ZoneName, usize)> {
        let own =
            locale.zone_names.iter().filter_map(|(name, english)| Some((match_name(text, name)?, english)));
        let own = own.max().and_then(|(length, english)| Some((ZoneName::read_english(english)?.0, length)));
        ZoneName::read_english(text).into_iter().chain(own).max_by_key(|&(_, length)| length)
    }

    fn read_english(text: &str) -> Option<(&'static ZoneName, usize)> {
        let first = ENGLISH.partition_point(|known| initial(known.name) < initial(text));
        let mut candidates = ENGLISH[first..].iter().take_while(|known| initial(known.name) == initial(text));
        candidates.find_map(|known| Some((known, match_name(text, known.name)?)))
    }

    pub(super) fn guessed(word: &str) -> Option<&'static ZoneName> {
        static NAMES: LazyLock<[ZoneName; GUESSED.len()]> =
            LazyLock::new(|| GUESSED.map(|(name, zone)| ZoneName::new(name, zone, None)));
        GUESSED.binary_search_by_key(&word, |(name, _)| name).ok().map(|index| &NAMES[index])
    }

    /// Whether this names standard or summer time, and so overrules an offset that came before it.
    pub(super) fn names_a_season(&self) -> bool {
        self.saving.is_some()
    }

    /// Seconds east of UTC when the zone's clocks show `local`, in seconds since 1970.
    fn offset(&self, local: i64) -> Option<i32> {
        const YEAR_1900: i64 = -2_208_988_800;
        const YEAR_2400: i64 = 13_569_465_600;
        const CALENDAR_CYCLE: i64 = 146_097 * 86_400;
        let rules = self.rules.get_or_init(|| TimeZoneDatabase::bundled().get(self.zone).ok()).as_ref()?;
        let at = |seconds| Timestamp::from_second(seconds).ok();

        // Java's rules start in 1900, and before that it takes today's standard time.
        if local - i64::from(rules.to_offset(at(YEAR_1900)?).seconds()) < YEAR_1900 {
            return Some(standard_offset(rules, at(YEAR_2400)?) + self.saving.unwrap_or(0));
        }
        let local = if local > YEAR_2400 { YEAR_2400 + (local - YEAR_2400) % CALENDAR_CYCLE } else { local };
        let (shown, near) = match rules.to_ambiguous_timestamp(Offset::UTC.to_datetime(at(local)?)).offset() {
            AmbiguousOffset::Unambiguous { offset } | AmbiguousOffset::Fold { after: offset, .. } => {
                (offset, offset)
            }
            AmbiguousOffset::Gap { before, after } => (before, after),
        };
        match self.saving {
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
    let (before, after) =
        (rules.preceding(instant).find_map(standard), rules.following(instant).find_map(standard));
    let usual = offset - 3600;
    if after == Some(usual) { usual } else { before.filter(|&before| before < offset).unwrap_or(usual) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_has_rules_at_any_time() {
        let guessed = GUESSED.iter().map(|(name, _)| ZoneName::guessed(name).unwrap());
        for known in ENGLISH.iter().chain(guessed) {
            for local in [i64::MIN / 1000, 0, i64::MAX / 1000] {
                assert!(known.offset(local).is_some(), "{}", known.name);
            }
        }
    }
}
