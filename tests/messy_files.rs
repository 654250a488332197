//! Files as they are really saved give the result of a clean one, or an error that says what to do.

use std::fs;

use crate::support::{Run, Scratch, grel};

const CLEAN: &str = "id,name,note\n007,Zoë Müller,\"one, two\nthree\"\n2,José,\n";
const EXPECTED: &str = "id,name,note\n007,ZOË MÜLLER,\"one, two\nthree\"\n2,JOSÉ,\n";
const UPPER: [&str; 8] =
    ["map", "value.toUppercase()", "--column", "name", "--to", "csv", "--out-delimiter", ","];

fn upper(more: &[&str], input: impl AsRef<[u8]>) -> Run {
    grel(&[&UPPER, more].concat(), input)
}

#[track_caller]
fn assert_clean(input: impl AsRef<[u8]>, note: &str) {
    let run = upper(&[], input);
    assert!(run.stderr.contains(note), "{note:?} is not in {:?}", run.stderr);
    assert_eq!(run.ok(), EXPECTED);
}

#[track_caller]
fn assert_fails(more: &[&str], input: impl AsRef<[u8]>, words: &[&str]) {
    let run = upper(more, input);
    assert_eq!(run.code, Some(1), "{}", run.stderr);
    assert!(words.iter().all(|word| run.stderr.contains(word)), "{words:?} are not in {:?}", run.stderr);
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|character| u8::try_from(character).unwrap()).collect()
}

fn with_delimiter(delimiter: &str) -> String {
    CLEAN.replace(',', delimiter).replace(&format!("one{delimiter}"), "one,")
}

/// More rows than are read before the columns are named.
fn long_table(last_row: &str) -> String {
    format!("id,name\n{}{last_row}\n", format!("{},a\n", "1".repeat(200)).repeat(25_000))
}

#[test]
fn a_clean_file_needs_no_guess() {
    let run = upper(&[], CLEAN);
    assert!(!run.stderr.contains("--"), "{}", run.stderr);
    assert_eq!(run.ok(), EXPECTED);
}

#[test]
fn encodings() {
    let marked = format!("\u{feff}{CLEAN}");
    assert_clean(&marked, "");
    assert_clean(marked.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), "UTF-16LE");
    assert_clean(marked.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(), "UTF-16BE");
    assert_clean(CLEAN.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), "UTF-16LE");
    assert_clean(latin1(CLEAN), "windows-1252");
    assert_eq!(upper(&["--encoding", "cp1251"], b"name\n\xE4\xE0\n").ok(), "name\nДА\n");
}

#[test]
fn a_code_page_that_shows_late() {
    let run = upper(&[], latin1(&long_table("2,José")));
    assert!(run.stderr.contains("windows-1252"), "{}", run.stderr);
    assert!(run.ok().ends_with(",A\n2,JOSÉ\n"));
}

#[test]
fn a_stray_byte_in_utf8_is_never_garbled() {
    assert_fails(&[], [CLEAN.as_bytes(), b"3,Ren\xE9,\n"].concat(), &["line 5", "--encoding"]);
}

#[test]
fn delimiters() {
    assert_clean(with_delimiter(";"), "';'");
    assert_clean(with_delimiter("\t"), "'\\t'");
    assert_clean(with_delimiter("|"), "'|'");
    assert_clean(format!("sep=^\r\n{}", with_delimiter("^").replace('\n', "\r\n")), "'^'");
    assert_eq!(upper(&["--delimiter", ":"], with_delimiter(":")).ok(), EXPECTED);
}

#[test]
fn two_delimiters_that_fit_alike() {
    let run = grel(&["filter", "rowIndex < 5"], "a;b,c\n1;x,5\n");
    assert!(run.code == Some(1) && run.stderr.contains("--delimiter"), "{}", run.stderr);
}

#[test]
fn line_ends_and_empty_lines() {
    assert_clean(CLEAN.replace('\n', "\r\n"), "");
    assert_clean(CLEAN.replace('\n', "\r"), "");
    assert_clean(CLEAN.replace("\"\n", "\"\r\n"), "");
    assert_clean(CLEAN.trim_end(), "");
    assert_clean(format!("\n\n{}\n\n", CLEAN.replace("\"\n", "\"\n\n\n")), "");
}

