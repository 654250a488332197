//! Workbooks in Office Open XML, transitional or strict. The two differ in their namespaces, and programs
//! differ in their prefixes, so elements go by their local names.

mod binary;
mod cells;
mod links;
mod text;
mod usual;

use std::sync::Arc;

use foldhash::HashSet;
use quick_xml::events::{BytesStart, Event};

use self::cells::Cells;
use self::links::Links;
use super::archive::Archive;
use super::book::{Book, Sheets, Tab};
use super::cell::{Common, Texts};
use super::number_format::StylesBuilder;
use super::sheet_builder::SheetBuilder;
use super::xml::{Xml, attribute};
use super::{CUT_SHORT, NO_SPREADSHEET};
use crate::guard::Failure;
use crate::{Format, ReadOptions};

struct Xlsx {
    archive: Archive,
    /// The entry behind each tab.
    parts: Vec<Option<usize>>,
    common: Arc<Common>,
    keeps_spaces: bool,
}

pub(super) fn open(mut archive: Archive, options: &ReadOptions) -> Result<Book, Failure> {
    let root = Links::read(&mut archive, "")?;
    let (name, part) = (root.of_kind("officeDocument", &archive, "xl/workbook.xml"))
        .ok_or("it is a zip archive with no workbook in it; unpack it first")?;
    let is_binary = name.ends_with(".bin");
    let links = Links::read(&mut archive, &name)?;
    let mut common = Common::new(if is_binary { Format::Xlsb } else { Format::Xlsx });
    let mut tabs = Vec::new();
    let mut parts = Vec::new();
    let mut taken = HashSet::default();
    let listed = if is_binary {
        binary::read_tabs(archive.bytes(part)?, &mut common)?
    } else {
        read_tabs(archive.xml(part)?, &mut common)?
    };
    for (mut tab, id) in listed {
        let link = links.with_id(&id);
        let part = link.and_then(|link| links.follow(link, &archive)).map(|(_, part)| part);
        tab.has_cells = !id.is_empty() && link.is_none_or(|link| link.kind.eq_ignore_ascii_case("worksheet"));
        // A part that stood behind many tabs would be inflated for each.
        parts.push(part.filter(|&part| taken.insert(part)));
        tabs.push(tab);
    }
    if let Some((_, part)) = links.of_kind("styles", &archive, "styles.xml") {
        let styles = if is_binary {
            binary::read_styles(archive.bytes(part)?)?
        } else {
            read_styles(archive.xml(part)?)?
        };
        common.styles = styles.finish()?;
    }
    let keeps_spaces = options.like_openrefine;
    if let Some((_, part)) = links.of_kind("sharedStrings", &archive, "sharedStrings.xml") {
        common.strings = if is_binary {
            binary::read_strings(archive.bytes(part)?)?
        } else {
            archive.with_xml(part, |xml| read_strings(xml, keeps_spaces))?
        };
    }
    let common = Arc::new(common);
    let sheets = Box::new(Xlsx { archive, parts, common: common.clone(), keeps_spaces });
    Ok(Book { tabs, common, sheets, notes: Vec::new() })
}

impl Sheets for Xlsx {
    fn load(&mut self, tab: usize, sheet: &mut SheetBuilder) -> Result<(), Failure> {
        let part = self.parts[tab].ok_or("one of its sheets is missing")?;
        if self.common.format == Format::Xlsb {
            return binary::load(self.archive.bytes(part)?, sheet);
        }
        self.archive.with_xml(part, |xml| {
            let mut cells = Cells::new(xml, &self.common, self.keeps_spaces);
            while sheet.rows_wanted() > 0
                && let Some((row, column, cell)) = cells.next()?
            {
                sheet.put(row, column, cell)?;
            }
            Ok(())
        })
    }
}

/// Each tab, with the id of the link to its sheet.
fn read_tabs(xml: Xml<'_>, common: &mut Common) -> Result<Vec<(Tab, String)>, Failure> {
    let mut tabs = Vec::new();
    let mut is_workbook = false;
    each_element(xml, |parent, name, tag| {
        let value = |name| attribute(tag, name).map(Option::unwrap_or_default);
        match (parent, name) {
            (_, "workbook") => is_workbook = true,
            ("workbook", "workbookPr") => common.is_1904 = matches!(value("date1904")?.trim(), "1" | "true"),
            ("sheets", "sheet") => {
                let is_visible = !value("state")?.to_ascii_lowercase().ends_with("hidden");
                let name = text::unescaped(&value("name")?).into();
                tabs.push((Tab { name, is_visible, has_cells: true }, value("id")?.into()));
            }
            _ => {}
        }
        Ok(())
    })?;
    if is_workbook { Ok(tabs) } else { Err(NO_SPREADSHEET.into()) }
}

fn read_styles(xml: Xml<'_>) -> Result<StylesBuilder, Failure> {
    let mut styles = StylesBuilder::default();
    each_element(xml, |parent, name, tag| {
        let id = || attribute(tag, "numFmtId").map(|id| id.and_then(|id| id.trim().parse().ok()));
        match (parent, name) {
            ("numFmts", "numFmt") => {
                let code = attribute(tag, "formatCode")?.map(|code| text::unescaped(&code).into());
                styles.codes.extend(id()?.zip(code));
            }
            ("cellXfs", "xf") => styles.ids.push(id()?.unwrap_or(0)),
            _ => {}
        }
        Ok(())
    })?;
    Ok(styles)
}

fn read_strings(mut xml: Xml<'_>, keeps_spaces: bool) -> Result<Texts, Failure> {
    let mut strings = Texts::default();
    let mut string = String::new();
    loop {
        while let Some(((text, preserves_spaces), length)) = usual::shared_string(xml.ahead()) {
            strings.push(&text::unescaped(if keeps_spaces || preserves_spaces {
                text
            } else {
                text.trim_ascii()
            }))?;
            xml.consume(length);
        }
        match xml.next()? {
            Event::Start(tag) if tag.local_name().into_inner() == "si" => {
                string.clear();
                text::read_runs(&mut xml, keeps_spaces, &mut string)?;
                strings.push(&string)?;
            }
            Event::Eof => return Ok(strings),
            _ => {}
        }
    }
}

/// Visits the elements at the top of a part, each with its parent's name and its own.
fn each_element(
    mut xml: Xml<'_>,
    mut visit: impl FnMut(&str, &str, &BytesStart<'_>) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let mut path = Vec::<String>::new();
    loop {
        match xml.next()? {
            Event::Start(tag) => {
                match (path.last().map_or("", String::as_str), tag.local_name().into_inner()) {
                    // Of an extension and what stands in for it, only the second counts.
                    (_, "Choice" | "extLst") => xml.skip()?,
                    _ if path.len() > 8 => xml.skip()?,
                    (parent, "AlternateContent" | "Fallback") => path.push(parent.into()),
                    (parent, name) => {
                        visit(parent, name, &tag)?;
                        path.push(name.into());
                    }
                }
            }
            Event::End(_) => _ = path.pop(),
            Event::Eof if path.is_empty() => return Ok(()),
            Event::Eof => return Err(CUT_SHORT.into()),
            _ => {}
        }
    }
}
