//! Workbooks in and out.

use grel_table::{Format, ReadOptions};
use grel_value::internal::Val;
use rust_xlsxwriter::Workbook;

use crate::books::xlsx;
use crate::support::{block_sizes, date, expecting, failure, options, read, read_typed, write_cells};

/// A sheet's name, and the row, the column and the text of its cells.
type Sheet<'a> = (&'a str, &'a [(u32, u16, &'a str)]);

fn workbook(sheets: &[Sheet<'_>]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    for &(name, cells) in sheets {
        let sheet = workbook.add_worksheet().set_name(name).unwrap();
        for &(row, column, text) in cells.iter() {
            sheet.write_string(row, column, text).unwrap();
        }
    }
    workbook.save_to_buffer().unwrap()
}

#[test]
fn cells_keep_their_types_or_become_text_with_a_note() {
    let kept =
        [Val::from(7_i64), Val::Float(0.1), Val::Bool(true), Val::Null, date("2020-02-29T13:05:09.25Z")];
    let texts = ["=1+1", "007", " <r>\r\n\u{1}_x0041_ "].map(Val::Text);
    let unfit = [Val::from(i64::MAX), Val::Float(f64::NAN), date("1850-01-01T00:00Z")];
    let (bytes, notes) = write_cells(&[&kept[..], &texts, &unfit].concat(), Format::Xlsx).unwrap();
    let as_text = ["9223372036854775807", "NaN", "1850-01-01T00:00:00Z"].map(Val::Text);
    let expected =
        Vec::from_iter([&kept[..], &texts, &as_text].concat().iter().map(|cell| format!("{cell:?}")));
    assert_eq!(read_typed(bytes, &ReadOptions::default()).unwrap().rows.concat(), expected);
    assert!(notes[0].starts_with("the output has 3 cells as text"));
}

#[test]
fn text_too_long_for_a_cell_is_an_error() {
    assert!(write_cells(&[Val::Text(&"é".repeat(32_767))], Format::Xlsx).is_ok());
    let error = write_cells(&[Val::Null, Val::Text(&"é".repeat(32_768))], Format::Xlsx).unwrap_err();
    assert!(
        error.to_string().ends_with("row 2 of \"a\" is longer than a cell's 32767 characters"),
        "{error}"
    );
}

#[test]
fn the_expected_columns_choose_the_sheet() {
    let bytes = workbook(&[
        ("Empty", &[]),
        ("Towns", &[(0, 0, "town"), (1, 0, "Oslo")]),
        ("People", &[(0, 0, "name"), (1, 0, "Ann")]),
    ]);
    let shown = |options: ReadOptions| {
        read(&bytes, &options).map_or_else(|error| error.to_string(), |table| table.shown())
    };
    let asking = |sheet: &str| options(|options| options.sheet = Some(sheet.into()));
    assert_eq!([expecting(&[]), asking("towns"), asking("2")].map(shown), ["town / Oslo"; 3]);
    assert_eq!([expecting(&["name"]), asking("Empty")].map(shown), ["name / Ann", ""]);
    assert_eq!(shown(asking("4")), r#"there is no sheet "4"; the sheets are "Empty", "Towns", "People""#);
}

#[test]
fn a_table_may_stand_anywhere_on_its_sheet() {
    let cells = [(1, 1, "Title"), (3, 1, "a"), (3, 2, "b"), (4, 2, "x"), (6, 1, "y"), (6, 3, "z")];
    let bytes = workbook(&[("One", &cells)]);
    assert_eq!(read(&bytes, &expecting(&["b"])).unwrap().shown(), "a|b|Column 3 / |x| / || / y||z");
    assert_eq!(
        read(&bytes, &options(|options| (options.skip, options.limit) = (Some(3), Some(1)))).unwrap().shown(),
        "a|b / |x"
    );
    assert_eq!(read(&bytes, &options(|options| options.skip = Some(9))).unwrap().shown(), "");
}

#[test]
fn a_workbook_past_its_limit_is_not_parsed() {
    let bytes = workbook(&[("One", &[(0, 0, &"x".repeat(30_000))])]);
    assert!(bytes.len() < 20_000);
    let error = read(bytes, &options(|options| options.limits.workbook = 20_000)).unwrap_err();
    assert_eq!(error.to_string(), "the workbook is past the limit of 20000 bytes once decompressed");
}

#[test]
fn formulas_with_no_result_get_a_note() {
    let rows = r#"<row><c t="str"><v>a</v></c></row><row><c><f>1+1</f><v>2</v></c></row>
        <row><c t="str"><f>""</f><v></v></c><c r="AB3"><f>A2</f><v/></c></row><row><c><f>A2</f></c></row>"#;
    let table = read(xlsx("", "", rows), &ReadOptions::default()).unwrap();
    assert_eq!(table.shown(), "a / 2");
    assert_eq!(
        table.notes,
        [
            "the table has null for 2 formulas with no stored result, from AB3 on; open the file in a spreadsheet and save it"
        ]
    );
}

#[test]
fn a_cell_in_the_far_corner_is_an_error_unless_it_is_not_reached() {
    let bytes = workbook(&[("One", &[(0, 0, "a"), (1, 0, "x"), (1_048_575, 16_383, "z")])]);
    let error = failure(&bytes, &ReadOptions::default());
    assert!(error.starts_with("line 1048576 is past the limit of 2147483648 cells in a sheet"), "{error}");
    assert_eq!(read(bytes, &options(|options| options.limit = Some(1))).unwrap().shown(), "a / x");
}

#[test]
fn a_shared_string_counts_in_every_cell_that_has_it() {
    let text = "x".repeat(32_000);
    let bytes = workbook(&[("One", &Vec::from_iter((0..1001).map(|row| (row, 0, text.as_str()))))]);
    assert_eq!(block_sizes(&bytes, &ReadOptions::default()), [524, 476]);
    let error = failure(bytes, &options(|options| options.limits.workbook = 1_000_000));
    assert_eq!(error, "the workbook is past the limit of 1000000 bytes once decompressed");
}

#[test]
fn a_huge_text_is_not_parsed() {
    let bytes = xlsx("", "", &format!(r#"<row><c t="str"><v>{}</v></c></row>"#, "x".repeat(2_000_000)));
    let error = failure(bytes, &options(|options| options.limits.cell = 1_500_000));
    assert_eq!(error, "the workbook is past the limit of 1500000 bytes in a cell");
}