#[test]
fn quotes() {
    assert_clean(
        "\"id\",\"name\",\"note\"\n\"007\",\"Zoë Müller\",\"one, two\nthree\"\n\"2\",\"José\",\"\"\n",
        "",
    );
    assert_eq!(
        upper(&[], "id,name\n1,5\" disk\n2,b\n3,8\" disk\n").ok(),
        "id,name\n1,\"5\"\" DISK\"\n2,B\n3,\"8\"\" DISK\"\n"
    );
}

#[test]
fn a_quote_that_never_closes() {
    assert_fails(&[], "id,name\n1,a\n2,\"b\n3,c\n", &["line 3", "--no-quotes"]);
    assert_fails(&[], "id,name\n1,a\n2,\"b\n3,\"c, d\"\n", &["line 3", "--no-quotes"]);
    assert_eq!(upper(&["--no-quotes"], "id,name\n2,\"b\n3,c\n").ok(), "id,name\n2,\"\"\"B\"\n3,C\n");
}

#[test]
fn a_title_above_the_header() {
    assert_clean(format!("Staff, spring 2020\n\n{CLEAN}"), "--skip 2");
    assert_clean(format!("Staff;;\n;;\n{}", with_delimiter(";")), "--skip 2");
    assert_eq!(upper(&["--skip", "2"], format!("id,name\n\"\n{CLEAN}")).ok(), EXPECTED);
}

#[test]
fn a_guess_that_leaves_lines_out_never_replaces_the_file() {
    let scratch = Scratch::new();
    let table = "Staff\n\nid,name\n1,a\n";
    assert_fails(&["--strict"], table, &["lines-left-out", "\"Staff\"", "--skip 2"]);
    assert_eq!(upper(&["--strict", "--skip", "2"], table).ok(), "id,name\n1,A\n");

    fs::write(scratch.path("in.csv"), table).unwrap();
    let in_place = |more: &[&str]| scratch.run(&[&UPPER[..], &["in.csv", "-o", "in.csv"], more].concat(), "");
    let refused = in_place(&[]);
    assert!(refused.code == Some(1) && refused.stderr.contains("--skip 2"), "{}", refused.stderr);
    assert_eq!(fs::read_to_string(scratch.path("in.csv")).unwrap(), table);
    let searched = scratch.run(&["filter", "true", "--strict", "--table", "staff=in.csv"], "a\n1\n");
    assert!(
        searched.code == Some(1) && searched.stderr.contains("in.csv: line 3 was taken"),
        "{}",
        searched.stderr
    );
    in_place(&["--skip", "2"]).ok();
    assert_eq!(fs::read_to_string(scratch.path("in.csv")).unwrap(), "id,name\n1,A\n");
}

