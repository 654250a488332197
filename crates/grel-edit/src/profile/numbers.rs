//! The flaws of a column of numbers. A cure rewrites text and makes no number, so `2.50` and long digits stay whole.

use std::collections::BTreeSet;

use grel_stdlib::{Amount, DecimalMark};

use super::kind::Kind;
use super::trial::{Examination, Repair, Transform, subject};
use super::{Advice, text};

pub(super) fn examine(column: &mut Examination<'_>) {
    let mut evidence = Evidence::default();
    for entry in column.texts() {
        evidence.add(entry.text);
    }
    let mut with_point = Vec::new();
    let mut with_comma = Vec::new();
    let mut ambiguous = Vec::new();
    let mut like_codes = Vec::new();
    let mut in_currencies = Vec::new();
    let mut others = Vec::new();
    for entry in column.texts() {
        let readings = Readings::of(entry.text);
        let Some(any) = readings.point.or(readings.comma) else {
            let is_number =
                matches!(Kind::of(entry.text.into()), Kind::WholeNumbers | Kind::Numbers | Kind::Codes);
            if !is_number && !text::is_placeholder(entry.text) && !entry.text.trim().is_empty() {
                others.push(entry);
            }
            continue;
        };
        if any.currency.is_some() && evidence.currencies.len() > 1 {
            in_currencies.push(entry);
            continue;
        }
        let Some((mark, amount)) = evidence.choose(readings) else {
            ambiguous.push(entry);
            continue;
        };
        if evidence.may_be_codes() && amount.separator.is_some_and(|one| one != ',') {
            like_codes.push(entry);
            continue;
        }
        let wanted = amount.plain();
        if wanted != entry.text.trim() {
            let repairs = if mark == DecimalMark::Point { &mut with_point } else { &mut with_comma };
            repairs.push(Repair { entry, wanted });
        }
    }

    let has_comma = with_comma.iter().any(|repair| repair.entry.text.contains(','));
    let what = if has_comma { "a decimal comma" } else { "a separator or sign" };
    column.propose(what, &with_comma, rewriting(&with_comma, DecimalMark::Comma));
    column.propose("a separator or sign", &with_point, rewriting(&with_point, DecimalMark::Point));
    text::placeholders(column, "no number");
    let reason = "The column does not show whether the comma or point starts the fraction.";
    column.report("an unclear separator", &ambiguous, Advice::Withheld(reason));
    let reason = "They may be telephone numbers, identifiers, or coordinates that lost their decimal point.";
    column.report("digits in groups", &like_codes, Advice::Withheld(reason));
    let reason = "The cells do not all have the same sign, so removing it would lose their currency.";
    column.report("a currency sign", &in_currencies, Advice::Withheld(reason));
    let reason = "Making numbers of them would lose what they say, so look at them first.";
    column.report("no number", &others, Advice::Withheld(reason));
}

/// What a text says with each decimal mark.
#[derive(Clone, Copy)]
struct Readings<'t> {
    point: Option<Amount<'t>>,
    comma: Option<Amount<'t>>,
}

impl Readings<'_> {
    fn of(text: &str) -> Readings<'_> {
        Readings {
            point: Amount::read(text, DecimalMark::Point),
            comma: Amount::read(text, DecimalMark::Comma),
        }
    }
}

/// What the cells that have only one reading show about the others.
#[derive(Default)]
struct Evidence {
    /// As in `2.5`.
    has_decimal_point: bool,
    /// As in `2,5`.
    has_decimal_comma: bool,
    /// As in `1.200,50`.
    has_thousands_point: bool,
    /// As in `1,200.50`.
    has_thousands_comma: bool,
    /// As in `0.125`, beside which `3,125` may be a slip for `3.125`.
    has_three_decimals: bool,
    /// As in `4,5,6`, beside which `1,2` may be a list too.
    has_list: bool,
    amounts: usize,
    /// How many of the amounts are like `633 625 965`.
    long_and_bare: usize,
    /// `None` stands for the amounts with no sign.
    currencies: BTreeSet<Option<char>>,
}

