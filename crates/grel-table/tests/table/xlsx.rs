//! xlsx workbooks as other programs lay them out.

use std::io::{Cursor, Write};

use grel_table::ReadOptions;
use rust_xlsxwriter::{Chart, ChartType, Workbook};
use zip::write::SimpleFileOptions;

use crate::books::{HEADER, cells, column, links, xlsx};
use crate::support::{failure, options, read, read_typed, zipped};

#[test]
fn strict_dates_times_and_durations_are_read() {
    for (format, stored, expected) in [
        ("id 14", "2023-03-15", "date 2023-03-15T00:00:00Z"),
        ("id 14", "1850-01-01", "date 1850-01-01T00:00:00Z"),
        ("id 22", "2023-03-15T08:29:59.99999979045242400", "date 2023-03-15T08:30:00Z"),
        ("id 22", "2023-12-31T23:59:59.99999999999999999Z", "date 2024-01-01T00:00:00Z"),
        ("id 22", "2023-03-15T12:00:00.25+01:00", "date 2023-03-15T11:00:00.25Z"),
        ("id 21", "14:29:59.9999999999968050", r#""14:30:00""#),
        ("id 21", "T06:00", r#""06:00:00""#),
        ("id 21", "1899-12-31T06:00:00", r#""06:00:00""#),
        ("id 46", "PT36H0M0.00000000000000350S", r#""36:00:00""#),
        ("id 46", "-P1DT30M", r#""-24:30:00""#),
        ("id 46", "1899-12-31T12:00:00", r#""36:00:00""#),
        ("id 14", "Paris", r#""Paris""#),
    ] {
        assert_eq!(cells(column(format, "d", &[stored]), &ReadOptions::default()), expected, "{stored}");
    }
}

#[test]
fn parts_are_found_through_their_relationships() {
    let workbook = r#"<x:workbook><x:sheets><x:sheet xmlns:id="u" name="One" id:id="worksheet"/></x:sheets></x:workbook>"#;
    let styles = r#"<x:styleSheet><x:cellXfs><mc:AlternateContent><mc:Choice><x:xf/></mc:Choice>
        <mc:Fallback><x:xf/></mc:Fallback></mc:AlternateContent><x:xf numFmtId="14"/></x:cellXfs></x:styleSheet>"#;
    let sheet = r#"<x:worksheet><x:sheetData><x:row><x:c t="s"><x:v>1</x:v></x:c></x:row>
        <x:row><x:c s="1"><x:v>45000</x:v></x:c></x:row></x:sheetData></x:worksheet>"#;
    for (to_sheet, to_styles, to_strings) in [
        ("My%20Data/a.xml", "../looks.xml", "./words.xml"),
        ("/book/My Data/a.xml", "/looks.xml", "/book/words.xml"),
        (r"MY DATA\A.XML", "looks.xml", "book/Words.xml"),
    ] {
        let targets = [("worksheet", to_sheet), ("styles", to_styles), ("sharedStrings", to_strings)];
        let bytes = zipped(&[
            ("_rels/.rels", &links(&[("officeDocument", "/book/main.xml")])),
            ("book/main.xml", workbook),
            ("book/_rels/main.xml.rels", &links(&targets)),
            ("book/styles.xml", "<styleSheet/>"),
            ("looks.xml", styles),
            (r"book\words.xml", "<x:sst><x:si/><x:si><x:t>day</x:t></x:si></x:sst>"),
            ("book/My Data/a.xml", sheet),
        ]);
        assert_eq!(read(bytes, &ReadOptions::default()).unwrap().shown(), "day / 2023-03-15T00:00:00Z");
    }
}

#[test]
fn text_is_put_together_from_its_runs() {
    let runs = r#"<r><rPr><b/></rPr><t xml:space="preserve">a &amp; </t></r><r><t>
        b_x000D__xD83D__xDE00__x005F_x0041_</t></r><rPh><t>no</t></rPh>"#;
    let rows =
        format!(r#"{HEADER}<row><c t="inlineStr"><is>{runs}</is></c></row><row><c><v>n/a</v></c></row>"#);
    assert_eq!(
        read(xlsx("", "", &rows), &ReadOptions::default()).unwrap().rows.concat(),
        ["a & b\r😀_x0041_", "n/a"]
    );
}

#[test]
fn a_part_may_be_in_another_encoding() {
    let sheet = r#"<worksheet><sheetData><row><c t="str"><v>é</v></c></row></sheetData></worksheet>"#;
    let utf16 = Vec::from_iter(format!("\u{FEFF}{sheet}").encode_utf16().flat_map(u16::to_le_bytes));
    let latin1 = format!(r#"<?xml version="1.0" encoding="ISO-8859-1"?>{sheet}"#);
    for part in [utf16, latin1.chars().map(|one| one as u8).collect()] {
        let mut archive = zip::ZipWriter::new_append(Cursor::new(zipped(&[
            (
                "xl/workbook.xml",
                r#"<workbook><sheets><sheet name="One" r:id="worksheet"/></sheets></workbook>"#,
            ),
            ("xl/_rels/workbook.xml.rels", &links(&[("worksheet", "a.xml")])),
        ])))
        .unwrap();
        archive.start_file("xl/a.xml", SimpleFileOptions::default()).unwrap();
        archive.write_all(&part).unwrap();
        assert_eq!(
            read(archive.finish().unwrap().into_inner(), &ReadOptions::default()).unwrap().shown(),
            "é"
        );
    }
}

/// Changes the byte at this offset in every zip header that begins with `mark`.
fn with_changed(mut bytes: Vec<u8>, mark: &[u8], offset: usize) -> Vec<u8> {
    for start in Vec::from_iter(memchr::memmem::find_iter(&bytes, mark)) {
        bytes[start + offset] ^= 1;
    }
    bytes
}

#[test]
fn the_two_headers_of_a_part_may_differ_but_its_checksum_must_hold() {
    let bytes = column("", "n", &[7]);
    // The time, the date, the checksum and the size in the local header.
    for offset in [10, 13, 14, 22] {
        assert_eq!(cells(with_changed(bytes.clone(), b"PK\x03\x04", offset), &ReadOptions::default()), "7");
    }
    let mut damaged = bytes;
    let sheet = memchr::memmem::rfind(&damaged, b"PK\x01\x02").unwrap();
    damaged[sheet + 16] ^= 1;
    assert!(failure(damaged, &ReadOptions::default()).contains("it is cut short or damaged"));
}

#[test]
fn a_damaged_sheet_is_an_error() {
    let error = failure(column("", "s", &[3]), &ReadOptions::default());
    assert_eq!(error, "cannot read the input as xlsx: row 2 refers to a text that it does not have");
    assert!(failure(xlsx("", "", "<row><c><v>1</c></row>"), &ReadOptions::default()).contains("damaged"));
}

#[test]
fn a_number_counts_the_tabs_that_are_shown() {
    let mut workbook = Workbook::new();
    for name in ["Lists", "First", "Chart", "Secret", "Last"] {
        if name == "Chart" {
            let mut chart = Chart::new(ChartType::Bar);
            chart.add_series().set_values("First!$A$1:$A$1");
            workbook.add_chartsheet().set_name(name).unwrap().insert_chart(0, 0, &chart).unwrap();
            continue;
        }
        let sheet = workbook.add_worksheet().set_name(name).unwrap().write(0, 0, name).unwrap();
        match name {
            "Lists" => sheet.set_hidden(true),
            "Secret" => sheet.set_very_hidden(true),
            _ => sheet.set_active(name == "First"),
        };
    }
    let bytes = workbook.save_to_buffer().unwrap();
    let asking = |sheet: &str| options(|options| options.sheet = Some(sheet.into()));
    let found = ["1", "3", "Secret"].map(|sheet| read(&bytes, &asking(sheet)).unwrap().shown());
    assert_eq!(found, ["First", "Last", "Secret"]);
    assert!(failure(&bytes, &asking("2")).starts_with(r#"the sheet "Chart" is a chart"#));
    assert_eq!(
        failure(&bytes, &asking("4")),
        r#"there is no sheet "4"; the sheets are "Lists" (hidden), "First", "Chart" (no cells), "Secret" (hidden), "Last""#
    );
}

/// A space in its closing tag keeps an element from the shortcut for the usual spelling, and changes nothing else.
#[test]
fn the_usual_cells_and_strings_are_read_as_any_others() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut pick = |choices: &[&str], most: usize| {
        String::from_iter((0..random.usize(1..=most)).map(|_| choices[random.usize(..choices.len())]))
    };
    let mut read_whole = 0;
    for _ in 0..300 {
        let strings = String::from_iter((0..12).map(|_| {
            let text = pick(&["a", "é", " ", "\n", "\r", "&amp;", "_x0041_", "_x", ">", ""], 4);
            format!("<si><t{}>{text}</t></si>", pick(&["", r#" xml:space="preserve""#], 1))
        }));
        let rows = String::from_iter((2..6).map(|row| {
            let place = pick(
                &["", &format!(r#" r="A{row}""#), &format!(r#" r="b{row}""#), r#" r="B""#, r#" r="""#],
                1,
            );
            let style = pick(&["", r#" s="0""#, r#" s="1""#, r#" s="99999999999""#, r#" s="x""#], 1);
            let (kind, value) = match pick(&["", "s", "n", "b", "str"], 1).as_str() {
                "s" => (r#" t="s""#.into(), pick(&["0", "3", "11", "07", ""], 1)),
                kind => (
                    if kind.is_empty() { String::new() } else { format!(r#" t="{kind}""#) },
                    pick(&["1", "45", "0", ".", "-", "E", "999", ""], 4),
                ),
            };
            format!("<row><c{place}{style}{kind}><v>{value}</v></c></row>")
        }));
        let [usual, other] = [">", " >"].map(|end| {
            let targets =
                [("worksheet", "sheet.xml"), ("styles", "styles.xml"), ("sharedStrings", "strings.xml")];
            let sheet = format!("<worksheet><sheetData>{HEADER}{rows}</sheetData></worksheet>");
            let bytes = zipped(&[
                ("_rels/.rels", &links(&[("officeDocument", "book.xml")])),
                ("book.xml", r#"<workbook><sheets><sheet name="One" r:id="worksheet"/></sheets></workbook>"#),
                ("_rels/book.xml.rels", &links(&targets)),
                ("styles.xml", r#"<styleSheet><cellXfs><xf/><xf numFmtId="14"/></cellXfs></styleSheet>"#),
                ("strings.xml", &format!("<sst>{strings}</sst>").replace("</si>", &format!("</si{end}"))),
                ("sheet.xml", &sheet.replace("</c>", &format!("</c{end}"))),
            ]);
            read_typed(bytes, &ReadOptions::default())
                .map(|table| table.rows)
                .map_err(|error| error.to_string())
        });
        assert_eq!(usual, other, "{rows} {strings}");
        read_whole += usize::from(usual.is_ok());
    }
    assert!(read_whole > 250, "{read_whole}");
}
