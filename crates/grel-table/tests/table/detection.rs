//! Encodings, delimiters and headers that nobody named.

use encoding_rs::Encoding;
use grel_table::ReadOptions;

use crate::support::{expecting, options, read};

fn shown(text: impl AsRef<[u8]>, expected: &[&str]) -> String {
    read(text, &expecting(expected)).map_or_else(|error| error.to_string(), |table| table.shown())
}

#[test]
fn tells_code_pages_from_a_few_words() {
    for (label, words) in [
        ("windows-1252", "Año"),
        ("windows-1252", "MÜLLER"),
        ("windows-1252", "Nº 5 €"),
        ("windows-1252", "01 \u{a0}CENTRO"),
        ("windows-1252", "São João – “informação”"),
        ("windows-1252", "Zoë Ångström, Muñoz et François"),
        ("windows-1252", "20 °C ½ µg/m³"),
        ("windows-1250", "Łódź i Gdańsk są piękne"),
        ("windows-1250", "Příliš žluťoučký kůň"),
        ("windows-1250", "Wrocław"),
        ("windows-1251", "Москва и Санкт-Петербург"),
        ("windows-1253", "Αθήνα και Θεσσαλονίκη"),
        ("windows-1254", "İstanbul ve Şanlıurfa güzel şehirler"),
        ("shift_jis", "東京都の天気はどうですか"),
        ("gbk", "北京市和上海市的天气怎么样"),
        ("gbk", "惩壁解愤惩壁解愤"),
        ("euc-kr", "서울특별시 날씨는 어떻습니까"),
    ] {
        let text = format!("id;name\n1;{words}\n");
        let bytes = Encoding::for_label(label.as_bytes()).unwrap().encode(&text).0;
        assert_eq!(shown(bytes, &[]), format!("id|name / 1|{words}"), "{label}");
    }
}

#[test]
fn decodes_across_the_borders_of_blocks() {
    let text = format!("a,b\n{}", "é👍,東\n".repeat(20_000));
    let marked: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect();
    let unmarked: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let options = options(|options| options.block_size = Some(1001));
    for bytes in [marked, unmarked] {
        assert!(read(bytes, &options).unwrap().rows == vec![vec!["é👍", "東"]; 20_000]);
    }
}

#[test]
fn names_the_line_of_a_byte_that_is_no_character() {
    let utf8 = [b"a\r\n".as_slice(), "é\r\n".repeat(500).as_bytes(), b"caf\xE9\r\n"].concat();
    let error = read(utf8, &options(|options| options.block_size = Some(50))).unwrap_err();
    assert!(error.to_string().starts_with("line 502 is not valid UTF-8"), "{error}");
    assert!(shown(b"\xFF\xFEa\0\n\0b\0\n\0\0\xD8\n\0", &[]).starts_with("line 3 is not valid UTF-16LE"));
}

#[test]
fn tells_of_utf8_in_a_file_that_began_in_a_code_page() {
    let bytes = [b"a\n".as_slice(), &b"caf\xE9\n".repeat(50), "café\n".as_bytes()].concat();
    assert!(read(bytes, &ReadOptions::default()).unwrap().notes[1].contains("seems to be UTF-8"));
}

#[test]
fn finds_the_delimiter() {
    assert_eq!(shown("a;b\n1,5;2,5\n", &[]), "a|b / 1,5|2,5");
    assert_eq!(shown("a;b, c;d\n1;2,5;3\n", &[]), "a|b, c|d / 1|2,5|3");
    assert_eq!(shown("a,b\nx;y;z,1\n", &[]), "a|b / x;y;z|1");
    assert_eq!(shown("a, b\tc\nx, y\tz\n", &[]), "a, b|c / x, y|z");
    assert_eq!(shown("\"a,b\";\"c\"\n\"1,2\";\"3\"\n", &[]), "a,b|c / 1,2|3");
    assert_eq!(shown("tags\na;b;c\nd;e;f\n", &[]), "tags / a;b;c / d;e;f");
    assert_eq!(shown("sep=:\na:b\n1:2\n", &[]), "a|b / 1|2");
}

#[test]
fn lets_the_expected_columns_settle_the_delimiter() {
    let text = "a;b,c\n1;2,5\n";
    assert_eq!(
        shown(text, &[]),
        "line 1 and those below split as well at ',' as at ';'; choose with --delimiter"
    );
    assert_eq!(shown(text, &["a"]), "a|b,c / 1|2,5");
    assert_eq!(shown(text, &["C"]), "a;b|c / 1;2|5");
    assert_eq!(shown("a;b\n1;2\n", &["a;b"]), "a;b / 1;2");
}

#[test]
fn finds_the_header_below_a_title() {
    for title in ["Sales\n\n", "Sales;\n;\n", "# From: x, y\n", "Sales, 2020, by town\n"] {
        for expected in [&[][..], &["town"], &["Town ", "made later"]] {
            assert_eq!(
                shown(format!("{title}town;sales\nOslo;5\n"), expected),
                "town|sales / Oslo|5",
                "{title:?}"
            );
        }
    }
    assert_eq!(shown("Sales\n\ntown,sales\nOslo,5\n", &["sales"]), "town|sales / Oslo|5");
    assert_eq!(shown("Who,,Sums\nid,name,net\n1,x,2\n", &["name"]), "id|name|net / 1|x|2");
    assert_eq!(shown("From,x\nTo,y\n\nid,name\n1,x\n", &["name"]), "id|name / 1|x");
}

#[test]
fn takes_no_row_for_the_header() {
    assert_eq!(shown("key,value\nname,x\ncity,y\n", &["city"]), "key|value / name|x / city|y");
    assert_eq!(shown("id,tags\n1,a|city|b\n2,c\n3,d\n", &["city"]), "id|tags / 1|a|city|b / 2|c / 3|d");
    assert_eq!(shown("Sales,\n\ntown,sum\n", &["Column"]), "Sales|Column / town|sum");
    assert_eq!(shown(",b\nx,y\n1,2\n", &[]), "Column|b / x|y / 1|2");
    assert_eq!(shown("1,2\n3,4\n", &["Column 1"]), "Column 1|Column 2 / 1|2 / 3|4");
}

#[test]
fn names_columns_as_openrefine_does() {
    let text = ",a,,a,a b,a b, a ,\"\"\"q\"\"\",Column 10\n1,2,3,4,5,6,7,8,9,10\n";
    let columns = read(text, &ReadOptions::default()).unwrap().columns;
    assert_eq!(columns.join("|"), "Column|a|Column2|a2|a b|a b 2|a3|q|Column 10|Column 11");
    // OpenRefine would put the last two in one column.
    assert_eq!(shown("a,a2,a\n1,2,3\n", &[]), "a|a2|a3 / 1|2|3");
}

#[test]
fn reads_tables_with_nothing_in_them() {
    assert_eq!(["", "\n\r\n", "\u{feff}", "a,b"].map(|text| shown(text, &["a"])), ["", "", "", "a|b"]);
}
