//! Tests that work and memory which outgrow a function's arguments are paid for, or are not needed.

use grel_java::regex::Regex;
use grel_value::Limits;
use grel_value::internal::{Arena, Val};

use super::testing::{run, run_in};

fn arena(steps: usize, memory: usize) -> Arena {
    let mut limits = Limits::default();
    limits.steps = steps;
    limits.memory = memory;
    Arena::new(limits)
}

fn regex<'a>(pattern: &str, arena: &'a Arena) -> Val<'a> {
    arena.object(Regex::new(pattern, false, arena.limits()).unwrap())
}

/// The calls of a loop must run into a limit of 20,000 steps or 1 MiB.
#[track_caller]
fn assert_stopped(limit: &str, calls: usize, name: &str, args: &[Val<'_>]) {
    let arena = arena(20_000, 1 << 20);
    let stop = (0..calls).map(|_| run_in(&arena, name, args)).find(|_| arena.overrun().is_some());
    assert!(stop.as_ref().is_some_and(|message| message.contains(limit)), "{name}: {stop:?}");
}

#[test]
fn compiled_arguments_are_paid_for() {
    let values = Arena::default();
    let date = Val::Date("2020-01-01T00:00Z".parse().unwrap());
    let long = |part: &str| Val::Text(values.copy(&part.repeat(5_000)));
    assert_stopped("memory", 100, "replace", &["".into(), regex("a", &values), long("$0")]);
    assert_stopped("memory", 100, "replaceChars", &["".into(), long("a"), "".into()]);
    assert_stopped("memory", 100, "toString", &[1_i64.into(), long("%1$f")]);
    assert_stopped("memory", 100, "toString", &[date, long("d")]);
    assert_stopped("memory", 2_000, "reinterpret", &["".into(), "latin1".into(), "ascii".into()]);
}

#[test]
fn a_pattern_pays_for_its_automaton_and_its_faults() {
    let text = "a".repeat(28);
    assert_stopped("steps", 10, "match", &[Val::Text(&text), r"(?:a|a)*\pL{20}x".into()]);
    assert_stopped("steps", 10, "match", &["".into(), Val::Text(&(r"\pL".repeat(50) + "("))]);
}

#[test]
fn a_pattern_beyond_the_size_limit_is_not_read() {
    let pattern = "(".repeat(Limits::default().regex_size + 1);
    assert!(grel_java::regex::check(&pattern, false).unwrap_err().message.contains("size limit"));
}

#[test]
fn a_long_literal_start_is_still_matched_in_full() {
    let values = Arena::default();
    let word = "aé".repeat(100);
    let pattern = regex(&format!(r"\b{word}z"), &values);
    let contains = |text: String| run("contains", &[Val::Text(&text), pattern]);
    assert_eq!([contains(format!("{word}y {word}z")), contains(format!("{word}y"))], ["true", "false"]);
}

#[test]
fn only_pieces_that_overlap_count_as_memory() {
    let text = "a".repeat(1 << 16);
    let nested = format!("{}.*{}", "(".repeat(20), ")".repeat(20));
    assert_stopped("memory", 1, "match", &[Val::Text(&text), Val::Text(&nested)]);
    assert_stopped("memory", 1, "find", &[Val::Text(&text[..8_000]), Val::Text(&text[..95])]);
    let whole = run_in(&arena(20_000, 1 << 10), "match", &[Val::Text(&text), "(.*)".into()]);
    assert_eq!(whole, format!("[{text:?}]"));
}

#[test]
fn reading_one_text_many_times_is_paid_for() {
    let digits = "1".repeat(50_000);
    assert_stopped("steps", 1, "toDate", &[&[Val::Text(&digits)][..], &["H:m".into(); 20]].concat());
    assert_stopped("steps", 100, "sort", &[Val::Array(&[Val::Text(&digits); 2])]);
    assert_stopped("steps", 100, "uniques", &[Val::Array(&[Val::Text(&digits); 2])]);
    let pairs: String = (0..150).map(|index| format!("{}{index}=1&", &digits[..600])).collect();
    assert_stopped("steps", 1, "parseUri", &[Val::Text(&format!("http://example.org/#a?{pairs}"))]);
}

#[test]
fn uniques_tells_errors_and_lists_apart() {
    let values = Arena::default();
    let error = |index: i64| Val::from(values.error(index));
    let list = |index: i64| Val::List(values.slice(&[index.into()]));
    let indices = || (0..40_000).map(|index| index % 20_000);
    for items in [indices().map(error).collect::<Vec<_>>(), indices().map(list).collect()] {
        assert!(run("uniques", &[Val::Array(&items)]) == format!("{:?}", Val::Array(&items[..20_000])));
    }
}

#[cfg(feature = "markup")]
#[test]
fn markup_pays_for_what_it_reads_again() {
    use grel_markup::{Element, Syntax};

    let reopened = format!("<p><b {}></p>{}", "a".repeat(50_000), "<p>x</p>".repeat(100));
    assert_stopped("steps", 1, "parseHtml", &[Val::Text(&reopened)]);
    let merged: String = (0..100).map(|index| format!("<html {}{index}>", "é".repeat(50))).collect();
    assert_stopped("steps", 1, "parseHtml", &[Val::Text(&merged)]);

    let values = Arena::default();
    let comments = "<!---->".repeat(10_000);
    let document = values.object(Element::parse(&comments, Syntax::Xml, &values).unwrap());
    assert_stopped("steps", 100, "htmlText", &[document]);
    assert_stopped("steps", 100, "select", &[document, "a".into()]);
    let document = values.object(Element::parse("", Syntax::Xml, &values).unwrap());
    assert_stopped(
        "memory",
        20,
        "select",
        &[document, Val::Text(&format!(":not(:matches({}))", r"\pL".repeat(20)))],
    );
}

/// Past the budget, buffers come back short or empty.
#[test]
fn running_out_of_memory_at_any_point_is_an_error() {
    let values = Arena::default();
    let date = Val::Date("2020-01-01T00:00Z".parse().unwrap());
    let text = Val::Text("Chér 👍 &#xD83D;&#xDC4D; %C3%A9,\"a\" b");
    let page =
        Val::Text("<!DOCTYPE É><?x A='&lt;'?><base href=http://a/b/../c><B É=&amp;>1</>2<p>3</b><title>&lt;");
    for (name, args) in [
        ("toString", &[1.5.into(), "%a %<.3A %<,.2f %<e %<S".into()][..]),
        ("toString", &[1_i64.into(), "%#x %<05d %<Tc".into()]),
        ("toString", &[date, "ppppd MMMM XXX".into()]),
        ("replace", &[text, regex("x*", &values), "$0".into()]),
        ("unescape", &[text, "html".into()]),
        ("unescape", &[text, "url".into()]),
        ("escape", &[text, "csv".into()]),
        ("smartSplit", &[text]),
        ("fingerprint", &[text]),
        ("ngramFingerprint", &[text, 2_i64.into()]),
        ("ngram", &[text, 2_i64.into()]),
        ("levenshteinDistance", &[text, page]),
        ("reinterpret", &[text, "UTF-16".into(), "sjis".into()]),
        ("parseUri", &["http://u%41@example.org:1/a%20b?c#d?e=f".into()]),
        ("phonetic", &[text, "doublemetaphone".into()]),
        ("parseHtml", &[page]),
        ("parseXml", &[page]),
    ] {
        let whole = run(name, args);
        for memory in (0..).step_by(4) {
            match run_in(&arena(20_000, memory), name, args) {
                result if result == whole => break,
                result => assert!(result.contains("memory limit"), "{name} in {memory}: {result}"),
            }
        }
    }
}
