//! Every flag does its job, or the command says that it cannot.

use serde_json::Value;

use crate::support::Scratch;

fn scratch() -> Scratch {
    let table = "a,b\n=1,x\n2,x\n";
    Scratch::new().with("t.csv", table).with("t.jsonl", "{\"a\": 1}\n").with("r.json", "[]")
}

#[test]
fn every_table_command_writes_its_report() {
    for (command, rows) in [
        ("profile", 2),
        ("view", 2),
        ("facet -c a", 2),
        ("cluster -c a", 2),
        ("cluster -c a --json", 2),
        ("cluster -c a --accept", 2),
        ("convert", 2),
        ("sort -c a", 2),
        ("map value -c a", 2),
        ("filter true", 2),
        ("template ${a}", 2),
        ("apply r.json", 2),
        ("apply r.json --explain", 0),
    ] {
        let scratch = scratch();
        let words = command.split(' ').chain(["t.csv", "--report", "report.json", "--strict"]);
        scratch.run(&Vec::from_iter(words), "").ok();
        let report: Value = scratch.read("report.json").parse().unwrap();
        assert_eq!(report["rows_in"], rows, "{command}");
    }
}

#[test]
fn a_flag_for_the_output_asks_profile_for_a_table() {
    let table = scratch().run(&["profile", "t.csv", "--out-delimiter", ";"], "").ok();
    assert!(table.starts_with("column;blank;distinct;"), "{table}");
}

#[cfg(feature = "network")]
#[test]
fn the_address_to_fetch_may_come_from_a_file() {
    let scratch = scratch().with("url.grel", "'http://127.0.0.1/' + value");
    let command = "fetch t.csv -c b --url url.grel --into page --offline --record r.json";
    scratch.run(&Vec::from_iter(command.split(' ')), "").ok();
    assert!(scratch.read("r.json").contains("grel:'http://127.0.0.1/' + value"));
}

#[test]
fn a_flag_that_can_do_nothing_is_a_warning() {
    for (command, flag) in [
        ("convert t.csv --to json --out-delimiter ;", "--out-delimiter"),
        ("convert t.jsonl --escape-formulas", "--escape-formulas"),
        ("facet t.csv -c a -o out.json --out-delimiter ;", "--out-delimiter"),
        ("cluster t.csv -c a --json --escape-formulas", "--escape-formulas"),
        ("template ${a} t.csv --to json", "--to"),
        ("convert t.jsonl --delimiter ;", "--delimiter"),
        ("view t.jsonl --no-header", "--no-header"),
        ("profile t.jsonl --no-quotes", "--no-quotes"),
        ("convert t.csv --table u=t.jsonl", "--table"),
        ("select t.csv -c a --table u=t.jsonl", "--table"),
        ("split t.csv -c a --lengths 1 --regex", "--regex"),
        ("split t.csv -c a --lengths 1 --max 2", "--max"),
        ("sort t.csv -c a --numeric --case-sensitive", "--case-sensitive"),
        ("check value --delimiter ;", "a flag for the input"),
    ] {
        let scratch = scratch();
        let words = Vec::from_iter(command.split(' '));
        let strict = scratch.run(&[&words[..], &["--strict"]].concat(), "");
        assert!(strict.code == Some(1) && !scratch.path("out.json").exists(), "{command}");
        let run = scratch.run(&words, "");
        let warning = format!("warning[unused-flag]: {flag} has no effect");
        assert!(run.code == Some(0) && run.stderr.contains(&warning), "{command}: {}", run.stderr);
    }
}

#[test]
fn a_flag_that_suits_one_of_several_tables_is_no_warning() {
    scratch().run(&["convert", "t.jsonl", "t.csv", "--delimiter", ",", "--strict"], "").ok();
}
