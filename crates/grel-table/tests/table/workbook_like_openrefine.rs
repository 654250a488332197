//! Excel cells as OpenRefine imports them. The texts are those that Apache POI gives for the same formats.

use grel_table::ReadOptions;
use grel_table::internal::{NoteKind, Reader};

use crate::books::{HEADER, cells, column, like_openrefine, xlsx};
use crate::support::{expecting, read, stream};

fn imported(format: &str, numbers: &[f64]) -> String {
    cells(column(format, "n", numbers), &like_openrefine())
}

#[test]
fn only_some_dates_stay_dates() {
    for format in ["id 14", "id 15", "id 22", "yyyy-mm-dd hh:mm"] {
        assert_eq!(imported(format, &[45_000.5]), "date 2023-03-15T12:00:00Z", "{format}");
    }
    for (format, expected) in [
        ("dd/mm/yyyy", "15/03/2023"),
        (r"yyyy\-mm\-dd;@", "2023-03-15"),
        ("YYYY-MM-DD HH:MM:SS", "2023-03-15 13:37:37"),
        (r"[$-F800]dddd\,\ mmmm\ dd\,\ yyyy", "Wednesday, March 15, 2023"),
        (r#"m"/"d"/"yy"#, "3/15/23"),
        (r#"yyyy"年"m"月""#, r#"2023"年"3"月""#),
        ("id 17", "Mar-23"),
        ("id 18", "1:37 PM"),
        ("id 46", "1080013:37:37"),
        ("id 47", "37:37.9"),
        (r#"d "de" mmmm"#, "45000.5678"),
    ] {
        assert_eq!(imported(format, &[45_000.567_8]), format!("{expected:?}"), "{format}");
    }
}

#[test]
fn only_some_numbers_stay_numbers() {
    for (format, expected) in [
        ("id 0", "1234.5 -12.5 0"),
        ("id 1", "1234 -12 0"),
        ("id 4", "1234.5 -12.5 0.0"),
        ("$#,##0.00", "1234.5 -12.5 0.0"),
        ("#,###", "1234 -12 0"),
        ("0.0", r#""1234.5" "-12.5" "0.0""#),
        ("0.0%", r#""123450.0%" "-1250.0%" "0.0%""#),
        ("00000", r#""01235" "-00013" "00000""#),
        ("0.0 kg", r#""1234.5 kg" "-12.5 kg" "0.0 kg""#),
        (r"[$€-2]\ #,##0.00", r#""€ 1,234.50" "-€ 12.50" "€ 0.00""#),
        (r"\$#,##0_);\(\$#,##0\)", r#""$1,235" "($13)" "$0""#),
        ("0.00;[Red]0.00", r#""1234.50" "-12.50" "0.00""#),
        (r#"0.0;(0.0);"none""#, r#""1234.5" "(12.5)" "none""#),
        (r#"_(* #,##0_);_(* \(#,##0\);_(* "-"??_);_(@_)"#, r#""1,235" "(13)" "- 0""#),
        ("id 12", r#""1234 1/2" "-12 1/2" "0""#),
        ("id 49", r#""1234.5" "-12.5" "0""#),
    ] {
        assert_eq!(imported(format, &[1234.5, -12.5, 0.0]), expected, "{format}");
    }
}

#[test]
fn an_error_is_null_and_text_is_not_trimmed() {
    let rows = r#"<row><c t="e"><v>#N/A</v></c></row><row><c t="inlineStr"><is><t> x </t></is></c></row>"#;
    let bytes = xlsx("", "", &format!("{HEADER}{rows}"));
    assert_eq!(cells(&bytes, &like_openrefine()), r#"null " x ""#);
    assert_eq!(cells(&bytes, &ReadOptions::default()), r##""#N/A" "x""##);
}

#[test]
fn a_margin_and_cells_with_only_a_style_make_columns() {
    let rows = r#"<row><c r="B1" t="str"><v>a</v></c><c s="1"/></row><row><c r="B2"><v>1</v></c><c r="D2" s="1"/></row>"#;
    let shown = |options| read(xlsx("", "", rows), &options).unwrap().shown();
    assert_eq!(
        [like_openrefine(), ReadOptions::default()].map(shown),
        ["Column|a|Column2|Column 4 / |1||", "a / 1"]
    );
}

fn notes(bytes: Vec<u8>, options: &ReadOptions) -> Vec<(NoteKind, String)> {
    let notes = Reader::open(stream(bytes), options).unwrap().take_notes();
    notes.into_iter().map(|note| (note.kind, note.describe(crate::support::SETTINGS))).collect()
}

#[test]
fn a_needed_column_that_openrefine_reads_otherwise_gets_one_note() {
    let dates = |format| column(format, "n", &[45_000, 45_001]);
    let text = "A2 of \"a\" was read as the date 2023-03-15T00:00:00Z, where OpenRefine has the text \"15/03/2023\"; \
        if the recipe relies on that, add [like-openrefine]";
    assert_eq!(notes(dates("dd/mm/yyyy"), &expecting(&["a"])), [(NoteKind::UnlikeOpenRefine, text.into())]);
    assert_eq!(notes(dates("dd/mm/yyyy"), &expecting(&["b"])), []);
    assert_eq!(notes(dates("dd/mm/yyyy"), &like_openrefine()), []);
    assert_eq!(notes(dates("id 14"), &expecting(&["a"])), []);
}

#[test]
fn a_value_that_openrefine_gets_wrong_gets_a_note() {
    let mac = xlsx(r#"date1904="1""#, "id 14", &format!(r#"{HEADER}<row><c s="1"><v>45000</v></c></row>"#));
    for (bytes, theirs, ours) in [
        (column("id 9", "n", &[0.25]), "the number 0", "the number 0.25"),
        (column("id 49", "n", &["9780306406157"]), r#"the text "9.78031E+12""#, "the number 9780306406157"),
        (mac, "the date 2023-03-15T00:00:00Z", "the date 2027-03-16T00:00:00Z"),
    ] {
        let text = format!(
            "A2 of \"a\" was read as {theirs}, as in OpenRefine, but it holds {ours} ([like-openrefine])"
        );
        assert_eq!(notes(bytes, &like_openrefine()), [(NoteKind::Remark, text)]);
    }
}
