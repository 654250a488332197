//! The sheets of an OpenDocument spreadsheet. A few bytes of it can repeat a cell a billion times, so repeats
//! stay counts here.

mod cell;
mod prefixes;

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashSet;
use quick_xml::events::{BytesStart, Event};

use self::cell::Head;
use self::prefixes::Document;
use super::archive::Archive;
use super::book::{Book, Sheets, Tab};
use super::cell::{Cell, Common};
use super::sheet_builder::SheetBuilder;
use super::xml::{attribute, push_text};
use super::{CUT_SHORT, LOCKED, NO_SPREADSHEET};
use crate::guard::Failure;
use crate::{Format, TableLimits};

/// For each tab, the rows that have cells.
struct Ods(Vec<Vec<Row>>);

/// A stored row, which may stand for many.
struct Row {
    rows: Range<u32>,
    cells: Box<[RepeatedCell]>,
}

/// The columns that a stored cell stands for, and the cell.
type RepeatedCell = (Range<u32>, Cell<Box<str>>);

pub(super) fn open(mut archive: Archive, limits: TableLimits) -> Result<Book, Failure> {
    if is_locked(&mut archive) {
        return Err(LOCKED.into());
    }
    let xml = Document::new(archive.xml(archive.find("content.xml").ok_or(NO_SPREADSHEET)?)?);
    let content = Content { xml, text: String::new(), line: 1, all_text: 0, limits };
    let (tabs, rows) = content.tables()?.into_iter().unzip();
    Ok(Book {
        tabs,
        common: Arc::new(Common::new(Format::Ods)),
        sheets: Box::new(Ods(rows)),
        notes: Vec::new(),
    })
}

fn is_locked(archive: &mut Archive) -> bool {
    let Some(Ok(xml)) = archive.find("META-INF/manifest.xml").map(|part| archive.xml(part)) else {
        return false;
    };
    let mut xml = Document::new(xml);
    loop {
        match xml.next() {
            Ok(Event::Start(tag)) if tag.name().0 == "manifest:encryption-data" => return true,
            Ok(Event::Eof) | Err(_) => return false,
            _ => {}
        }
    }
}

impl Sheets for Ods {
    fn load(&mut self, tab: usize, sheet: &mut SheetBuilder) -> Result<(), Failure> {
        for Row { rows, cells } in &self.0[tab] {
            let rows = rows.start..rows.end.min(rows.start.saturating_add(sheet.rows_wanted()));
            if rows.is_empty() {
                continue;
            }
            for (columns, cell) in cells {
                sheet.fill(rows.clone(), columns.clone(), cell.map(|text| &**text))?;
            }
        }
        Ok(())
    }
}

struct Content<'a> {
    xml: Document<'a>,
    /// The text of the cell at hand.
    text: String,
    /// The row of the cell at hand, from 1.
    line: u64,
    /// Spaces are stored as a count too, so the text may be far larger than the file.
    all_text: u64,
    limits: TableLimits,
}

