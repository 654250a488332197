//! The advice of `profile` and of hints, and what `cluster --accept` does unasked. None of it may damage a cell.

use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::{Scratch, binary, grel};

/// The profile of a column, and its cells after each suggested transform was run in turn, as a user would paste it.
fn advised(cells: &[Value]) -> (String, Vec<Value>) {
    let rows = cells.iter().map(|cell| format!("{}\n", json!({"row": "r", "v": cell})));
    let scratch = Scratch::new().with("t.jsonl", rows.collect::<String>());
    let profile = scratch.run(&["profile", "t.jsonl"], "").ok();
    for command in profile.lines().filter_map(|line| line.strip_prefix("  grel map ")) {
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &format!("\"$0\" map {command} -o t.jsonl")]).arg(binary());
        let output = shell.current_dir(scratch.path("")).output().unwrap();
        assert!(output.status.success(), "{command}\n{}", String::from_utf8_lossy(&output.stderr));
    }
    let table = scratch.read("t.jsonl");
    (profile, table.lines().map(|line| line.parse::<Value>().unwrap()["v"].clone()).collect())
}

/// Each column is written with `|` between its cells.
#[track_caller]
fn check(before: &str, after: &str, said: &str) {
    let (profile, cells) = advised(&Vec::from_iter(before.split('|').map(Value::from)));
    let texts = Vec::from_iter(cells.iter().map(|cell| cell.as_str().unwrap_or_default()));
    assert_eq!(texts.join("|"), after, "{profile}");
    assert!(profile.contains(said), "{profile}");
}

#[track_caller]
fn check_left(column: &str, said: &str) {
    check(column, column, said);
}

#[test]
fn codes_keep_their_digits() {
    check_left("90210|60614|10001|30301|02134", "codes");
    check_left("90210|60614|10001|02134|NA", "codes");
    check_left("12345678901234567890|1|2|3", "codes");
    check_left("633 625 965|938 337 678|914799411", "digits in groups (2)");
    check_left("-3.669.099|-37.025.753|-3.702.462|-369.322", "digits in groups (4)");
    check_left("90210|60614|10001|10001-1234", "no number");
    check("1.10|2.50|12345678.90|1e5|007|n/a|3|4", "1.10|2.50|12345678.90|1e5|007||3|4", "no number (1)");
}

#[test]
fn amounts_keep_their_value() {
    check("1.200,50 €|3,99 €|-2,00 €|1.200 €|7 €", "1200.50|3.99|-2.00|1200|7", "a decimal comma");
    check("$1,200.50|-$3.99|$1,250|$7", "1200.50|-3.99|1250|7", "a separator or sign");
    check("1\u{202f}200,5|−3,25|4", "1200.5|-3.25|4", "a decimal comma");
    check("1.234.567|45.000|980", "1234567|45000|980", "a separator or sign (2)");
    check("1'200.5|3.25|4", "1200.5|3.25|4", "a separator or sign");
    check("1.5|2,5|1,250|1.250|3", "1.5|2.5|1,250|1.250|3", "an unclear separator (2)");
    check("1.250|2.375|3.125|2,5", "1.250|2.375|3.125|2.5", "an unclear separator (3)");
    check_left("0.125|2.375|3,125|4.5", "an unclear separator (1)");
    check_left("1,250|980|12,000", "an unclear separator");
    check_left("1,2|3|4|4,5,6", "an unclear separator");
    check_left("1|2|3|-", "no number (1)");
    check_left("$5|€5|6|7", "a currency sign (2)");
    check_left("1|2|3|4|5|6|7|8|9|10|11|12|(15)|<5|1.5k|5%", "no number (4)");
}

#[test]
fn dates_keep_their_day() {
    let mended = "dates spelled otherwise";
    check("13/04/2021|01/02/2021|2021-04-01", "2021-04-13|2021-02-01|2021-04-01", mended);
    check("04/13/2021|01/02/2021|2021/04/01", "2021-04-13|2021-01-02|2021-04-01", mended);
    check("3 March 2020|Apr 1, 2021| 13.4.2021|n/a", "2020-03-03|2021-04-01|2021-04-13|", mended);
    check(
        "13/04/2021 1:05 PM|2021-04-01T10:00:00+02:00",
        "2021-04-13 1:05 PM|2021-04-01T10:00:00+02:00",
        mended,
    );
    check("13/04/2021|31/02/2021|2021-04-01", "2021-04-13|31/02/2021|2021-04-01", "no date (1)");
    check("13.04.2021|01/02/2021|2021-04-01", "2021-04-13|01/02/2021|2021-04-01", "an unclear day and month");
    check_left("13/04/2021|04/13/2021|01/02/2021|2021-04-01", "both orders (3)");
    check_left("13/04/21|2021-04-01", "a two-digit year");
    check_left("13/04/1500|2021-04-01", "No command was found");
    check_left("13/04/2021|01/02/2021", "dates");
}

