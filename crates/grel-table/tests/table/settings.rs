//! Read options as settings.

use grel_table::ReadOptions;
use grel_table::internal::{OptionKind, READ_OPTIONS, Setting, Settings};

fn settings(json: &str) -> Settings {
    serde_json::from_str(json).unwrap()
}

#[test]
fn every_declared_option_is_set_and_given_back_alone() {
    for option in READ_OPTIONS {
        let samples = match option.kind {
            OptionKind::Switch => vec![Setting::Switch(true)],
            OptionKind::Number => vec![Setting::Text("3".into())],
            OptionKind::Text if option.value_name == "CHAR" => vec![Setting::Text("\\".into())],
            OptionKind::Text => vec![Setting::Text("4,8".into())],
            OptionKind::Word(words) => words().iter().map(|word| Setting::Text(word.name.into())).collect(),
        };
        for sample in samples {
            let given = Settings::from([(option.name.to_owned(), sample)]);
            assert_eq!(ReadOptions::from_settings(&given).unwrap().settings(), given);
        }
        for other in option.conflicts_with.iter().chain(option.gives_way_to) {
            assert!(READ_OPTIONS.iter().any(|known| known.name == *other), "{other}");
        }
        assert!(!option.title.is_empty() && !option.help.is_empty(), "{}", option.name);
        assert_eq!(option.value_name.is_empty(), option.is_switch(), "{}", option.name);
    }
}

#[test]
fn settings_are_spelled_as_on_the_command_line() {
    let given =
        settings(r#"{"delimiter": "tab", "record-path": "a\\/b/c", "widths": "4,8,9", "trim": true}"#);
    let options = ReadOptions::from_settings(&given).unwrap();
    assert_eq!((options.delimiter, options.trim), (Some(b'\t'), true));
    assert_eq!(options.record_path.as_deref().unwrap(), ["a/b", "c"]);
    assert_eq!(options.widths, [4, 8, 9]);
    assert_eq!(options.settings(), given);

    for delimiter in (0..128).filter(|byte| !b"\"\r\n".contains(byte)) {
        let mut options = ReadOptions::default();
        options.delimiter = Some(delimiter);
        assert_eq!(ReadOptions::from_settings(&options.settings()).unwrap().delimiter, Some(delimiter));
    }
}

#[test]
fn empty_text_and_false_leave_an_option_unset() {
    let given = settings(r#"{"no-header": false, "header-lines": "", "trim": "", "limit": false}"#);
    assert_eq!(ReadOptions::from_settings(&given).unwrap().settings(), Settings::new());
}

#[test]
fn a_bad_setting_is_an_error_that_names_no_flag() {
    for (json, expected) in [
        (r#"{"allow-host": "a"}"#, r#"there is no read option "allow-host""#),
        (
            r#"{"skip": "-1"}"#,
            r#"the read option "skip" cannot be "-1": it must be a whole number, 0 or more"#,
        ),
        (r#"{"sheet": true}"#, r#"the read option "sheet" cannot be true: it needs a value"#),
        (r#"{"trim": "no"}"#, r#"the read option "trim" cannot be "no": it must be true or false"#),
        (
            r#"{"quote": "'", "no-quotes": true}"#,
            r#"the read options "no-quotes" and "quote" cannot be used together"#,
        ),
    ] {
        assert_eq!(ReadOptions::from_settings(&settings(json)).unwrap_err().to_string(), expected);
    }
}
