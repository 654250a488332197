//! Every format through the binary, in and out. The files in `data/formats` hold one table, as openpyxl, xlwt,
//! odfpy and PyArrow write it; each Parquet column has another compression.

use std::fs;
use std::io::{Read, Write};

use crate::support::{Scratch, grel, repository};

const KEEP: [&str; 4] = ["map", "value", "--column", "name"];
const TABLE: &str = "name,note\n\"Zoë, Jr.\",\"said \"\"hi\"\"\nand left\"\n007,\n";
const STOCK: &str =
    r#"{"name":"Zoë, Jr.","qty":7,"price":1.5,"ok":true,"when":"2020-02-29T13:05:09Z","at":"08:30:00"}"#;

fn keep<'a>(more: &[&'a str]) -> Vec<&'a str> {
    [&KEEP, more].concat()
}

fn numbers(numbers: impl Iterator<Item = u64>) -> String {
    format!("name\n{}", numbers.map(|number| format!("{number}\n")).collect::<String>())
}

fn stock(extension: &str) -> Vec<u8> {
    fs::read(repository().join("tests/data/formats/stock").with_extension(extension)).unwrap()
}

#[test]
fn a_table_comes_back_whole_from_every_format() {
    let scratch = Scratch::new();
    for name in ["a.csv", "a.tsv", "a.jsonl", "a.json", "a.xlsx", "a.parquet", "a.csv.gz", "a.jsonl.zst"] {
        scratch.run(&keep(&["-o", name]), TABLE).ok();
        assert_eq!(
            scratch.run(&keep(&[name, "--to", "csv", "--out-delimiter", ","]), "").ok(),
            TABLE,
            "{name}"
        );
        let bytes = fs::read(scratch.path(name)).unwrap();
        assert_eq!(
            grel(&keep(&["--to", "csv", "--out-delimiter", ","]), bytes).ok(),
            TABLE,
            "{name} through a pipe"
        );
    }
    assert!(fs::read(scratch.path("a.csv.gz")).unwrap().starts_with(b"\x1F\x8B"));
    assert!(fs::read(scratch.path("a.jsonl.zst")).unwrap().starts_with(b"\x28\xB5\x2F\xFD"));
}

#[test]
fn output_has_the_format_and_the_delimiter_of_the_input() {
    for text in
        ["name;x\n1,5;2\n", "name\tx\n1,5\t2\n", "{\"name\":1.5,\"x\":[2]}\n", "[\n{\"name\":true}\n]\n"]
    {
        assert_eq!(grel(&KEEP, text).ok(), text);
    }
}

#[test]
fn files_from_other_programs_keep_their_types() {
    let types = "forEach(row.columnNames, n, cells[n].value.type()).join(' ')";
    for extension in ["xlsx", "xls", "ods", "parquet"] {
        let rows = grel(&keep(&["--to", "jsonl"]), stock(extension)).ok();
        assert_eq!((rows.lines().next(), rows.lines().count()), (Some(STOCK), 2), "{extension}");
        let rows = grel(&["map", types, "--column", "name", "--to", "csv"], stock(extension)).ok();
        assert!(rows.contains("\nstring number number boolean date string,"), "{extension}: {rows}");
    }
}

#[test]
fn parquet_keeps_a_type_that_grel_does_not_have() {
    let scratch = Scratch::new();
    scratch.run(&keep(&["-o", "a.parquet"]), stock("parquet")).ok();
    // As text, the time would stand in the file's statistics as it prints.
    let file = String::from_utf8_lossy(&fs::read(scratch.path("a.parquet")).unwrap()).into_owned();
    assert!(file.contains("Zoë, Jr.") && !file.contains("08:30:00"));
    assert!(scratch.run(&keep(&["a.parquet", "--to", "jsonl"]), "").ok().starts_with(STOCK));
}

#[test]
fn typed_formats_keep_what_an_expression_made() {
    let scratch = Scratch::new();
    for name in ["a.xlsx", "a.parquet"] {
        for (made, kind) in
            [("value.toNumber()", "number"), ("value == '7'", "boolean"), ("'2020-02-29'.toDate()", "date")]
        {
            scratch.run(&["map", made, "--column", "name", "-o", name], "name\n7\n").ok();
            let read = scratch.run(&["map", "value.type()", name, "--column", "name", "--to", "csv"], "");
            assert_eq!(read.ok(), format!("name\n{kind}\n"), "{name}");
        }
    }
}

#[test]
fn formulas_stay_text_in_xlsx_and_are_escaped_in_csv_on_request() {
    let scratch = Scratch::new();
    let text = "name,=x\n=1+1,-5\n@a,+b\n";
    scratch.run(&keep(&["-o", "a.xlsx"]), text).ok();
    assert_eq!(scratch.run(&keep(&["a.xlsx", "--to", "csv"]), "").ok(), text);
    assert_eq!(grel(&keep(&["--escape-formulas"]), text).ok(), "name,'=x\n'=1+1,-5\n'@a,'+b\n");
}

