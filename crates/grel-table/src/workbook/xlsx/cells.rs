//! The cells of a worksheet, one at a time, as its XML is inflated.

use grel_value::internal::days_from_civil;
use quick_xml::events::{BytesStart, Event};

use super::{text, usual};
use crate::guard::Failure;
use crate::workbook::cell::{Cell, Common};
use crate::workbook::number_format::Meaning;
use crate::workbook::value::DAY;
use crate::workbook::xml::{Xml, attribute};
use crate::workbook::{CUT_SHORT, iso};

pub(super) struct Cells<'a> {
    xml: Xml<'a>,
    common: &'a Common,
    keeps_spaces: bool,
    is_in_data: bool,
    /// Where a row or a cell stands that does not say so, from 0.
    next_row: u32,
    row: u32,
    next_column: u32,
    /// The value of the cell at hand.
    text: String,
}

/// A row, a column and the cell there.
type Found<'a> = (u32, u32, Cell<&'a str>);

/// What a cell's start tag says.
#[derive(Default)]
struct Head {
    row: Option<u32>,
    column: Option<u32>,
    style: u32,
    kind: Kind,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Kind {
    #[default]
    Number,
    Shared,
    Text,
    Bool,
    Error,
    Iso,
}

impl<'a> Cells<'a> {
    pub(super) fn new(xml: Xml<'a>, common: &'a Common, keeps_spaces: bool) -> Cells<'a> {
        let text = String::new();
        Cells { xml, common, keeps_spaces, is_in_data: false, next_row: 0, row: 0, next_column: 0, text }
    }

    /// The next cell in the order of the file. It must not be called again after `None`.
    #[inline]
    pub(super) fn next(&mut self) -> Result<Option<Found<'_>>, Failure> {
        loop {
            if let Some((head, cell)) = self.usual_cell() {
                let (row, column) = self.place(&head);
                return Ok(Some((row, column, cell)));
            }
            match self.xml.next()? {
                Event::Start(tag) => match tag.local_name().into_inner() {
                    "c" if self.is_in_data => {
                        let head = Head::read(&tag)?;
                        let (row, column) = self.place(&head);
                        return Ok(Some((row, column, self.cell(&head)?)));
                    }
                    "row" if self.is_in_data => {
                        let number = attribute(&tag, "r")?.and_then(|number| index(number.trim().as_bytes()));
                        self.row = number.unwrap_or(self.next_row);
                        self.next_row = self.row.saturating_add(1);
                        self.next_column = 0;
                    }
                    "sheetData" => self.is_in_data = true,
                    _ => {}
                },
                Event::End(tag) if matches!(tag.local_name().into_inner(), "sheetData" | "worksheet") => {
                    self.xml.finish()?;
                    return Ok(None);
                }
                Event::Eof => return Err(CUT_SHORT.into()),
                _ => {}
            }
        }
    }

    #[inline]
    fn place(&mut self, head: &Head) -> (u32, u32) {
        let column = head.column.unwrap_or(self.next_column);
        self.next_column = column.saturating_add(1);
        (head.row.unwrap_or(self.row), column)
    }

    /// Reads the next element, if it is a number or a shared string in the usual spelling.
    #[inline]
    fn usual_cell(&mut self) -> Option<(Head, Cell<&'static str>)> {
        if !self.is_in_data {
            return None;
        }
        let (found, length) = usual::cell(self.xml.ahead())?;
        let mut head = Head {
            style: whole(found.style).and_then(|style| style.try_into().ok()).unwrap_or(0),
            ..Head::default()
        };
        head.set_place(found.place);
        let cell = match found.kind {
            b"s" => Cell::Shared(whole(found.value.as_bytes())?.try_into().ok()?),
            b"" | b"n" => Cell::Number(finite(found.value)?, head.style),
            _ => return None,
        };
        self.xml.consume(length);
        Some((head, cell))
    }

    /// Reads to the end of the cell.
    fn cell(&mut self, head: &Head) -> Result<Cell<&str>, Failure> {
        let mut has_formula = false;
        let mut has_value = false;
        let mut is_inline = false;
        self.text.clear();
        loop {
            match self.xml.next()? {
                Event::Start(tag) => match tag.local_name().into_inner() {
                    "v" if !has_value && !is_inline => {
                        has_value = true;
                        self.xml.text(&mut self.text)?;
                    }
                    "is" if head.kind == Kind::Text || self.text.is_empty() => {
                        is_inline = true;
                        self.text.clear();
                        text::read_runs(&mut self.xml, self.keeps_spaces, &mut self.text)?;
                    }
                    name => {
                        has_formula |= name == "f";
                        self.xml.skip()?;
                    }
                },
                Event::End(_) => break,
                Event::Eof => return Err(CUT_SHORT.into()),
                _ => {}
            }
        }
        if head.kind == Kind::Text && has_value && !is_inline && self.text.contains("_x") {
            self.text = text::unescaped(&self.text).into();
        }
        let text = self.text.as_str();
        let value = self.text.trim_ascii();
        let typed = match head.kind {
            _ if is_inline => None,
            Kind::Text if has_value => None,
            _ if value.is_empty() => Some(if has_formula { Cell::Uncalculated } else { Cell::Blank }),
            Kind::Number => finite(value).map(|number| Cell::Number(number, head.style)),
            Kind::Shared => Some(Cell::Shared(value.parse().unwrap_or(u32::MAX))),
            Kind::Bool => Some(Cell::Bool(value != "0" && !value.eq_ignore_ascii_case("false"))),
            Kind::Error => Some(Cell::Error(value)),
            Kind::Iso => self.iso_cell(value, head.style),
            Kind::Text => None,
        };
        // What is not as its type says is kept as text.
        Ok(typed.unwrap_or(Cell::Text(text)))
    }

    /// Some programs write a time or a duration as a moment, counted from the day before Excel's first.
    fn iso_cell(&self, text: &str, style: u32) -> Option<Cell<&'static str>> {
        let Some(moment) = iso::moment(text) else {
            let serial = || text.parse().ok().map(|days| Cell::Number(days, style));
            return iso::seconds(text).map(|seconds| Cell::Time(seconds, "")).or_else(serial);
        };
        let since = |year, month, day| (moment as f64) / 1e6 - days_from_civil(year, month, day) as f64 * DAY;
        let seconds = if self.common.is_1904 { since(1904, 1, 1) } else { since(1899, 12, 30) };
        let format = self.common.styles.get(style);
        Some(match format.meaning {
            Meaning::Duration => Cell::Time(seconds, ""),
            Meaning::Date if !format.has_day() && (0.0..2.0 * DAY).contains(&seconds) => {
                Cell::Time(seconds % DAY, "")
            }
            _ => Cell::Moment(moment),
        })
    }
}

