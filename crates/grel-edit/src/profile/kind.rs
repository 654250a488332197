//! What a cell or a column looks like.

use std::collections::BTreeMap;

use grel_stdlib::{Amount, DecimalMark};
use grel_value::internal::{Val, parse_float};

use super::dates::WrittenDate;
use crate::facet::Values;

/// A float, and so a spreadsheet, keeps no more digits than this.
const MOST_DIGITS: usize = 15;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Empty,
    Text,
    WholeNumbers,
    Numbers,
    /// Digits that a number would not keep, such as a postcode with a leading zero or a long identifier.
    Codes,
    Dates,
    Booleans,
    WebAddresses,
    MailAddresses,
    Json,
}

impl Kind {
    pub(super) fn name(self) -> &'static str {
        match self {
            Kind::Empty => "empty",
            Kind::Text => "text",
            Kind::WholeNumbers => "whole numbers",
            Kind::Numbers => "numbers",
            Kind::Codes => "codes",
            Kind::Dates => "dates",
            Kind::Booleans => "true or false",
            Kind::WebAddresses => "web addresses",
            Kind::MailAddresses => "mail addresses",
            Kind::Json => "JSON",
        }
    }

    /// The kind of three quarters of the filled cells, or else text.
    pub(super) fn of_column(values: &Values) -> Kind {
        let mut counts = BTreeMap::<Kind, u64>::new();
        for (value, cells) in values.iter() {
            *counts.entry(Kind::of(value)).or_default() += cells;
        }
        let filled: u64 = counts.values().sum();
        let count = |kind| counts.get(&kind).copied().unwrap_or(0);
        let is_most = |cells: u64| cells * 4 >= filled * 3;
        // One code shows that the whole numbers beside it are codes too, as one fraction shows that they are amounts.
        for wider in [Kind::Codes, Kind::Numbers] {
            if count(wider) > 0 && is_most(count(wider) + count(Kind::WholeNumbers)) {
                return wider;
            }
        }
        match counts.keys().find(|&&kind| is_most(count(kind))) {
            Some(&kind) => kind,
            None if filled == 0 => Kind::Empty,
            None => Kind::Text,
        }
    }

    pub(super) fn of(value: Val<'_>) -> Kind {
        match value {
            Val::Text(text) => Kind::of_text(text.trim()),
            Val::Int(..) => Kind::WholeNumbers,
            Val::Float(_) => Kind::Numbers,
            Val::Date(_) => Kind::Dates,
            _ => Kind::Booleans,
        }
    }

    fn of_text(text: &str) -> Kind {
        let is_word = !text.contains(' ');
        let is_between = |open, close| text.starts_with(open) && text.ends_with(close);
        if is_digits(text) && (text.len() > 1 && text.starts_with('0') || text.len() > MOST_DIGITS) {
            Kind::Codes
        } else if is_digits(text.strip_prefix('-').unwrap_or(text)) {
            Kind::WholeNumbers
        } else if is_number(text) {
            Kind::Numbers
        } else if WrittenDate::read(text).is_some() {
            Kind::Dates
        } else if text.eq_ignore_ascii_case("true") || text.eq_ignore_ascii_case("false") {
            Kind::Booleans
        } else if is_word && (text.starts_with("http://") || text.starts_with("https://")) {
            Kind::WebAddresses
        } else if is_word && text.split_once('@').is_some_and(|(_, host)| host.contains('.')) {
            Kind::MailAddresses
        } else if is_between('{', '}') || is_between('[', ']') {
            Kind::Json
        } else {
            Kind::Text
        }
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_number(text: &str) -> bool {
    // Java also reads `1d` and `NaN`.
    text.ends_with(|last: char| last.is_ascii_digit()) && parse_float(text).is_some()
        || Amount::read(text, DecimalMark::Point).is_some()
        || Amount::read(text, DecimalMark::Comma).is_some()
}