#[test]
fn sound_letters_are_not_reinterpreted() {
    check("ZoÃ«|Dvořák|«café»|NESCAFÉ®|vážš", "Zoë|Dvořák|«café»|NESCAFÉ®|vážš", "garbled letters (1)");
    check("itâ€™s|ÐœÐ¸Ñ€", "it’s|Мир", "garbled letters (2)");
}

#[test]
fn numbers_and_booleans_among_texts_keep_their_types() {
    let (profile, cells) = advised(&[json!(" a"), json!(1.5), json!(true), json!(null)]);
    assert_eq!(cells, [json!("a"), json!(1.5), json!(true), json!(null)], "{profile}");
    let (profile, cells) = advised(&[json!("1.200,5"), json!(1.234), json!(7)]);
    assert_eq!(cells, [json!("1200.5"), json!(1.234), json!(7)], "{profile}");
}

/// A cell as it is written, and the plain spelling of what it means.
type Cell = (String, String);

fn as_it_is(text: impl Strategy<Value = String>) -> impl Strategy<Value = Cell> {
    text.prop_map(|text| (text.clone(), text))
}

fn amount(
    mark: &'static str,
    separator: &'static str,
    currency: &'static str,
) -> impl Strategy<Value = Cell> {
    ("-?", "0|[1-9][0-9]{0,7}", "[0-9]{0,3}").prop_map(move |(sign, whole, fraction)| {
        let groups = whole.as_bytes().rchunks(3).rev().map(|group| str::from_utf8(group).unwrap());
        let grouped = Vec::from_iter(groups).join(separator);
        let after = |mark| if fraction.is_empty() { String::new() } else { format!("{mark}{fraction}") };
        (format!("{sign}{grouped}{}{currency}", after(mark)), format!("{sign}{whole}{}", after(".")))
    })
}

fn amounts() -> impl Strategy<Value = Vec<Cell>> {
    let styles = vec![(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\u{a0}")];
    (prop::sample::select(styles), prop::sample::select(vec!["", " €"])).prop_flat_map(
        |((mark, separator), currency)| {
            let odd = as_it_is(r"0[0-9]{4}|[1-9][0-9]{19}|<5|\(15\)|12 kg|1e5|5%");
            let cell = prop_oneof![8 => amount(mark, separator, currency), 1 => odd];
            // Nothing can tell that a lone `1.200` is 1200, so one cell shows which mark is the decimal one.
            let telling = (format!("2{mark}5{currency}"), "2.5".to_owned());
            prop::collection::vec(cell, 1..12).prop_map(move |cells| [cells, vec![telling.clone()]].concat())
        },
    )
}

fn dates() -> impl Strategy<Value = Vec<Cell>> {
    let years = prop_oneof![9 => 1900..2100, 1 => 1400..1600];
    let date = (years, 1..=12_usize, 1..=28, 0..6, "( 10:30| 1:05 PM)?");
    (any::<bool>(), prop::collection::vec(date, 2..12)).prop_map(|(is_day_first, dates)| {
        let cell = |(year, month, day, spelling, time): (i32, usize, i32, i32, String)| {
            let name = &"JanFebMarAprMayJunJulAugSepOctNovDec"[3 * month - 3..3 * month];
            let iso = format!("{year}-{month:02}-{day:02}");
            let written = match spelling {
                0 if is_day_first => format!("{day:02}/{month:02}/{year}"),
                0 => format!("{month}/{day}/{year}"),
                1 => format!("{day}.{month}.{year}"),
                2 => format!("{year}/{month:02}/{day:02}"),
                3 => format!("{name} {day}, {year}"),
                4 => format!("{day:02}-{month:02}-{:02}", year % 100),
                _ => iso.clone(),
            };
            (format!("{written}{time}"), format!("{iso}{time}"))
        };
        dates.into_iter().map(cell).collect()
    })
}

fn names() -> impl Strategy<Value = Vec<Cell>> {
    let garbled =
        "[a-z]{1,3}[éñöü]".prop_map(|name| (name.bytes().map(char::from).collect::<String>(), name));
    // `á»` and one more of these signs is just what a garbled Vietnamese letter looks like.
    let sound = "[A-Za-z][a-záéřšž»’]{1,5}".prop_filter("it is garbled", |name| !name.contains("á»"));
    prop::collection::vec(prop_oneof![garbled, as_it_is(sound)], 1..12)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, ..crate::support::repeatable() })]

    #[test]
    fn no_suggestion_changes_the_meaning_of_a_cell(column in prop_oneof![3 => amounts(), 3 => dates(), 1 => names()]) {
        let (profile, cells) = advised(&Vec::from_iter(column.iter().map(|cell| json!(cell.0))));
        prop_assert_eq!(cells.len(), column.len());
        for ((written, meant), cell) in column.iter().zip(&cells) {
            let is_kept = cell == written || *cell == written.replace('\u{a0}', " ");
            prop_assert!(is_kept || cell == meant, "{written:?} became {cell}\n{profile}");
        }
    }
}

