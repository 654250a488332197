//! JSON in and out.

use grel_table::internal::WriteOptions;
use grel_table::{Format, Input, ReadOptions};
use grel_value::internal::Val;

use crate::support::{convert, date, options, read, read_input, read_typed, write_cells};

const ONE: &str = r#"{"a": "x}\"\u00e9\\", "b": 1.50, "c": {"d": [1, " ]"]}}"#;
const TWO: &str = r#"{"c": true, "a": "", "b": 12345678901234567890, "": -7}"#;

#[test]
fn every_layout_gives_the_same_cells_at_any_block_size() {
    let spread = ONE.replace(", ", ",\r\n  ");
    for text in [
        format!("{ONE}\n{TWO}"),
        format!("\u{feff}\r\n{ONE} \r\n\r\n  \r\n{TWO}\r\n"),
        format!("{spread}\n{TWO}\n"),
        format!("{ONE}{TWO}"),
        format!("[{ONE},{TWO}]"),
        format!(" [\n{spread},\n{TWO},\n]\n\n"),
    ] {
        for size in 1..150 {
            let table = read_typed(&text, &options(|options| options.block_size = Some(size))).unwrap();
            assert_eq!(
                table.shown(),
                r#"a|b|c|Column / "x}\"é\\"|1.5|"{\"d\":[1,\" ]\"]}"|null / null|"12345678901234567890"|true|-7"#
            );
        }
    }
}

#[test]
fn an_array_that_is_cut_anywhere_is_an_error() {
    for text in [
        format!("[{ONE},\n{TWO}\n]"),
        format!("[[{ONE}], [], [{TWO}]]"),
        format!("[{ONE}, [[{TWO}]], {ONE}]"),
    ] {
        for length in 1..=text.len() {
            for size in [1, 7, length, 1000] {
                let options = options(|options| {
                    options.block_size = Some(size);
                    options.format = Some(Format::Json);
                });
                assert_eq!(
                    read(&text[..length], &options).is_ok(),
                    length == text.len(),
                    "{}",
                    &text[..length]
                );
            }
        }
    }
}

#[test]
fn open_brackets_are_still_counted_after_a_scan_for_keys() {
    let file = tempfile::Builder::new().suffix(".json").tempfile().unwrap();
    std::fs::write(&file, format!("[{{}}{}{}]", ", [{\"a\": 1}".repeat(100), "]".repeat(100))).unwrap();
    let options = options(|options| (options.block_size, options.scan_width) = (Some(1), true));
    assert_eq!(read_input(Input::Path(file.path().into()), &options).unwrap().rows.len(), 101);
}

#[test]
fn a_fault_names_its_line() {
    for (line, reason) in [
        ("{\"a\": 1,}", "trailing comma"),
        ("{\"a\": 1", "it ends too soon"),
        ("{\"a\": 1} x", "trailing characters"),
        ("[1]", "each row must be an object, in { and }"),
        ("{\"a\": 1, \"a\": 2}", "it has the key \"a\" twice"),
        ("{\"a\": \"\\ud800x\"}", "unexpected end of hex escape"),
    ] {
        let error = read(format!("{ONE}\r\n\r\n{line}\r\n{ONE}"), &ReadOptions::default()).unwrap_err();
        assert_eq!(error.to_string(), format!("line 3 is not a JSON object: {reason}"));
    }
}

#[test]
fn deep_nesting_is_only_text() {
    let deep = "[".repeat(100_000) + &"]".repeat(100_000);
    assert!(read(format!("{{\"a\":{deep}}}"), &ReadOptions::default()).unwrap().rows == [[deep]]);
}

#[test]
fn untouched_values_are_written_as_they_were() {
    let writing = WriteOptions::new(Format::Json);
    let (bytes, _) =
        convert(format!("{ONE}\n{TWO}"), &ReadOptions::default(), &writing, |_, _| false).unwrap();
    let one = r#"{"a":"x}\"\u00e9\\","b":1.50,"c":{"d":[1," ]"]},"Column":null}"#;
    let two = r#"{"a":"","b":12345678901234567890,"c":true,"Column":-7}"#;
    assert_eq!(String::from_utf8(bytes).unwrap(), format!("[\n{one},\n{two}\n]\n"));
    assert_eq!(write_cells(&[], Format::Json).unwrap().0, b"[]\n");
}

#[test]
fn what_json_cannot_hold_is_a_string() {
    let cells = [Val::Float(1e8), Val::Float(f64::NAN), date("2020-02-29T00:00Z"), Val::Text("\n\u{1}")];
    let lines = String::from_utf8(write_cells(&cells, Format::JsonLines).unwrap().0).unwrap();
    assert_eq!(
        lines.replace("{\"a\":", "").replace("}\n", " "),
        r#"1.0E8 "NaN" "2020-02-29T00:00:00Z" "\n\u0001" "#
    );
}

#[test]
fn long_keys_are_written_like_any_other() {
    let one = "k".repeat(300);
    let other = "l".repeat(400);
    let text = format!("{one},b,{other}\n1,\0,3\n4,5,\n");
    let (bytes, _) =
        convert(text, &ReadOptions::default(), &WriteOptions::new(Format::Json), |_, _| false).unwrap();
    let expected =
        serde_json::json!([{&one: "1", "b": "\0", &other: "3"}, {&one: "4", "b": "5", &other: null}]);
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&bytes).unwrap(), expected);
}
