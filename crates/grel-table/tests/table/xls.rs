//! Old Excel workbooks in.

use std::io::{Cursor, Write};

use grel_table::ReadOptions;

use crate::support::{failure, options, read};

fn record(kind: u16, data: &[u8]) -> Vec<u8> {
    [&kind.to_le_bytes(), &(data.len() as u16).to_le_bytes(), data].concat()
}

/// A workbook with one sheet. Its shared strings are `a`, and 9,000 `x` over two records.
fn workbook(cells: &[Vec<u8>]) -> Vec<u8> {
    let (begin, end) = (record(0x0809, &[0, 6, 5, 0]), record(0x000A, &[]));
    let first = [&[2, 0, 0, 0, 2, 0, 0, 0, 1, 0, 0, b'a'][..], &9000_u16.to_le_bytes(), &[0], &[b'x'; 8000]];
    let strings =
        [record(0x00FC, &first.concat()), record(0x003C, &[&[0][..], &[b'x'; 1000]].concat())].concat();
    let top = |start: usize| {
        let sheet = record(0x0085, &[&(start as u32).to_le_bytes()[..], &[0, 0, 1, 0, b'S']].concat());
        [&begin[..], &sheet, &strings, &end].concat()
    };
    let stream = [&top(top(0).len())[..], &begin, &shared(0, 0, 0), &cells.concat(), &end].concat();
    let mut container = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    container.create_stream("Workbook").unwrap().write_all(&stream).unwrap();
    container.into_inner().into_inner()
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
fn a_grid_past_the_limit_is_not_made() {
    let error = failure(workbook(&[shared(65_535, 1000, 0)]), &ReadOptions::default());
    assert_eq!(error, "the workbook is past the limit of 2147483648 bytes once decompressed");
}

#[test]
fn a_shared_string_is_weighed_before_it_is_copied() {
    let bytes = workbook(&Vec::from_iter((1..=100).map(|row| shared(row, 0, 1))));
    let within = |limit| options(|options| options.limits.workbook = limit);
    assert_eq!(read(&bytes, &within(1_900_000)).unwrap().rows, vec![vec!["x".repeat(9000)]; 100]);
    assert_eq!(
        failure(bytes, &within(1_700_000)),
        "the workbook is past the limit of 1700000 bytes once decompressed"
    );
}

#[test]
fn formulas_get_a_note_if_none_has_a_result() {
    const EMPTY: [u8; 8] = [3, 0, 0, 0, 0, 0, 0xFF, 0xFF];
    let table =
        |last| read(workbook(&[formula(1, EMPTY), formula(2, last)]), &ReadOptions::default()).unwrap();
    assert!(table(EMPTY).notes[0].starts_with("read 2 formulas with no stored result as null, from A2 on"));
    let solved = table(7_f64.to_le_bytes());
    assert_eq!((solved.shown().as_str(), solved.notes.len()), ("a /  / 7", 0));
}
