//! What a number format makes of an Excel number.

use grel_table::ReadOptions;

use crate::books::{HEADER, cells, column, xlsx};

fn read(format: &str, numbers: &[f64]) -> String {
    cells(column(format, "n", numbers), &ReadOptions::default())
}

#[test]
fn a_unit_or_a_currency_makes_no_date() {
    let formats = [
        "0.0 kg",
        "#,##0.00 EUR",
        "0 m",
        "0.0 h",
        "DM 0.00",
        "USD #,##0",
        "0 days",
        "0.0 mm",
        "# ?/? yd",
        "0.00E+00",
        "GENERAL",
        "General kg",
        "Standard",
        "G/標準",
        r#"0" days""#,
        r"0\h",
        "[Red]0.0",
        "0_m",
        "Yes;No",
        "@",
        "0.0 m/s",
    ];
    for format in formats {
        assert_eq!(read(format, &[1234.5, 7.0]), "1234.5 7", "{format}");
    }
}

#[test]
fn a_date_is_known_in_any_spelling() {
    let formats = [
        "id 14",
        "id 31",
        "id 57",
        "id 71",
        "DD/MM/YYYY",
        "yyyy",
        "mmm",
        r"[$-409]d\-mmm\-yy;@",
        r#"d "de" mmmm"#,
        "yyyy-mm-ddThh:mm:ssZ",
        "yyyy-mm-dd hh:00",
        "hh:mm:ss.000",
        "h AM/PM",
        r#"[$-411]ggge"年""#,
        "aaaa",
        "dd.mm.yyyy г.",
    ];
    for format in formats {
        assert_eq!(
            read(format, &[45_000.5, 0.25, -1.0]),
            r#"date 2023-03-15T12:00:00Z "06:00:00" -1"#,
            "{format}"
        );
    }
    assert_eq!(read("[h]:mm", &[1.5, -0.25]), r#""36:00:00" "-06:00:00""#);
    assert_eq!(
        read("id 22", &[59.0, 60.0, 61.0, 45_000.999_999_999, 3e6]),
        "date 1900-02-28T00:00:00Z 60 date 1900-03-01T00:00:00Z date 2023-03-16T00:00:00Z 3000000"
    );
    let mac = xlsx(r#"date1904="true""#, "id 14", &format!(r#"{HEADER}<row><c s="1"><v>60</v></c></row>"#));
    assert_eq!(cells(mac, &ReadOptions::default()), "date 1904-03-01T00:00:00Z");
}

#[test]
fn a_code_keeps_its_zeros() {
    for (format, number, expected) in [
        ("00000", 501.0, "00501"),
        ("00000", 1_234_567.0, "1234567"),
        ("00000_ ", 0.0, "00000"),
        (r"00000\-0000", 21_340_001.0, "02134-0001"),
        ("000-00-0000", 12_345_678.0, "012-34-5678"),
        (r"[<=99999]00000;00000\-0000", 2134.0, "02134"),
        (r"[<=99999]00000;00000\-0000", 21_340_001.0, "02134-0001"),
        (r"000\.000\.000\-00", 1_234_567_890.0, "012.345.678-90"),
        (r"0#\ ##\ ##\ ##\ ##", 123_456_789.0, "01 23 45 67 89"),
        (r"\(000\)\ 000\-0000", 125_550_100.0, "(012) 555-0100"),
        (r#""ID-"0000"#, 42.0, "ID-0042"),
        ("0000000000000", 306_406_152_001.0, "0306406152001"),
    ] {
        assert_eq!(read(format, &[number]), format!("{expected:?}"), "{format}");
    }
}

#[test]
fn an_amount_is_no_code() {
    assert_eq!(read("00000", &[12.5, -3.0]), "12.5 -3");
    for format in ["0", "#,##0", "0,000", "00.0", "00%", r#"00" kg""#, "$00", "00 €", "# ##0", "00E+00"] {
        assert_eq!(read(format, &[7.0]), "7", "{format}");
    }
}
