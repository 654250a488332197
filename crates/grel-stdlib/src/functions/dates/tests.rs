//! Each result is the one that OpenRefine gives.

use grel_java::date::{check_format_pattern, check_parse_pattern, is_language_tag};
use grel_value::Date;
use grel_value::internal::{Arena, Trap, Val};

use crate::call::{Call, Site};
use crate::functions::testing::run;

fn date(text: &str) -> Val<'static> {
    Val::Date(text.parse().unwrap())
}

/// Rows of `text | argument | … | result`, where `-` is an error.
fn check_to_date(table: &str) {
    for row in table.trim().lines() {
        let cells: Vec<&str> = row.trim().split(" | ").collect();
        let (expected, cells) = cells.split_last().unwrap();
        let args: Vec<Val> =
            cells.iter().map(|&cell| cell.parse().map_or(Val::Text(cell), Val::Bool)).collect();
        let found = run("toDate", &args);
        match expected.parse::<Date>() {
            Ok(date) => assert_eq!(found, format!("date {date}"), "{row}"),
            Err(_) => assert!(*expected == "-" && found.starts_with("error"), "{row}: {found}"),
        }
    }
}

#[test]
fn guesses() {
    check_to_date(
        "3/7/2019 | 2019-03-07T00:00Z
         13/3/49 | 2049-03-13T00:00Z
         5/14/50 | false | 1950-05-14T00:00Z
         5/14/1999 | false | 1999-05-14T00:00Z
         2019-03-07 | false | 2019-07-03T00:00Z
         12251999 | 1999-12-25T00:00Z
         Thurs, 7th Sept. 2019 | 2019-09-07T00:00Z
         7 Market 2019 | 2019-03-07T00:00Z
         10/4/1582 | 1582-10-14T00:00Z
         2/29/1500 | 1500-03-10T00:00Z
         3/7/2019 1:15:30.5 pm | 2019-03-07T13:15:30.005Z
         3/7/2019 12:30 AM | 2019-03-07T12:30Z
         3/7/2019 12:30 PM | -
         3/7/2019 10:15 -05:00 | 2019-03-07T15:15Z
         7/7/2019 10:15 EST | 2019-07-07T15:15Z
         7/7/2019 10:15 PST | 2019-07-07T17:15Z
         3/10/2019 2:30 CST | 2019-03-10T08:30Z
         11/3/2019 1:30 CST | 2019-11-03T07:30Z
         7/7/2019 10:15 UTC | -
         31.12.1999 | -
         March 2019 | -",
    );
}

#[test]
fn standard_forms() {
    check_to_date(
        "2019-03-07T10:15:30.123456789-08:00 | 2019-03-07T10:15:30.123456789-08:00
         2019-03-07t10:15 | 2019-03-07T10:15Z
         2019-03-07T10:15:30+0100 | -
         2019-12-31T24:00:00+01:00 | 2020-01-01T00:00Z
         2019-03-07+05:00 | 2019-03-07T00:00Z
         2019-03 | 2019-03-01T00:00Z
         20190307 | +20190307-01-01T00:00Z
         1551953730 | -201708418-03-29T04:42:25.152Z
         -0044 | -0043-01-01T00:00Z
         0000 | -
         --07Z | -
         --07-- | 1970-07-01T00:00Z
         24:00:00 | 1970-01-02T00:00Z
         24:00:00.1 | -
         --03-07 | 1970-03-07T00:00Z
         10:15:30.2509 | 1970-01-01T10:15:30.25Z",
    );
}

