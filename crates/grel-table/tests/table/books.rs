//! Workbooks written out by hand, so that a test can store what no writer at hand does.

use std::io::{Cursor, Write};

use grel_table::ReadOptions;

use crate::support::{options, read_typed, zipped};

pub(crate) fn like_openrefine() -> ReadOptions {
    options(|options| options.like_openrefine = true)
}

/// Every cell below the header, as the expression that gives it.
pub(crate) fn cells(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> String {
    read_typed(bytes, options).unwrap().rows.concat().join(" ")
}

/// A relationships part. Each link has its kind for an id.
pub(crate) fn links(targets: &[(&str, &str)]) -> String {
    let link = |(kind, target): &(&str, &str)| {
        let kinds = "http://purl.oclc.org/ooxml/officeDocument/relationships";
        format!(r#"<Relationship Id="{kind}" Type="{kinds}/{kind}" Target="{target}"/>"#)
    };
    format!("<Relationships>{}</Relationships>", String::from_iter(targets.iter().map(link)))
}

/// An xlsx workbook with these rows of XML, whose style 1 has this number format or its id.
pub(crate) fn xlsx(properties: &str, format: &str, rows: &str) -> Vec<u8> {
    let id = format.strip_prefix("id ").unwrap_or("164");
    let code = format.replace('<', "&lt;").replace('"', "&quot;");
    let styles = format!(
        r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="{code}"/></numFmts>
        <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf/><xf numFmtId="{id}"/></cellXfs>
        <dxfs><dxf><numFmt numFmtId="164" formatCode="yyyy"/></dxf></dxfs></styleSheet>"#
    );
    let workbook = format!(
        r#"<workbook><workbookPr {properties}/><sheets><sheet name="One" r:id="worksheet"/></sheets></workbook>"#
    );
    zipped(&[
        ("_rels/.rels", &links(&[("officeDocument", "xl/workbook.xml")])),
        ("xl/workbook.xml", &workbook),
        ("xl/_rels/workbook.xml.rels", &links(&[("worksheet", "worksheets/sheet1.xml")])),
        ("xl/styles.xml", &styles),
        ("xl/worksheets/sheet1.xml", &format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
    ])
}

pub(crate) const HEADER: &str = r#"<row><c t="str"><v>a</v></c></row>"#;

/// One column, `a`, of values of this type in this format.
pub(crate) fn column(format: &str, kind: &str, values: &[impl ToString]) -> Vec<u8> {
    let row = |value: String| format!(r#"<row><c s="1" t="{kind}"><v>{value}</v></c></row>"#);
    xlsx(
        "",
        format,
        &format!("{HEADER}{}", String::from_iter(values.iter().map(ToString::to_string).map(row))),
    )
}

pub(crate) fn record(kind: u16, data: &[u8]) -> Vec<u8> {
    [&kind.to_le_bytes(), &(data.len() as u16).to_le_bytes(), data].concat()
}

/// An xls workbook with one sheet, of Excel 95 for version 5 and of Excel 97 for version 6.
pub(crate) fn xls(version: u8, common: &[u8], cells: &[u8]) -> Vec<u8> {
    let begin = record(0x0809, &[0, version, 5, 0]);
    let end = record(0x000A, &[]);
    let name: &[u8] = if version == 5 { b"\x01S" } else { b"\x01\0S" };
    let top = |start: usize| {
        let sheet = record(0x0085, &[&(start as u32).to_le_bytes()[..], &[0, 0], name].concat());
        [&begin[..], &sheet, common, &end].concat()
    };
    let stream = [&top(top(0).len())[..], &begin, cells, &end].concat();
    let mut container = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    container
        .create_stream(if version == 5 { "Book" } else { "Workbook" })
        .unwrap()
        .write_all(&stream)
        .unwrap();
    container.into_inner().into_inner()
}
