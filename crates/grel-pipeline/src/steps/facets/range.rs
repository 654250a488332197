//! The numeric and timeline facets: rows whose result lies in a range.

use grel_value::internal::{Arena, Fault, Val, parse_float};

use super::FacetPlanner;
use super::select::{Filter, Test, any_item};
use crate::plan::Text;
use crate::report::TroubleKind;
use crate::steps::json::Parsed;
use crate::steps::{Column, Source};

record! {
    /// Keeps the rows whose result is a number in a range.
    pub struct RangeFacet {
        /// Its label in OpenRefine.
        "name" name: Text = Text::default(),
        /// The column that `value` stands for.
        "columnName" column: Option<Column> = None,
        /// Gives a row's number, or an array of them.
        "expression" expression: Source = "value".into(),
        /// The least number that is kept.
        "from" from: Option<f64> = None,
        /// Numbers below this are kept.
        "to" to: Option<f64> = None,
        /// Whether the numbers in the range are kept.
        "selectNumeric" selects_numbers: bool = true,
        /// Whether results that are no numbers are kept.
        "selectNonNumeric" selects_others: bool = true,
        /// Whether blank results are kept.
        "selectBlank" selects_blanks: bool = true,
        /// Whether errors are kept.
        "selectError" selects_errors: bool = true,
    }
    quiet: ["min", "max", "mode"];
}

record! {
    /// Keeps the rows whose result is a date in a range.
    pub struct TimelineFacet {
        /// Its label in OpenRefine.
        "name" name: Text = Text::default(),
        /// The column that `value` stands for.
        "columnName" column: Option<Column> = None,
        /// Gives a row's date, or an array of them.
        "expression" expression: Source = "value".into(),
        /// The earliest time that is kept, in milliseconds since 1970.
        "from" from: f64 = 0.0,
        /// The latest.
        "to" to: f64 = 0.0,
        /// Whether the dates in the range are kept.
        "selectTime" selects_dates: bool = false,
        /// Whether results that are no dates are kept.
        "selectNonTime" selects_others: bool = false,
        /// Whether blank results are kept.
        "selectBlank" selects_blanks: bool = false,
        /// Whether errors are kept.
        "selectError" selects_errors: bool = false,
    }
}

impl RangeFacet {
    pub(super) fn plan(&self, planner: &mut FacetPlanner<'_, '_>) -> Parsed<Option<Filter>> {
        let kept = [self.selects_numbers, self.selects_others, self.selects_blanks, self.selects_errors];
        if self.from.or(self.to).is_none() && kept == [true; 4] {
            return Ok(None);
        }
        let range = Range::new(false, self.from.unwrap_or(0.0), self.to.unwrap_or(0.0), kept);
        planner.filter(&self.column, &self.expression, range)
    }
}

impl TimelineFacet {
    pub(super) fn plan(&self, planner: &mut FacetPlanner<'_, '_>) -> Parsed<Option<Filter>> {
        let kept = [self.selects_dates, self.selects_others, self.selects_blanks, self.selects_errors];
        if self.from == 0.0 && self.to == 0.0 && kept == [true; 4] {
            return Ok(None);
        }
        planner.filter(&self.column, &self.expression, Range::new(true, self.from, self.to, kept))
    }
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
    fn new(is_time: bool, from: f64, to: f64, kept: [bool; 4]) -> Range {
        let [keeps_in_range, keeps_other_types, keeps_blanks, keeps_errors] = kept;
        Range { is_time, from, to, keeps_in_range, keeps_other_types, keeps_blanks, keeps_errors }
    }

    fn keeps(&self, number: f64) -> bool {
        if number.is_finite() {
            self.keeps_in_range && (self.from..self.to).contains(&number)
        } else {
            self.keeps_errors
        }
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
        if self.is_time {
            return None;
        }
        let number = parse_float(result.as_text()?)?;
        if self.keeps(number) == self.keeps_other_types {
            return None;
        }
        Some(TroubleKind::TextAsNumber)
    }
}

/// A date as a timeline counts it.
pub fn milliseconds(date: grel_eval::Date) -> f64 {
    date.unix_seconds() as f64 * 1000.0 + f64::from(date.nanosecond() / 1_000_000)
}