impl Evidence {
    fn add(&mut self, text: &str) {
        let Readings { point, comma } = Readings::of(text);
        match (point, comma) {
            (Some(amount), None) => {
                self.has_decimal_point = true;
                self.has_thousands_comma |= amount.separator == Some(',');
            }
            (None, Some(amount)) => {
                self.has_decimal_comma = true;
                self.has_thousands_point |= amount.separator == Some('.');
            }
            (None, None) => {
                let is_digits = |item: &str| item.trim().parse::<u64>().is_ok();
                self.has_list |= text.contains(',') && text.split(',').all(is_digits);
            }
            (Some(_), Some(_)) => {}
        }
        self.has_three_decimals |=
            point.and_then(|amount| amount.fraction).is_some_and(|digits| digits.len() == 3);
        if let Some(amount) = point.or(comma) {
            self.currencies.insert(amount.currency);
            self.amounts += 1;
            self.long_and_bare += usize::from(is_long_and_bare(amount));
        }
    }

    /// Quantities vary in size, or have a fraction or a currency.
    fn may_be_codes(&self) -> bool {
        self.long_and_bare * 4 >= self.amounts * 3
    }

    /// The reading that the column bears out, if it bears out one.
    fn choose<'t>(&self, readings: Readings<'t>) -> Option<(DecimalMark, Amount<'t>)> {
        let (point, comma) = match (readings.point, readings.comma) {
            (Some(point), Some(comma)) => (point, comma),
            (Some(point), None) => return Some((DecimalMark::Point, point)),
            (None, Some(_)) if self.has_list => return None,
            (None, comma) => return Some((DecimalMark::Comma, comma?)),
        };
        let only_points = self.has_decimal_point && !self.has_decimal_comma;
        let only_commas = self.has_decimal_comma && !self.has_decimal_point;
        let (is_point, is_comma) = match (point.separator, comma.separator) {
            // As in `1,250`.
            (Some(','), _) if self.has_list => (false, false),
            (Some(','), _) => {
                (only_points && (self.has_thousands_comma || !self.has_three_decimals), only_commas)
            }
            // As in `1.250`, which is a number already. One stray `2,5` must not make it a thousand times as much.
            (_, Some('.')) => (!self.has_decimal_comma, only_commas && self.has_thousands_point),
            // With no comma and no point, the two readings are the same.
            _ => (!only_commas, only_commas),
        };
        if is_point {
            Some((DecimalMark::Point, point))
        } else if is_comma {
            Some((DecimalMark::Comma, comma))
        } else {
            None
        }
    }
}

/// Whether it has seven digits or more, and no fraction or currency.
fn is_long_and_bare(amount: Amount<'_>) -> bool {
    amount.fraction.is_none()
        && amount.currency.is_none()
        && amount.plain().trim_start_matches('-').len() >= 7
}

/// A transform for just the cells that are written as these are.
fn rewriting(repairs: &[Repair<'_>], mark: DecimalMark) -> Transform {
    let mut separators = BTreeSet::new();
    let mut currency = None;
    let mut has_long_minus = false;
    for amount in repairs.iter().filter_map(|repair| Amount::read(repair.entry.text, mark)) {
        separators.extend(
            amount.separator.map(|one| if one.is_whitespace() { r"\h".into() } else { one.to_string() }),
        );
        currency = currency.or(amount.currency);
        has_long_minus |= amount.minus == Some('−');
    }
    let minus = if has_long_minus { "[-−]?" } else { "-?" };
    let whole = if separators.is_empty() {
        r"\d+".into()
    } else {
        format!(r"(\d+|\d{{1,3}}([{}]\d{{3}})+)", String::from_iter(separators))
    };
    let mark_character = mark.character();
    let digits = format!(r"{whole}([{mark_character}]\d+)?");
    let pattern = match currency {
        Some(sign) => format!(r"{minus}([{sign}]\h*{minus})?{digits}(\h*[{sign}])?"),
        None => format!("{minus}{digits}"),
    };

    let mut expression = String::from("value");
    if has_long_minus {
        expression += r#".replace("−", "-")"#;
    }
    let is_extra =
        |character: char| !character.is_ascii_digit() && !['-', '−', mark_character].contains(&character);
    if repairs.iter().any(|repair| repair.entry.text.contains(is_extra)) {
        expression += &format!(r#".replace(/[^-\d{mark_character}]/, "")"#);
    }
    if mark == DecimalMark::Comma {
        expression += r#".replace(",", ".")"#;
    }
    let subject = subject(repairs.iter().map(|repair| repair.entry.text));
    Transform { expression, condition: Some(format!("{subject}.contains(/^{pattern}$/)")) }
}