#[test]
fn the_aligned_table_shows_control_characters() {
    let table = grel(&keep(&["--to", "table"]), "name,n,note\n東京,5,\"a\nb\"\n\u{1b}[0m,12.5,\n").ok();
    let lines =
        ["name          n  note", "---------  ----  ----", "東京          5  a\\nb", "\\u{1b}[0m  12.5"];
    assert_eq!(table.lines().collect::<Vec<_>>(), lines);
}

#[test]
fn a_file_that_is_cut_short_fails_and_leaves_the_old_output() {
    let scratch = Scratch::new();
    let table = numbers(0..500);
    fs::write(scratch.path("old.csv"), "old").unwrap();
    for name in ["a.csv.gz", "a.csv.zst", "a.json", "a.xlsx", "a.parquet", "a.xls", "a.ods"] {
        match name.strip_prefix("a.") {
            Some(extension @ ("xls" | "ods")) => fs::write(scratch.path(name), stock(extension)).unwrap(),
            _ => _ = scratch.run(&keep(&["-o", name]), &table).ok(),
        }
        let bytes = fs::read(scratch.path(name)).unwrap();
        fs::write(scratch.path(name), &bytes[..bytes.len() / 2]).unwrap();
        let run = scratch.run(&keep(&[name, "-o", "old.csv"]), "");
        assert_eq!(run.code, Some(1), "{name}: {}", run.stderr);
        assert!(
            run.stderr.contains("damaged") || run.stderr.contains("never closes"),
            "{name}: {}",
            run.stderr
        );
        fs::remove_file(scratch.path(name)).unwrap();
    }
    assert_eq!(fs::read(scratch.path("old.csv")).unwrap(), b"old");
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 1);
}

#[test]
fn content_outranks_a_false_extension() {
    let scratch = Scratch::new();
    for (name, bytes) in
        [("a.csv", stock("xlsx")), ("a.xlsx", stock("xls")), ("a.xls", "name\tx\n\"Zoë, Jr.\"\t1\n".into())]
    {
        fs::write(scratch.path(name), bytes).unwrap();
        assert!(
            scratch.run(&keep(&[name, "--to", "jsonl"]), "").ok().starts_with(r#"{"name":"Zoë, Jr.","#),
            "{name}"
        );
    }
}

#[test]
fn the_output_may_be_the_input() {
    let scratch = Scratch::new();
    fs::write(scratch.path("a.csv"), format!("name\n{}", "ann\n".repeat(100_000))).unwrap();
    scratch.run(&["map", "value.toUppercase()", "a.csv", "--column", "name", "-o", "a.csv"], "").ok();
    assert!(
        fs::read_to_string(scratch.path("a.csv")).unwrap() == format!("name\n{}", "ANN\n".repeat(100_000))
    );
}

#[test]
fn a_closed_pipe_ends_quietly_in_every_format() {
    let scratch = Scratch::new();
    // Enough that no format fits in the pipe's buffer.
    let table = numbers((0..30_000_u64).map(|number| number.wrapping_mul(0x9E37_79B9_7F4A_7C15)));
    fs::write(scratch.path("a.csv"), table).unwrap();
    for format in ["csv", "jsonl", "table", "xlsx", "parquet"] {
        let mut child = scratch.command(&keep(&["a.csv", "--to", format, "--quiet"])).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 4]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(
            (output.status.code(), String::from_utf8(output.stderr).unwrap()),
            (Some(0), String::new()),
            "{format}"
        );
    }
}

#[test]
fn rows_come_out_before_standard_input_ends() {
    let scratch = Scratch::new();
    let mut child = scratch.command(&KEEP).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let mut stdout = child.stdout.take().unwrap();
    let feeder = std::thread::spawn(move || {
        let rows = format!("{}\n", "x".repeat(99)).repeat(10_000);
        stdin.write_all(b"name\n").and_then(|()| (0..200).try_for_each(|_| stdin.write_all(rows.as_bytes())))
    });
    stdout.read_exact(&mut [0; 1000]).unwrap();
    drop(stdout);
    child.wait().unwrap();
    assert!(feeder.join().unwrap().is_err(), "all 200 MB were read first");
}

#[cfg(all(unix, feature = "excel"))]
#[test]
fn a_workbook_is_shown_on_a_terminal_as_a_table() {
    use std::io::{BufRead, BufReader};

    let scratch = Scratch::new();
    scratch.run(&["filter", "true", "-o", "t.xlsx"], "item,price\ntea,3\n").ok();
    let screen = nix::pty::openpty(None, None).unwrap();
    let run =
        |args: &[&str]| scratch.command(args).stdout(screen.slave.try_clone().unwrap()).output().unwrap();
    let refusal = run(&["filter", "true", "t.xlsx", "--to", "xlsx"]).stderr;
    assert!(String::from_utf8(refusal).unwrap().contains("not for a screen"));
    assert!(run(&["filter", "true", "t.xlsx"]).status.success());
    let first = BufReader::new(std::fs::File::from(screen.master)).lines().next().unwrap().unwrap();
    assert_eq!(first.trim_end(), "item  price");
}

#[test]
fn another_format_is_not_taken_for_a_workbook() {
    let run = grel(&["convert", "--from", "xlsx"], stock("parquet"));
    assert!(run.code == Some(1) && run.stderr.contains("it is not a workbook"), "{}", run.stderr);
}
