//! The sheets of an OpenDocument spreadsheet. A few bytes of it can repeat a cell a billion times, so repeats
//! stay counts here. calamine would expand them, and drop the rows past Excel's last.

use std::io::{BufRead, BufReader, Read, Seek};
use std::ops::Range;

use calamine::Data;
use foldhash::HashSet;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion, escape};

use super::sheet::SheetBuilder;
use crate::TableLimits;
use crate::guard::Failure;

pub(super) struct Table {
    pub(super) name: String,
    pub(super) is_visible: bool,
    /// Those that have cells.
    rows: Vec<Row>,
}

/// The rows that it stands for, and its cells.
type Row = (Range<u32>, Box<[Cell]>);
/// The columns that it stands for, and its value, which a formula may lack.
type Cell = (Range<u32>, Option<Data>);

pub(super) fn read(file: impl Read + Seek, limits: TableLimits) -> Result<Vec<Table>, Failure> {
    let mut archive = zip::ZipArchive::new(file)?;
    let mut manifest = Vec::new();
    if let Ok(entry) = archive.by_name("META-INF/manifest.xml") {
        entry.take(1 << 20).read_to_end(&mut manifest)?;
    }
    if memchr::memmem::find(&manifest, b"<manifest:encryption-data").is_some() {
        return Err("it has a password".into());
    }
    let mut xml = Reader::from_reader(BufReader::new(archive.by_name("content.xml")?));
    xml.config_mut().expand_empty_elements = true;
    Content { xml, buffer: Vec::new(), text: String::new(), line: 1, all_text: 0, limits }.tables()
}

impl Table {
    pub(super) fn load(&self, sheet: &mut SheetBuilder) -> Result<(), Failure> {
        for (rows, cells) in &self.rows {
            let rows = rows.start..rows.end.min(rows.start.saturating_add(sheet.rows_wanted()));
            for (columns, value) in cells.iter().filter(|_| !rows.is_empty()) {
                match value {
                    Some(value) => sheet.fill(rows.clone(), columns.clone(), value)?,
                    None => sheet.lack_result(rows.clone(), columns.clone()),
                }
            }
        }
        Ok(())
    }
}

struct Content<R> {
    xml: Reader<R>,
    buffer: Vec<u8>,
    /// The text of the cell at hand, and its row from 1.
    text: String,
    line: u64,
    /// Spaces are stored as a count too, so the text may be far larger than the file.
    all_text: u64,
    limits: TableLimits,
}

impl<R: BufRead> Content<R> {
    fn tables(mut self) -> Result<Vec<Table>, Failure> {
        let (mut tables, mut hidden_styles) = (Vec::new(), HashSet::default());
        let (mut style, mut is_spreadsheet) = (None, false);
        loop {
            self.buffer.clear();
            match self.xml.read_event_into(&mut self.buffer)? {
                Event::Start(tag) => match tag.name().0 {
                    "office:spreadsheet" => is_spreadsheet = true,
                    "style:style" => style = attribute(&tag, "style:name")?,
                    "style:table-properties"
                        if attribute(&tag, "table:display")?.as_deref() == Some("false") =>
                    {
                        hidden_styles.extend(style.take());
                    }
                    "table:table" if is_spreadsheet => {
                        let Some(name) = attribute(&tag, "table:name")? else { continue };
                        let style = attribute(&tag, "table:style-name")?;
                        let is_visible = style.is_none_or(|style| !hidden_styles.contains(&style));
                        tables.push(Table { name, is_visible, rows: self.rows()? });
                    }
                    _ => {}
                },
                Event::End(tag) if tag.name().0 == "office:spreadsheet" => return Ok(tables),
                Event::Eof if is_spreadsheet => return Err(CUT_SHORT.into()),
                Event::Eof => return Err("it is a document, but no spreadsheet".into()),
                _ => {}
            }
        }
    }

