//! Old Excel workbooks in.

use grel_table::ReadOptions;

use crate::books::{cells, record, xls};
use crate::support::{failure, options, read};

/// A workbook with one sheet. Its shared strings are `a`, and 9,000 `x` over two records.
fn workbook(cells: &[Vec<u8>]) -> Vec<u8> {
    let first = [&[2, 0, 0, 0, 2, 0, 0, 0, 1, 0, 0, b'a'][..], &9000_u16.to_le_bytes(), &[0], &[b'x'; 8000]];
    let strings =
        [record(0x00FC, &first.concat()), record(0x003C, &[&[0][..], &[b'x'; 1000]].concat())].concat();
    xls(6, &strings, &[shared(0, 0, 0), cells.concat()].concat())
}

fn cell(kind: u16, row: u16, column: u16, value: &[u8]) -> Vec<u8> {
    record(kind, &[&row.to_le_bytes(), &column.to_le_bytes(), &[0, 0], value].concat())
}

fn shared(row: u16, column: u16, index: u32) -> Vec<u8> {
    cell(0x00FD, row, column, &index.to_le_bytes())
}

/// The formula `=7`, with this stored result.
fn formula(row: u16, result: [u8; 8]) -> Vec<u8> {
    cell(0x0006, row, 0, &[&result[..], &[0; 6], &[3, 0, 0x1E, 7, 0]].concat())
}

#[test]
fn only_the_filled_cells_take_memory() {
    let bytes = workbook(&[shared(1, 0, 0), shared(65_535, 1000, 0)]);
    let first = options(|options| (options.limit, options.limits.workbook) = (Some(1), 100_000));
    assert_eq!(read(&bytes, &first).unwrap().shown(), "a / a");
    let error = failure(bytes, &options(|options| options.limits.workbook = 1_000_000));
    assert!(error.starts_with("line 65536 is past the limit of 1000000 cells in a sheet"), "{error}");
}

#[test]
fn a_shared_string_counts_in_every_cell_that_has_it() {
    let bytes = workbook(&Vec::from_iter((1..=100).map(|row| shared(row, 0, 1))));
    let within = |limit| options(|options| options.limits.workbook = limit);
    assert_eq!(read(&bytes, &within(1_000_000)).unwrap().rows, vec![vec!["x".repeat(9000)]; 100]);
    assert_eq!(
        failure(bytes, &within(800_000)),
        "the workbook is past the limit of 800000 bytes once decompressed"
    );
}

#[test]
fn formulas_get_a_note_if_none_has_a_result() {
    const EMPTY: [u8; 8] = [3, 0, 0, 0, 0, 0, 0xFF, 0xFF];
    let table =
        |last| read(workbook(&[formula(1, EMPTY), formula(2, last)]), &ReadOptions::default()).unwrap();
    assert!(
        table(EMPTY).notes[0]
            .starts_with("the table has null for 2 formulas with no stored result, from A2 on")
    );
    let solved = table(7_f64.to_le_bytes());
    assert_eq!((solved.shown().as_str(), solved.notes.len()), ("a /  / 7", 0));
}

#[test]
fn numbers_go_by_their_formats() {
    for version in [5, 6] {
        let format = |id: u8, code: &str| {
            let length: &[u8] = &[code.len() as u8, 0, 0];
            record(0x041E, &[&[id, 0], &length[..if version == 5 { 1 } else { 3 }], code.as_bytes()].concat())
        };
        let styles = [164, 165, 166, 14].map(|id| record(0x00E0, &[0, 0, id, 0])).concat();
        let common = [format(164, "0.0 kg"), format(165, "00000"), format(166, "GENERAL"), styles].concat();
        // One record of four short numbers, each 501 in the next style.
        let numbers = [0, 1, 2, 3].map(|style| [&[style, 0], &(501_u32 << 2 | 2).to_le_bytes()[..]].concat());
        let bytes =
            xls(version, &common, &record(0x00BD, &[&[0; 4], &numbers.concat()[..], &[3, 0]].concat()));
        let all = options(|options| options.no_header = true);
        assert_eq!(cells(bytes, &all), r#"501 "00501" 501 date 1901-05-15T00:00:00Z"#);
    }
}

#[test]
fn a_formula_gives_its_stored_result() {
    let special = |row, kind, value| formula(row, [kind, 0, value, 0, 0, 0, 0xFF, 0xFF]);
    let text = [record(0x0207, &[2, 0, 0, b'a']), record(0x003C, &[1, 0x16, 0x04])].concat();
    let chart = [record(0x0809, &[0, 6, 0x20, 0]), shared(1, 0, 0), record(0x000A, &[])].concat();
    let bytes = workbook(&[special(3, 2, 7), special(1, 0, 0), text, chart, special(2, 1, 1)]);
    assert_eq!(cells(bytes, &ReadOptions::default()), r##""aЖ" true "#DIV/0!""##);
}

#[test]
fn excel_95_text_is_in_the_encoding_that_is_named_or_stored_or_guessed() {
    let words = "Болт стальной и гайка медная";
    let text = encoding_rs::WINDOWS_1251.encode(words).0;
    let label = cell(0x0204, 0, 0, &[&[text.len() as u8, 0], &text[..]].concat());
    let stored = |page: u16| record(0x0042, &page.to_le_bytes());
    for (common, named, notes) in [
        (stored(1251), None, &[][..]),
        (stored(1252), Some("cp1251"), &[]),
        (Vec::new(), Some("windows-1251"), &[]),
        (Vec::new(), None, &["the text was read as windows-1251 ([encoding])"]),
    ] {
        let table =
            read(xls(5, &common, &label), &options(|options| options.encoding = named.map(Into::into)))
                .unwrap();
        assert_eq!(table.shown(), words);
        assert_eq!(table.notes, notes);
    }
    for (page, letter) in [(10_000, 0x8E), (850, 0x82)] {
        let bytes = xls(5, &stored(page), &cell(0x0204, 0, 0, &[1, 0, letter]));
        assert_eq!(read(bytes, &ReadOptions::default()).unwrap().shown(), "é");
    }
}

#[test]
fn what_cannot_be_read_whole_says_why() {
    let reason =
        |bytes| failure(bytes, &ReadOptions::default()).replace("cannot read the input as xls: ", "");
    assert_eq!(reason(xls(6, &record(0x002F, &[0; 6]), &[])), "it has a password");
    assert_eq!(reason(workbook(&[vec![3, 2, 99, 0]])), "it is cut short or damaged");
    assert_eq!(reason(workbook(&[shared(1, 0, 2)])), "row 2 refers to a text that it does not have");
}