#[test]
fn patterns() {
    check_to_date(
        "14/35/2019 and more | MM/dd/yyyy | 2020-03-06T00:00Z
         190307 | yyMMdd | 2019-03-07T00:00Z
         3/7/19 | M/d/yyyy | 0019-03-05T00:00Z
         2019-03-07 | YYYY-MM-DD | 2018-12-30T00:00Z
         2019-W10-4 | YYYY-'W'ww-u | 2019-03-07T00:00Z
         2019-066 | yyyy-DDD | 2019-03-07T00:00Z
         -1 Fri 3 2019 | F E M y | 2019-03-29T00:00Z
         44 BC | yyyy G | -0044-12-30T00:00Z
         12:30 am | h:mm a | 1970-01-01T00:30Z
         1:30\u{202f}PM | h:mm a | 1970-01-01T13:30Z
         10:15:30.5 | HH:mm:ss.SSS | 1970-01-01T10:15:30.005Z
         2019-07-07 10 PST | y-M-d H z | 2019-07-07T18:00Z
         2019-01-07 10 Central European Summer Time | y-M-d H z | 2019-01-07T08:00Z
         10 GMT+5:30 | H z | 1970-01-01T04:30Z
         10+05:30 | HX | 1970-01-01T05:00Z
         Nov-09 | MM/yy | MMM-yy | 2009-11-01T00:00Z
         2019 | yyyy | broken | 2019-01-01T00:00Z
         2019-03 | HH:mm |   | 2019-03-01T00:00Z
         19:36 AEDT (UTC) | H:m z (z) | 1970-01-01T18:36Z
         8 Irish Standard Time | H z | 1970-01-01T07:00Z
         -383054220 | W | +4419823-03-13T00:00Z
         200E8 1969 4 | y Y w | 1969-01-19T00:00Z
         2019 | broken | yyyy | -
         2019-03-07T10:15Z | HH:mm | 2019-03-07T10:15Z",
    );
}

#[test]
fn languages() {
    check_to_date(
        "7. MÄRZ 2019 | de | d. MMMM yyyy | 2019-03-07T00:00Z
         7 Jänner 2019 | de-at | d MMMM yyyy | 2019-01-07T00:00Z
         7 marca 2019 | pl | d MMMM yyyy | 2019-03-07T00:00Z
         marzec | pl | MMMM | 1970-03-01T00:00Z
         7 ARALIK 2019 | tr | d MMMM yyyy | 2019-12-07T00:00Z
         2019年3月7日 午後1時 | ja | y年MMMd日 ah時 | 2019-03-07T13:00Z
         2021 1 | de-DE | Y w | 2021-01-04T00:00Z
         2019 10 MEZ | de | y H z | 2019-01-01T09:00Z
         2019 10 IST | en-IN | y H z | 2019-01-01T04:30Z
         7 March 2019 | fr | d MMMM yyyy | -",
    );
    assert!(["de", "PT-br", " zh-Hant ", "kk", "th-TH"].into_iter().all(is_language_tag));
    assert!(!["yy", "de_DE", "dd-MM", "xx"].into_iter().any(is_language_tag));
}