impl Content<'_> {
    fn tables(mut self) -> Result<Vec<(Tab, Vec<Row>)>, Failure> {
        let mut tables = Vec::new();
        let mut hidden_styles = HashSet::<String>::default();
        let mut style = None;
        let mut is_spreadsheet = false;
        loop {
            match self.xml.next()? {
                Event::Start(tag) => match tag.name().0 {
                    "office:spreadsheet" => is_spreadsheet = true,
                    "style:style" => style = attribute(&tag, "style:name")?.map(String::from),
                    "style:table-properties" if is_hidden(&tag)? => hidden_styles.extend(style.take()),
                    // What a link to another program last gave is a table too.
                    "table:dde-links" => self.xml.skip()?,
                    "table:table" if is_spreadsheet => {
                        let name = attribute(&tag, "table:name")?;
                        let name = name.map_or_else(|| format!("Sheet{}", tables.len() + 1), String::from);
                        let style = attribute(&tag, "table:style-name")?;
                        let is_visible =
                            !is_hidden(&tag)? && style.is_none_or(|style| !hidden_styles.contains(&*style));
                        tables.push((Tab { name, is_visible, has_cells: true }, self.rows()?));
                    }
                    _ => {}
                },
                Event::End(tag) if tag.name().0 == "office:spreadsheet" => {
                    self.xml.finish()?;
                    return Ok(tables);
                }
                Event::Eof if is_spreadsheet => return Err(CUT_SHORT.into()),
                Event::Eof => return Err(NO_SPREADSHEET.into()),
                _ => {}
            }
        }
    }

    fn rows(&mut self) -> Result<Vec<Row>, Failure> {
        let mut filled = Vec::new();
        let mut cells = Vec::new();
        let mut rows = 0..0;
        let mut columns = 0..0;
        loop {
            match self.xml.next()? {
                Event::Start(tag) => match tag.name().0 {
                    "table:table-row" => {
                        rows = following(rows, &tag, "table:number-rows-repeated")?;
                        columns = 0..0;
                        self.line = u64::from(rows.start) + 1;
                    }
                    "table:table-cell" | "table:covered-table-cell" => {
                        columns = following(columns, &tag, "table:number-columns-repeated")?;
                        let head = Head::read(&tag)?;
                        match head.cell(self.read_text()?) {
                            Cell::Text("") => {}
                            cell => cells.push((columns.clone(), cell.map(|&text| text.into()))),
                        }
                    }
                    name if is_aside(name) => self.xml.skip()?,
                    _ => {}
                },
                Event::End(tag) if tag.name().0 == "table:table" => return Ok(filled),
                Event::End(tag) if tag.name().0 == "table:table-row" && !cells.is_empty() => {
                    filled.push(Row { rows: rows.clone(), cells: cells.drain(..).collect() });
                }
                Event::Eof => return Err(CUT_SHORT.into()),
                _ => {}
            }
        }
    }

    /// Reads to the end of a cell, and gives its paragraphs, a line each, if it has any.
    fn read_text(&mut self) -> Result<Option<&str>, Failure> {
        let mut depth = 0_usize;
        let mut has_paragraph = false;
        self.text.clear();
        loop {
            match self.xml.next()? {
                Event::Start(tag) if is_aside(tag.name().0) => self.xml.skip()?,
                Event::Start(tag) => {
                    depth += 1;
                    match tag.name().0 {
                        "text:p" | "text:h" if !has_paragraph => has_paragraph = true,
                        "text:p" | "text:h" | "text:line-break" => self.text.push('\n'),
                        "text:tab" => self.text.push('\t'),
                        "text:s" => {
                            let spaces = count(&tag, "text:c")? as usize;
                            self.limits.check_cell(self.text.len().saturating_add(spaces), || self.line)?;
                            self.text.push_str(&" ".repeat(spaces));
                        }
                        _ => {}
                    }
                }
                Event::End(_) if depth == 0 => break,
                Event::End(_) => depth -= 1,
                Event::Text(_) if depth == 0 => {}
                Event::Eof => return Err(CUT_SHORT.into()),
                event => push_text(&event, &mut self.text)?,
            }
            self.limits.check_cell(self.text.len(), || self.line)?;
        }
        self.all_text += self.text.len() as u64;
        self.limits.check_workbook(self.all_text)?;
        Ok(if has_paragraph || !self.text.is_empty() { Some(&self.text) } else { None })
    }
}

fn is_hidden(tag: &BytesStart<'_>) -> Result<bool, Failure> {
    Ok(attribute(tag, "table:display")?.is_some_and(|display| display == "false"))
}

/// Comments and drawings have paragraphs, and even tables, of their own.
fn is_aside(name: &str) -> bool {
    name == "office:annotation" || name.starts_with("draw:")
}

/// The rows or columns that `tag` stands for, after those of the one before.
fn following(before: Range<u32>, tag: &BytesStart<'_>, repeats: &str) -> Result<Range<u32>, Failure> {
    // Half of the range is far past any sheet, and leaves room to count on.
    let start = before.end.min(u32::MAX / 2);
    Ok(start..start.saturating_add(count(tag, repeats)?.max(1)))
}

fn count(tag: &BytesStart<'_>, name: &str) -> Result<u32, Failure> {
    let Some(digits) = attribute(tag, name)? else { return Ok(1) };
    let count: u64 = digits.trim().parse().map_err(|_| format!("{name} is {digits:?}, which is no count"))?;
    Ok(count.try_into().unwrap_or(u32::MAX))
}