impl Head {
    /// Sets the row and the column from an address such as `B2`.
    #[inline]
    fn set_place(&mut self, name: &[u8]) {
        let (letters, digits) =
            name.split_at(name.iter().take_while(|byte| byte.is_ascii_alphabetic()).count());
        let column = letters
            .iter()
            .fold(0_u32, |column, letter| column.saturating_mul(26).saturating_add(u32::from(letter & 31)));
        self.row = index(digits);
        self.column = column.checked_sub(1);
    }

    #[inline]
    fn read(tag: &BytesStart<'_>) -> Result<Head, Failure> {
        let mut head = Head::default();
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute?;
            let value = attribute.value.trim_ascii();
            match attribute.key.local_name().into_inner() {
                "r" => head.set_place(value.as_bytes()),
                "s" => head.style = value.parse().unwrap_or(0),
                "t" => {
                    head.kind = match value {
                        "s" => Kind::Shared,
                        "n" | "" => Kind::Number,
                        "b" => Kind::Bool,
                        "e" => Kind::Error,
                        "d" => Kind::Iso,
                        _ => Kind::Text,
                    }
                }
                _ => {}
            }
        }
        Ok(head)
    }
}

/// A row's number, from 0. One that is too large stays too large.
#[inline]
fn index(digits: &[u8]) -> Option<u32> {
    Some(whole(digits)?.checked_sub(1)?.try_into().unwrap_or(u32::MAX))
}

#[inline]
fn whole(digits: &[u8]) -> Option<u64> {
    if digits.is_empty() {
        return None;
    }
    let mut number = 0_u64;
    for digit in digits {
        if !digit.is_ascii_digit() {
            return None;
        }
        number = number.checked_mul(10)?.checked_add((digit - b'0').into())?;
    }
    Some(number)
}

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}