#[test]
fn an_error_names_the_cause() {
    for (args, cause) in [
        (&["31.12.1999"][..], "give its pattern"),
        (&["x", "yyyy"], r#""x" does not match the pattern "yyyy""#),
        (&["x", "de"], "is a language tag"),
        (&["x", "de_DE", "yyyy"], "neither a pattern nor a known language tag"),
        (&["2562", "th-TH", "yyyy"], "calendar"),
        (&["x", "yyyy-MM-ddTHH"], "write 'T'"),
        (&[" "], "blank"),
    ] {
        let message = run("toDate", &args.iter().map(|&text| Val::Text(text)).collect::<Vec<_>>());
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_fault_in_a_pattern_has_its_place() {
    assert_eq!(check_parse_pattern("yyyy年QQ").unwrap_err().span, 7..9);
    assert_eq!(check_parse_pattern("yy 'open").unwrap_err().span, 3..8);
    assert_eq!(check_format_pattern("HH zzz").unwrap_err().span, 3..6);
    assert_eq!(check_format_pattern("ddd").unwrap_err().message, "`ddd` is not a field; the nearest is `dd`");
    assert_eq!((check_parse_pattern("ddd z"), check_format_pattern("QQ [z]")), (Ok(()), Ok(())));
    assert!(check_parse_pattern(&"-".repeat(20_000)).is_err());
}

#[test]
fn traps_are_flagged() {
    use Trap::*;
    let function = &super::FUNCTIONS[0];
    for (args, expected) in [
        (&["3/7/2019"][..], &[MonthFirst][..]),
        (&["3/13/19 10:15"], &[MonthFirst]),
        (&["13/3/2019"], &[DayFirst]),
        (&["13/3/13"], &[DayFirst]),
        (&["03072019"], &[MonthFirst]),
        (&["2/30/2019"], &[MonthFirst, DateRolledOver]),
        (&["3/3/2019"], &[]),
        (&["2019-03-07"], &[]),
        (&["7 March 2019"], &[]),
        (&["3 7th 2019"], &[]),
        (&["13/3/2019 nonsense"], &[]),
        (&["13/3/2019", "MM/dd/yyyy"], &[DateRolledOver]),
        (&["2019-366", "yyyy-DDD"], &[DateRolledOver]),
        (&["2020-02-29 24", "yyyy-MM-dd HH"], &[]),
    ] {
        let args: Vec<Val> = args.iter().map(|&text| Val::Text(text)).collect();
        let arena = Arena::default();
        let site = Site::new(&function.signature, [false, true]);
        _ = function.body.run(&Call { args: &args, arena: &arena, site: &site, tables: None });
        let mut found = vec![MonthFirst, DayFirst, DateRolledOver];
        found.retain(|&trap| arena.traps().contains(trap));
        assert_eq!(found, expected, "{args:?}");
    }
}

#[test]
fn prints_by_a_pattern() {
    for (pattern, expected) in [
        ("yyyy-MM-dd'T'HH:mm:ss.SSSXXX", "2019-12-29T00:05:09.025+05:30"),
        ("YYYY-ww W F e DDD", "2020-01 5 5 1 363"),
        ("G QQQQ MMM MMMMM EEEE", "AD 4th quarter Dec D Sunday"),
        ("h K k a B n", "12 0 24 AM in the morning 25000000"),
        ("X x Z O OOOO", "+0530 +0530 +0530 GMT+5:30 GMT+05:30"),
        ("pppd[ z][ 'o''clock']", " 29 o'clock"),
    ] {
        let printed = run("toString", &[date("2019-12-29T00:05:09.025+05:30"), pattern.into()]);
        assert_eq!(printed, format!("{expected:?}"));
    }
}

#[test]
fn arithmetic_keeps_to_whole_units() {
    let inc = |from, amount: i64, unit: &str| run("inc", &[date(from), amount.into(), unit.into()]);
    assert_eq!(inc("2020-02-29T00:00+01:00", -1, "year"), "date 2019-02-28T00:00:00+01:00");
    assert_eq!(inc("2020-01-01T00:00Z", -1, "ms"), "date 2019-12-31T23:59:59.999Z");
    assert!(inc("2020-01-01T00:00Z", 2_000_000_000, "years").starts_with("error"));

    let diff = |first, second, unit: &str| run("diff", &[date(first), date(second), unit.into()]);
    assert_eq!(diff("2020-02-29T00:00Z", "2020-01-31T00:00Z", "months"), "0");
    assert_eq!(diff("2019-03-07T00:00Z", "2020-03-06T23:00-01:00", "YEARS"), "-1");
    assert_eq!(diff("2020-01-01T00:01Z", "2020-01-03T00:00Z", "days"), "-1");
    assert!(diff("2400-01-01T00:00Z", "2000-01-01T00:00Z", "nanos").starts_with("error"));

    assert_eq!(run("diff", &["a👍".into(), "a👎!".into()]), "\"\u{fffd}!\"");
    let epoch = run("timeSinceUnixEpochToDate", &[(-1i64).into(), "microsecond".into()]);
    assert_eq!(epoch, "date 1969-12-31T23:59:59.999999Z");
}

#[test]
fn no_text_or_pattern_panics() {
    let mut random = fastrand::Rng::with_seed(1);
    let words = "0 1 12 99 2147483647 2147483648 99999999999999999999 - -- + : . / T Z E th pm \
                 GMT EST Mar Mon é 👍 ٣ ∞";
    let words: Vec<&str> = words.split(' ').chain([" "; 8]).collect();
    let letters: Vec<char> = "GyYMLwWDdFEuaHkKhmsSzZXpnNQ[]' -é".chars().collect();
    let mut dates = 0;
    for _ in 0..20_000 {
        let text: String = (0..random.usize(1..8)).map(|_| words[random.usize(..words.len())]).collect();
        let pattern: String =
            (0..random.usize(..6)).map(|_| letters[random.usize(..letters.len())]).collect();
        let read = run("toDate", &[Val::Text(&text), true.into(), Val::Text(&pattern)]);
        if let Some(found) = read.strip_prefix("date ") {
            run("toString", &[date(found), Val::Text(&pattern)]);
            dates += 1;
        }
    }
    assert!(dates > 200, "{dates}");
}