#[test]
fn odd_quotes_that_come_late() {
    let table = long_table(r#"2,"the \"big\" one""#);
    assert_fails(&["--strict"], &table, &["doubtful-quotes", "line 25002", "--escape"]);
    assert!(upper(&["--strict", "--escape", "\\"], &table).ok().ends_with("2,\"THE \"\"BIG\"\" ONE\"\n"));
    let tabs = long_table("2,\"tall\n3,5\"").replace(',', "\t");
    assert_fails(&[], &tabs, &["line 25002", "--no-quotes"]);
    assert!(upper(&["--no-quotes"], &tabs).ok().ends_with("2,\"\"\"TALL\"\n3,\"5\"\"\"\n"));
}

#[test]
fn a_file_keeps_its_quoting_when_it_is_replaced() {
    for (table, flags) in [
        ("id\td\n1\t5\" disk\n", &["--no-quotes"][..]),
        ("id,d\n1,\"5 disk\n", &["--no-quotes"]),
        ("id\td\n1\t\"tall\n2\t5\"\n", &[]),
        ("id,d\n1,'it''s, \"so\"'\n", &["--quote", "'"]),
        ("id,d\n1,\"a \\\"b\\\", c:\\\\\"\n", &[]),
        ("id\td\n1\t\"a\\tb\\\\\n", &["--like-openrefine"]),
    ] {
        let scratch = Scratch::new();
        fs::write(scratch.path("in.txt"), table).unwrap();
        scratch.run(&[&["map", "value + ''", "in.txt", "-c", "d", "-o", "in.txt"], flags].concat(), "").ok();
        assert_eq!(fs::read_to_string(scratch.path("in.txt")).unwrap(), table);
    }
    let run = grel(&["map", r#"value + "\t""#, "-c", "d", "--no-quotes"], "id\td\n1\tx\n");
    assert!(run.code == Some(1) && run.stderr.contains("--to tsv"), "{}", run.stderr);
}

#[test]
fn a_recipe_sees_the_marks_that_a_program_put_on_every_row() {
    let apply = |table: &str| Scratch::new().with("r.json", "[]").run(&["apply", "r.json"], table).ok();
    assert_eq!(apply("a\n\u{feff}1\n\u{feff}2\n"), "a\n\u{feff}1\n\u{feff}2\n");
    assert_eq!(apply("a\n1\n\u{feff}2\n"), "a\n1\n2\n");
}

#[test]
fn like_openrefine() {
    let like = |table: &str| upper(&["--like-openrefine"], table).ok();
    assert_eq!(
        like("# made, by me\nid,name\n#1,\"a\n 2 , b \n,\n3,\"c\n#d\"\n# end"),
        "id,name\n2,B\n3,\"C\n#D\"\n"
    );
    assert_eq!(like("id\tname\n1\t\"a\"\n2\tb\\tc\\d\n"), "id,name\n1,\"\"\"A\"\"\"\n2,B\tC\\D\n");
}

#[test]
fn the_words_that_python_writes_for_numbers() {
    let lines = "{\"v\":NaN,\"s\":\"NaN\"}\n{\"v\": -Infinity, \"s\": [Infinity, \"a NaN\"]}\n";
    assert_eq!(
        grel(&["map", "value.type()", "-c", "v", "--to", "csv"], lines).ok().lines().nth(1),
        Some("number,NaN")
    );
    assert_eq!(
        grel(&["filter", "true"], lines).ok(),
        "{\"v\":\"NaN\",\"s\":\"NaN\"}\n{\"v\":\"-Infinity\",\"s\":[\"Infinity\",\"a NaN\"]}\n"
    );
    assert!(grel(&["filter", "true"], "{\"v\":NaNa}\n").stderr.contains("line 1 is not a JSON object"));
}

#[test]
fn no_row_is_dropped() {
    assert_eq!(upper(&[], "id,name\n#1,a\n,\n \n2\n").ok(), "id,name\n#1,A\n,\n ,\n2,\n");
    assert_eq!(upper(&[], "name\n\"\"\na\n").ok(), "name\n\"\"\nA\n");
}

#[test]
fn blank_and_repeated_names_and_long_rows() {
    assert_eq!(
        upper(&[], ", name ,name,\n1,a,b,2,3\n").ok(),
        "Column,name,name2,Column2,Column 5\n1,A,b,2,3\n"
    );
    assert_eq!(
        grel(&["map", "value + '!'", "--column", "Column 2", "--no-header"], "1,2\n").ok(),
        "Column 1,Column 2\n1,2!\n"
    );
}

#[test]
fn a_long_row_that_comes_late() {
    let scratch = Scratch::new();
    let table = long_table("2,b,extra");
    let is_whole = |output: String| {
        output.starts_with("id,name,Column 3\n")
            && output.ends_with(",A,\n2,B,extra\n")
            && output.lines().count() == 25_002
    };
    fs::write(scratch.path("in.csv"), &table).unwrap();
    assert!(is_whole(scratch.run(&[&UPPER[..], &["in.csv"]].concat(), "").ok()));
    for (more, stdin) in [(["in.csv", "-o", "a.csv"], ""), (["-", "-o", "b.csv"], &table)] {
        scratch.run(&[&UPPER[..], &more].concat(), stdin).ok();
        assert!(is_whole(fs::read_to_string(scratch.path(more[2])).unwrap()));
    }
    assert_fails(&[], &table, &["line 25002", "--columns 3"]);
    assert!(is_whole(upper(&["--columns", "3"], &table).ok()));
}

#[test]
fn a_binary_file_named_csv() {
    let scratch = Scratch::new();
    fs::write(scratch.path("a.csv"), (0..5000_u32).map(|n| (n * n / 7) as u8).collect::<Vec<_>>()).unwrap();
    let run = scratch.run(&[&UPPER[..], &["a.csv"]].concat(), "");
    assert!(run.code == Some(1) && run.stderr.contains("not text"), "{}", run.stderr);
}

#[test]
fn twenty_thousand_columns() {
    let names: String = (1..20_000).map(|number| format!("column number {number},")).collect();
    let table = |name| format!("{names}name\n{}{name}\n", "1,".repeat(19_999));
    assert!(upper(&[], table("a")).ok() == table("A"));
    assert!(upper(&[], table("a").replace(',', ";")).ok() == table("A"));
}