fn results(expression: &str, values: &[&str]) -> Vec<Value> {
    let cases = values.iter().map(|value| format!("{}\n", json!({"expr": expression, "value": value})));
    let output = grel(&["eval", "--batch"], cases.collect::<String>()).ok();
    output.lines().map(|line| line.parse().unwrap()).collect()
}

fn hint(text: &str) -> String {
    let results = results("value.toNumber()", &[text]);
    results[0]["error"].as_str().unwrap().split_once("is not a number").unwrap().1.to_owned()
}

#[test]
fn a_hint_names_the_cause_and_guesses_no_expression() {
    for (text, cause) in [
        ("1.200,50 €", "decimal comma"),
        ("12,5", "decimal comma"),
        ("1,250", "thousands or decimals"),
        ("$1,200.50", "thousands separator"),
        ("1 250", "thousands separator"),
        ("£5", "currency sign"),
    ] {
        let hint = hint(text);
        assert!(hint.contains(cause) && !hint.contains("replace("), "{text}: {hint}");
    }
    for text in ["n/a", "(15)", "1.5k", "5%", "1,2,3", "<5", "555 1234", "10–20"] {
        assert_eq!(hint(text), "", "{text}");
    }
    assert!(hint("").contains("isBlank"));
}

#[test]
fn the_expression_in_a_hint_mends_its_cell_and_no_other() {
    for (text, mended) in [("\u{a0}12", "12"), ("−3", "-3")] {
        let expression = format!("value.{}", hint(text).split_once("with ").unwrap().1);
        assert_eq!(results(&expression, &[text, "1 2", "10–20", "007"]), [mended, "1 2", "10–20", "007"]);
    }
}

/// The cells after `cluster --accept`, and its messages.
fn accepted(cells: &str, method: &str) -> (String, String) {
    let rows = cells.split('|').map(|cell| format!("{}\n", json!({"v": cell})));
    let scratch = Scratch::new().with("t.jsonl", rows.collect::<String>());
    let run = scratch.run(&["cluster", "t.jsonl", "-c", "v", "-m", method, "--accept", "--to", "jsonl"], "");
    let messages = run.stderr.clone();
    let cell = |line: &str| line.parse::<Value>().unwrap()["v"].as_str().unwrap().to_owned();
    (Vec::from_iter(run.ok().lines().map(cell)).join("|"), messages)
}

#[test]
fn accepting_leaves_values_whose_numbers_or_symbols_differ() {
    for (cells, method, reason) in [
        ("15|15|1.5|-15|1/5", "fingerprint", r#""15", "-15", "1.5", "1/5": their numbers differ"#),
        ("5 mg|.5 mg", "fingerprint", "numbers"),
        ("at -5 C|at 5 C", "fingerprint", "numbers"),
        ("Room 3 Floor 12|Room 12 Floor 3", "fingerprint", "numbers"),
        ("Ward 11|Ward 12", "levenshtein", "numbers"),
        ("Ward 11|Ward 12", "metaphone3", "numbers"),
        ("Henry VII|Henry VIII", "levenshtein", "numbers"),
        ("C|C#|C++", "fingerprint", "symbols"),
        ("AB|AB-", "fingerprint", "symbols"),
        ("A# B|A B#", "fingerprint", "symbols"),
        ("NET|.NET", "fingerprint", "symbols"),
        ("15|(15)", "fingerprint", "symbols"),
        ("under <5|under >5", "levenshtein", "symbols"),
        ("fee $5|fee -$5", "fingerprint", "symbols"),
        ("5% fat|5 fat", "fingerprint", "symbols"),
        ("pipe 5'|pipe 5\"", "fingerprint", "symbols"),
    ] {
        let (after, messages) = accepted(cells, method);
        assert_eq!(after, cells);
        assert!(messages.contains(reason), "{cells}: {messages}");
    }
}

#[test]
fn accepting_merges_values_that_differ_only_in_spelling() {
    for (usual, other) in [
        ("C#", "c#"),
        ("12 Main St", "12 MAIN ST."),
        ("Apt 4", "Apt #4"),
        ("Henry VIII", "henry viii"),
        ("O'Neil, J.", "J ONeil"),
        ("Covid19", "COVID-19"),
        ("1999", "1999."),
    ] {
        let (after, messages) = accepted(&[usual, usual, other].join("|"), "fingerprint");
        assert_eq!(after, [usual; 3].join("|"), "{messages}");
    }
}
