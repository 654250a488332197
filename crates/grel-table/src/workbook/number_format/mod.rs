//! Excel's number formats, which alone say whether a number is an amount, a date or a postcode.

mod date;
mod number;
mod section;
mod styles;

use section::Section;
pub(super) use styles::{Styles, StylesBuilder};

use super::openrefine::Import;
use super::value;

pub(super) struct NumberFormat {
    pub(super) meaning: Meaning,
    pub(super) import: Import,
    /// There is at least one section.
    sections: Vec<Section>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Meaning {
    Amount,
    /// Digits whose leading zeros matter, as in `00000` or `000-00-0000`.
    Code,
    /// A date or a time of day.
    Date,
    Duration,
}

impl NumberFormat {
    pub(super) const GENERAL: &str = "General";

    fn new(id: u32, code: &str) -> NumberFormat {
        let sections = section::parse(code);
        let is_code = sections.iter().any(|section| section.meaning == Meaning::Code);
        let meaning = if is_code { Meaning::Code } else { sections[0].meaning };
        NumberFormat { meaning, import: Import::of(id, code), sections }
    }

    /// Whether it shows more of a date than the time of day.
    pub(super) fn has_day(&self) -> bool {
        self.sections[0].bare.contains(['y', 'd'])
    }

    /// The number as the sheet shows it, if that is a code and hides none of its digits.
    pub(super) fn code_text(&self, number: f64) -> Option<String> {
        let section = self.section(number);
        let is_code = section.meaning == Meaning::Code && number >= 0.0 && number.fract() == 0.0;
        if !is_code {
            return None;
        }
        Some(number::show(section, number, false).trim().to_owned())
    }

    /// The date as OpenRefine shows it.
    pub(super) fn date_text(&self, days: f64, is_1904: bool) -> Option<String> {
        Some(date::show(&self.sections[0], days, value::date(days, is_1904)?))
    }

    /// The number as OpenRefine shows it, which is as Excel does but for spaces and the odd minus.
    pub(super) fn number_text(&self, number: f64) -> String {
        let first = &self.sections[0];
        let section = self.section(number);
        let is_spaced = self.sections.len() > 2 || self.sections.len() == 2 && first.condition.is_some();
        let show = |section| number::show(section, number.abs(), is_spaced);
        if section.is_general() || section.bare.contains("e+") {
            return number::general(number);
        }
        if !first.has_digits() && !is_spaced || section.is_date() {
            return number::java(number);
        }
        // A section for negative numbers has a sign of its own, such as brackets. A colour is not enough.
        let is_signed = first.condition.is_none()
            && !std::ptr::eq(first, section)
            && (is_spaced || show(first) != show(section));
        let text = format!("{}{}", if number < 0.0 && !is_signed { "-" } else { "" }, show(section));
        if is_spaced { text.trim().to_owned() } else { text }
    }

    /// The sections are for positive numbers, negative ones and zero, unless they have conditions.
    fn section(&self, number: f64) -> &Section {
        let sections = &self.sections[..self.sections.len().min(3)];
        let takes = |&(index, section): &(usize, &Section)| match (section.condition, index) {
            (Some(condition), _) => condition.holds(number),
            (None, 0) => number > 0.0 || number == 0.0 && sections.len() < 3,
            (None, 1) => number < 0.0 || sections.len() < 3,
            (None, _) => true,
        };
        sections.iter().enumerate().find(takes).map_or(&sections[0], |(_, section)| section)
    }
}
