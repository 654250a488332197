//! OpenDocument spreadsheets in.

use grel_table::ReadOptions;

use crate::books::{cells, like_openrefine};
use crate::support::{failure, options, read, read_typed, zipped};

fn document(styles: &str, tables: &str) -> Vec<u8> {
    let content = format!(
        "<office:document-content>{styles}<office:body><office:spreadsheet>{tables}</office:spreadsheet>\
         </office:body></office:document-content>"
    );
    zipped(&[("content.xml", &content)])
}

/// One sheet, with these rows below the header `a`.
fn sheet(rows: &[String]) -> Vec<u8> {
    let header = row(1, &text(1, "a"));
    document("", &format!(r#"<table:table table:name="One">{header}{}</table:table>"#, rows.concat()))
}

fn row(repeats: u64, cells: &str) -> String {
    format!(r#"<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>"#)
}

fn cell(attributes: &str, content: &str) -> String {
    format!("<table:table-cell {attributes}>{content}</table:table-cell>")
}

fn text(repeats: u64, text: &str) -> String {
    let attributes = format!(r#"table:number-columns-repeated="{repeats}" office:value-type="string""#);
    cell(&attributes, &format!("<text:p>{text}</text:p>"))
}

#[test]
fn cells_keep_their_types_and_their_text() {
    let comment = "<office:annotation><text:p>no</text:p></office:annotation>";
    let drawing =
        r#"<draw:frame><table:table table:name="In"><text:p>no</text:p></table:table></draw:frame>"#;
    for (attributes, content, expected) in [
        (r#"office:value-type="percentage" office:value="0.5""#, "<text:p>50%</text:p>", "0.5"),
        (r#"office:value-type="float" office:value="7""#, "", "7"),
        (r#"office:boolean-value="false""#, "", "false"),
        (r#"office:date-value="2020-02-29""#, "", "date 2020-02-29T00:00:00Z"),
        (r#"office:time-value="PT08H30M00S""#, "", r#""08:30:00""#),
        (r#"office:string-value="a&amp;b""#, "<text:p>no</text:p>", r#""a&b""#),
        (r#"office:string-value="" calcext:value-type="error""#, "<text:p>#N/A</text:p>", r##""#N/A""##),
        ("", "\n <text:p>&lt;&#233;<text:span>b</text:span></text:p>\n <text:p>c</text:p>\n", r#""<éb\nc""#),
        ("", r#"<text:p>a<text:s/><text:s text:c="2"/>b<text:tab/><![CDATA[<]]></text:p>"#, r#""a   b\t<""#),
        ("", &format!("{comment}<text:p>x</text:p>{drawing}"), r#""x""#),
    ] {
        let table =
            read_typed(sheet(&[row(1, &cell(attributes, content))]), &ReadOptions::default()).unwrap();
        assert_eq!((table.rows.concat(), table.notes), (vec![expected.to_owned()], vec![]));
    }
}

#[test]
fn repeats_are_written_out_unless_they_are_empty() {
    let gap = "<table:covered-table-cell/>";
    let rest = text(1 << 40, "");
    let cells = format!("{}{gap}{}{rest}", text(2, "x"), text(1, "y"));
    let bytes = sheet(&[row(2, &cells), row(1, gap), row(1, &text(1, "z")), row(1 << 40, &rest)]);
    let table = read(bytes, &options(|options| options.skip = Some(0))).unwrap();
    assert_eq!(table.shown(), "a|Column 2|Column 3|Column 4 / x|x||y / x|x||y / ||| / z|||");
}

#[test]
fn rows_past_excels_last_are_kept() {
    let bytes = sheet(&[row(1 << 20, "<table:table-cell/>"), row(1, &text(1, "last"))]);
    let table = read(bytes, &options(|options| options.skip = Some(1 << 20))).unwrap();
    assert_eq!(table.shown(), "last");
}

#[test]
fn what_repeats_would_make_is_held_to_the_limits() {
    let large = "the workbook is past the limit of 2147483648 bytes once decompressed";
    for (rows, expected) in [
        (vec![row(10_000, &text(9000, "x"))], large),
        (vec![row(1 << 40, &text(1, "x"))], large),
        (vec![row(100_000, &text(1, &"x".repeat(30_000)))], large),
        (vec![row(1, &text(1 << 40, "x"))], "line 2 is past the limit of 100000 columns"),
        (
            vec![row(1, &text(5000, &"x".repeat(30_000)))],
            "line 2 is past the limit of 134217728 bytes in a row",
        ),
        (
            vec![row(1, &text(1, r#"<text:s text:c="4000000000"/>"#))],
            "line 2 is past the limit of 67108864 bytes in a cell",
        ),
        (
            vec![row(1 << 40, ""), row(1, &text(1, "x"))],
            "the workbook is past the limit of 16777216 rows in a sheet",
        ),
    ] {
        assert_eq!(failure(sheet(&rows), &ReadOptions::default()), expected);
    }
    let table = read(sheet(&[row(1 << 40, &text(1, "x"))]), &options(|options| options.limit = Some(2)));
    assert_eq!(table.unwrap().shown(), "a / x / x");
}

#[test]
fn formulas_with_no_result_get_a_note() {
    let formula = |content| cell(r#"table:formula="of:=A1""#, content);
    let bytes = sheet(&[row(3, &[text(1, "x"), formula("<text:p/>"), formula("")].concat())]);
    let table = read(bytes, &ReadOptions::default()).unwrap();
    assert_eq!(table.shown(), "a / x / x / x");
    assert!(
        table.notes[0].starts_with("the table has null for 3 formulas with no stored result, from C2 on")
    );
}

#[test]
fn a_hidden_sheet_is_passed_over() {
    let style =
        r#"<style:style style:name="h"><style:table-properties table:display="false"/></style:style>"#;
    let table = |name| {
        format!(
            r#"<table:table table:name="{name}" table:style-name="{name}">{}</table:table>"#,
            row(2, &text(1, name))
        )
    };
    assert_eq!(
        read(document(style, &(table("h") + &table("v"))), &ReadOptions::default()).unwrap().shown(),
        "v / v"
    );
}

#[test]
fn what_is_no_whole_spreadsheet_says_so() {
    let locked = ("META-INF/manifest.xml", "<manifest:encryption-data/>");
    for (entries, reason) in [
        (&[("content.xml", "<office:text/>")][..], "it is a document, but no spreadsheet"),
        (
            &[("content.xml", r#"<office:spreadsheet><table:table table:name="a">"#)],
            "it is cut short or damaged",
        ),
        (&[("content.xml", "?"), locked], "it has a password"),
    ] {
        assert_eq!(
            failure(zipped(entries), &ReadOptions::default()),
            format!("cannot read the input as ods: {reason}")
        );
    }
}

#[test]
fn the_type_says_which_value_counts() {
    for (kind, attributes, shown, expected) in [
        ("string", r#"office:value="7""#, "007", r#""007""#),
        ("string", r#"office:date-value="2020-02-29""#, "soon", r#""soon""#),
        ("date", r#"office:date-value="2020-02-29" office:value="43890""#, "", "date 2020-02-29T00:00:00Z"),
        ("float", r#"office:value="7" office:string-value="seven""#, "", "7"),
        ("boolean", r#"office:value="1""#, "", "true"),
        ("time", r#"office:time-value="-P0Y0M1DT30M""#, "", r#""-24:30:00""#),
        ("float", "", "7,5", r#""7,5""#),
        ("float", r#"office:value="12""#, "#12", "12"),
        ("float", r#"office:value="0" table:formula="of:=1/0""#, "#DIV/0!", r##""#DIV/0!""##),
        ("float", r#"office:value="0""#, "Err:502", r#""Err:502""#),
        ("currency", r#"office:value="0""#, "#WERT!", r##""#WERT!""##),
        ("date", r#"office:date-value="1899-12-30""#, "#N/A", r##""#N/A""##),
        ("float", r#"office:value="0" calcext:value-type="error""#, "", r##""#N/A""##),
        ("error", r##"office:string-value="#REF!""##, "", r##""#REF!""##),
    ] {
        let cell = cell(
            &format!(r#"office:value-type="{kind}" {attributes}"#),
            &format!("<text:p>{shown}</text:p>"),
        );
        assert_eq!(cells(sheet(&[row(1, &cell)]), &ReadOptions::default()), expected, "{cell}");
    }
}

#[test]
fn names_go_by_their_namespaces() {
    let content = r#"<o:document-content xmlns:o="ODF:office:1.0" xmlns:t="ODF:table:1.0" xmlns:office="urn:other">
        <o:body><o:spreadsheet><t:table t:name="One"><t:table-row t:number-rows-repeated="2">
        <t:table-cell><o:annotation>no</o:annotation><p xmlns="ODF:text:1.0">a<tab/>b</p><tab/></t:table-cell>
        <t:table-cell office:value="1" o:value="7"/><t:table-cell o:string-value='"&amp;'/>
        </t:table-row></t:table></o:spreadsheet></o:body></o:document-content>"#;
    let bytes = zipped(&[("content.xml", &content.replace("ODF", "urn:oasis:names:tc:opendocument:xmlns"))]);
    assert_eq!(read(bytes, &ReadOptions::default()).unwrap().rows, [["a\tb", "7", "\"&"]]);
}

#[test]
fn openrefine_has_floats_days_and_shown_times() {
    let rows = [
        cell(r#"office:value="7""#, ""),
        cell(r#"office:date-value="2020-02-29T13:05:09""#, ""),
        cell(r#"office:time-value="PT13H05M00S""#, "<text:p>1:05 PM</text:p>"),
    ];
    let bytes = sheet(&rows.map(|cell| row(1, &cell)));
    assert_eq!(cells(bytes, &like_openrefine()), r#"7.0 date 2020-02-29T00:00:00Z "1:05 PM""#);
}