    fn rows(&mut self) -> Result<Vec<Row>, Failure> {
        let (mut filled, mut cells, mut buffer) = (Vec::new(), Vec::new(), Vec::new());
        let (mut rows, mut columns) = (0..0, 0..0);
        loop {
            buffer.clear();
            match self.xml.read_event_into(&mut buffer)? {
                Event::Start(tag) => match tag.name().0 {
                    "table:table-row" => {
                        (rows, columns) = (following(rows, &tag, "table:number-rows-repeated")?, 0..0);
                        self.line = u64::from(rows.start) + 1;
                    }
                    "table:table-cell" | "table:covered-table-cell" => {
                        columns = following(columns, &tag, "table:number-columns-repeated")?;
                        let value = self.cell(&tag)?;
                        if value != Some(Data::Empty) {
                            cells.push((columns.clone(), value));
                        }
                    }
                    name if is_aside(name) => _ = self.xml.read_to_end_into(tag.name(), &mut self.buffer)?,
                    _ => {}
                },
                Event::End(tag) if tag.name().0 == "table:table" => return Ok(filled),
                Event::End(tag) if tag.name().0 == "table:table-row" && !cells.is_empty() => {
                    filled.push((rows.clone(), cells.drain(..).collect()));
                }
                Event::Eof => return Err(CUT_SHORT.into()),
                _ => {}
            }
        }
    }

    /// Reads to the end of the cell that `tag` opens.
    fn cell(&mut self, tag: &BytesStart<'_>) -> Result<Option<Data>, Failure> {
        let (mut stored, mut kind, mut is_formula, mut is_error) = (None, None, false, false);
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute?;
            let value = || attribute.normalized_value(XmlVersion::Implicit1_0);
            match attribute.key.0 {
                "office:value" => {
                    let not_number = |_| format!("row {} has a damaged number", self.line);
                    stored = Some(Data::Float(value()?.trim().parse().map_err(not_number)?));
                }
                "office:boolean-value" => {
                    stored = Some(Data::Bool(matches!(&*value()?, "true" | "TRUE" | "1")))
                }
                "office:date-value" => stored = Some(Data::DateTimeIso(value()?.into())),
                "office:time-value" => stored = Some(Data::DurationIso(value()?.into())),
                "office:string-value" => stored = Some(Data::String(value()?.into())),
                "office:value-type" => kind = Some(attribute.value),
                "calcext:value-type" => is_error = attribute.value == "error",
                "table:formula" => is_formula = true,
                _ => {}
            }
        }
        let has_text = self.read_text()?;
        let is_error = is_error || kind.is_some_and(|kind| kind == "error");
        Ok(match stored {
            // An error is stored as an empty value, and only its text says which it is.
            Some(value) if !is_error || self.text.is_empty() => Some(value),
            _ if is_formula && !has_text => None,
            _ if self.text.is_empty() => Some(Data::Empty),
            _ => Some(Data::String(self.text.as_str().into())),
        })
    }

    /// Puts a cell's paragraphs in `self.text`, a line each, and says whether it has any.
    fn read_text(&mut self) -> Result<bool, Failure> {
        let (mut depth, mut has_paragraph) = (0_usize, false);
        self.text.clear();
        loop {
            self.buffer.clear();
            match self.xml.read_event_into(&mut self.buffer)? {
                Event::Start(tag) if is_aside(tag.name().0) => {
                    self.xml.read_to_end_into(tag.name(), &mut Vec::new())?;
                }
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
                Event::Text(text) if depth > 0 => self.text.push_str(&text.xml10_content()),
                Event::CData(text) => self.text.push_str(&text.xml10_content()),
                Event::GeneralRef(name) => self.text.push_str(&escape::unescape(&format!("&{};", &*name))?),
                Event::Eof => return Err(CUT_SHORT.into()),
                _ => {}
            }
            self.limits.check_cell(self.text.len(), || self.line)?;
        }
        self.all_text += self.text.len() as u64;
        self.limits.check_workbook(self.all_text)?;
        Ok(has_paragraph)
    }
}

const CUT_SHORT: &str = "it is cut short or damaged";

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

fn attribute(tag: &BytesStart<'_>, name: &str) -> Result<Option<String>, Failure> {
    let Some(attribute) = tag.try_get_attribute(name)? else { return Ok(None) };
    Ok(Some(attribute.normalized_value(XmlVersion::Implicit1_0)?.into()))
}
