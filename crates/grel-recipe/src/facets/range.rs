//! The numeric and timeline facets: rows whose result lies in a range.

use grel_value::internal::{Arena, Fault, Val, parse_float};

use super::{Facet, Plain, Test, any_item};
use crate::json::{Json, Parsed};
use crate::report::TroubleKind;

pub(super) fn read_numbers(facet: Json<'_>) -> Parsed<Option<Facet>> {
    let kept = |key| Ok(facet.optional(key, Json::boolean)?.unwrap_or(true));
    let range = Range::read(
        facet,
        false,
        [kept("selectNumeric")?, kept("selectNonNumeric")?, kept("selectBlank")?, kept("selectError")?],
    )?;
    let is_bounded = facet.get("from").or(facet.get("to")).is_some();
    range.facet(facet, is_bounded)
}

pub(super) fn read_times(facet: Json<'_>) -> Parsed<Option<Facet>> {
    let kept = |key| facet.flag(key);
    let range = Range::read(
        facet,
        true,
        [kept("selectTime")?, kept("selectNonTime")?, kept("selectBlank")?, kept("selectError")?],
    )?;
    let is_bounded = range.from != 0.0 || range.to != 0.0;
    range.facet(facet, is_bounded)
}

struct Range {
    /// A timeline counts milliseconds and includes its end. A numeric range leaves its end out.
    is_time: bool,
    from: f64,
    to: f64,
    keeps_in_range: bool,
    keeps_other_types: bool,
    keeps_blanks: bool,
    keeps_errors: bool,
}

impl Range {
    fn read(facet: Json<'_>, is_time: bool, kept: [bool; 4]) -> Parsed<Range> {
        let bound = |key| Ok(facet.optional(key, Json::number)?.unwrap_or(0.0));
        let [keeps_in_range, keeps_other_types, keeps_blanks, keeps_errors] = kept;
        Ok(Range {
            is_time,
            from: bound("from")?,
            to: bound("to")?,
            keeps_in_range,
            keeps_other_types,
            keeps_blanks,
            keeps_errors,
        })
    }

    fn keeps(&self, number: f64) -> bool {
        if number.is_finite() {
            self.keeps_in_range && (self.from..self.to).contains(&number)
        } else {
            self.keeps_errors
        }
    }

    fn facet(self, facet: Json<'_>, is_bounded: bool) -> Parsed<Option<Facet>> {
        let keeps_all = !is_bounded
            && self.keeps_in_range
            && self.keeps_other_types
            && self.keeps_blanks
            && self.keeps_errors;
        (!keeps_all).then(|| Plain::read(facet, self).map(Facet::Plain)).transpose()
    }
}

impl Test for Range {
    fn matches<'a>(&self, result: Val<'a>, arena: &'a Arena) -> Result<bool, Fault<'a>> {
        Ok(any_item(result, arena, |item| match (item, item.as_float()) {
            (Val::Error(_), _) => self.keeps_errors,
            (Val::Null | Val::Text(""), _) => self.keeps_blanks,
            (Val::Date(date), _) if self.is_time => {
                self.keeps_in_range && (self.from..=self.to).contains(&milliseconds(date))
            }
            (_, Some(number)) if !self.is_time => self.keeps(number),
            _ => self.keeps_other_types,
        }))
    }

    fn trouble(&self, result: Val<'_>) -> Option<TroubleKind> {
        let number = parse_float(result.as_text().filter(|_| !self.is_time)?)?;
        (self.keeps(number) != self.keeps_other_types).then_some(TroubleKind::TextAsNumber)
    }
}

pub(crate) fn milliseconds(date: grel_eval::Date) -> f64 {
    date.unix_seconds() as f64 * 1000.0 + f64::from(date.nanosecond() / 1_000_000)
}
