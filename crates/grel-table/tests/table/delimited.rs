//! Seeded random text, read and written every fast way, against a reader of one character at a time and
//! against the `csv` crate.

use fastrand::Rng;
use grel_table::internal::WriteOptions;
use grel_table::{Error, Format, ReadOptions};
use grel_value::internal::Val;

use crate::support::{convert, date, options, read, read_typed, write_cells};

const WIDTH: usize = 40;

/// The rows, or the line of a quote that never closes.
fn read_slowly(text: &str, delimiter: char) -> Result<Vec<Vec<String>>, u64> {
    let line_at = |rest: &str| {
        let before = text[..text.len() - rest.len()].replace("\r\n", "\n");
        before.matches(['\n', '\r']).count() as u64 + 1
    };
    let mut rest = text;
    let mut rows = Vec::new();
    let mut line_end = None;
    let ends = ['\n', '\r'];
    while !rest.trim_start_matches(ends).is_empty() {
        if rest.starts_with(ends) {
            line_end = line_end.or(["\r\n", "\r", "\n"].into_iter().find(|end| rest.starts_with(end)));
        }
        rest = rest.trim_start_matches(ends);
        let mut row = Vec::new();
        loop {
            let start = rest;
            let mut quoted = None;
            while let Some(after) = rest.strip_prefix('"') {
                let (inside, after) = after.split_once('"').ok_or_else(|| line_at(start))?;
                quoted = Some(quoted.map_or(inside.to_owned(), |before| format!("{before}\"{inside}")));
                rest = after;
            }
            let (bare, after) = rest.split_at(rest.find([delimiter, '\n', '\r']).unwrap_or(rest.len()));
            row.push(match quoted {
                None => bare.to_owned(),
                Some(inside) if bare.chars().all(|one| one <= ' ') => {
                    inside.replace(line_end.unwrap_or("\n"), "\n")
                }
                Some(inside) if inside.contains(ends) => return Err(line_at(start)),
                Some(inside) => format!("\"{inside}\"{bare}"),
            });
            rest = after.strip_prefix(delimiter).unwrap_or(after);
            if !after.starts_with(delimiter) {
                break;
            }
        }
        rows.push(row);
    }
    Ok(rows)
}

/// Rows in one style, with each kind of fault at a rate that is often zero.
fn random_text(random: &mut Rng, delimiter: char) -> (String, bool) {
    let mut rate = || [0.0, 0.0, 0.02, 0.3][random.usize(..4)];
    let [stray, ragged, blank, needless, mixed] = [rate() / 4.0, rate(), rate(), rate(), rate()];
    let line_ends = ["\n", "\r\n", "\r"];
    let line_end = line_ends[random.usize(..3)];
    let width = random.usize(1..6);
    let longest = [2, 8, 90][random.usize(..3)];
    let mut text = format!("x{line_end}");
    let pieces = ["\"", ",", ";", "\t", " ", line_end, "\n", "é", "👍", "#"];
    let special = [0.0, 0.02, 0.3][random.usize(..3)];
    let mut is_even = true;
    for _ in 0..random.usize(..60) {
        let count = if random.f64() < ragged { random.usize(1..8) } else { width };
        let mut cells = Vec::new();
        for _ in 0..count {
            let length = random.usize(..longest);
            let piece = |_| if random.f64() < special { pieces[random.usize(..pieces.len())] } else { "a" };
            let cell: String = (0..length).map(piece).collect();
            let is_quoted = cell.contains(['"', '\n', '\r', delimiter]) || random.f64() < needless;
            cells.push(if is_quoted { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell });
            if random.f64() < stray {
                is_even = false;
                cells.last_mut().unwrap().push_str(["\"", " ", "b\"", "b", "\"b\" "][random.usize(..5)]);
            }
        }
        text += &cells.join(&delimiter.to_string());
        for _ in 0..if random.f64() < blank { random.usize(2..5) } else { 1 } {
            text += if random.f64() < mixed { line_ends[random.usize(..3)] } else { line_end };
        }
    }
    if random.bool() {
        text.truncate(text.trim_end_matches(['\n', '\r']).len());
    }
    (text, is_even)
}

fn reading(random: &mut Rng, delimiter: char) -> ReadOptions {
    options(|options| {
        options.delimiter = Some(delimiter as u8);
        options.skip = Some(0);
        options.quote = Some(b'"');
        options.escape = Some(b'"');
        options.columns = Some(WIDTH);
        options.block_size = Some([1, 7, 63, 64, 200, 1000, 1 << 16][random.usize(..7)]);
    })
}

fn padded(mut rows: Vec<Vec<String>>) -> Vec<Vec<String>> {
    for row in &mut rows {
        row.resize(WIDTH, String::new());
    }
    rows.split_off(1)
}

fn random_cases(seed: u64, count: usize) -> impl Iterator<Item = (String, bool, char, Rng)> {
    let mut random = Rng::with_seed(seed);
    let case = move |_| {
        let delimiter = [',', ';', '\t'][random.usize(..3)];
        let (text, is_regular) = random_text(&mut random, delimiter);
        (text, is_regular, delimiter, random.fork())
    };
    // A stray quote can bare the delimiters of a long cell.
    let fits = |text: &str, delimiter| {
        read_slowly(text, delimiter).unwrap_or_default().iter().all(|row| row.len() <= WIDTH)
    };
    (0..count).map(case).filter(move |(text, _, delimiter, _)| fits(text, *delimiter))
}

#[test]
fn reads_as_the_slow_reader_does() {
    let mut failures = 0;
    for (text, _, delimiter, mut random) in random_cases(1, 1200) {
        let rows = match read(&text, &reading(&mut random, delimiter)) {
            Ok(table) => Ok(table.rows),
            Err(Error::UnclosedQuote { line, .. }) => Err(line),
            Err(error) if error.is_long_row() && read_slowly(&text, delimiter).is_err() => continue,
            Err(error) => panic!("{error} in {text:?}"),
        };
        failures += usize::from(rows.is_err());
        assert_eq!(rows, read_slowly(&text, delimiter).map(padded), "{text:?}");
    }
    assert!((20..400).contains(&failures), "{failures} cases had an unclosed quote");
}

#[test]
fn reads_regular_quoting_as_the_csv_crate_does() {
    let plain = |rows: Vec<Vec<String>>| format!("{rows:?}").replace("\\r", "").replace("\\n", "");
    for (text, _, delimiter, mut random) in random_cases(2, 400).filter(|case| case.1) {
        let mut peer = csv::ReaderBuilder::new();
        let peer =
            peer.delimiter(delimiter as u8).has_headers(false).flexible(true).from_reader(text.as_bytes());
        let rows = peer.into_records().map(|row| row.unwrap().iter().map(String::from).collect()).collect();
        assert_eq!(
            plain(read(&text, &reading(&mut random, delimiter)).unwrap().rows),
            plain(padded(rows)),
            "{text:?}"
        );
    }
}

#[test]
fn finds_the_widest_row_and_stops_at_the_limit() {
    for (text, _, delimiter, mut random) in random_cases(3, 400) {
        let Ok(mut rows) = read_slowly(&text, delimiter) else { continue };
        let mut options = reading(&mut random, delimiter);
        options.columns = None;
        options.block_size = Some(1000);
        options.limit = Some(random.usize(..80));
        rows.truncate(options.limit.unwrap() + 1);
        let table = read(&text, &options).unwrap();
        assert_eq!(
            (table.columns.len(), table.rows.len()),
            (rows.iter().map(Vec::len).max().unwrap(), rows.len() - 1)
        );
    }
}

#[test]
fn writes_what_the_csv_crate_writes_whether_cells_are_copied_or_not() {
    for (text, _, delimiter, mut random) in random_cases(4, 800) {
        let mut reading = reading(&mut random, delimiter);
        if random.bool() {
            reading.columns = None;
            reading.block_size = Some(1000);
        }
        let table = match read(&text, &reading) {
            Ok(table) => table,
            // Only a text with an unclosed quote may be refused.
            Err(_) if read_slowly(&text, delimiter).is_err() => continue,
            Err(error) => panic!("{error} in {text:?}"),
        };
        let mut writing = WriteOptions::new(Format::Csv);
        writing.delimiter = Some(if random.u8(..4) > 0 { delimiter as u8 } else { b'|' });
        writing.trim = random.bool();
        let mut peer =
            csv::WriterBuilder::new().delimiter(writing.delimiter.unwrap()).from_writer(Vec::new());
        for row in [&table.columns].into_iter().chain(&table.rows) {
            peer.write_record(row.iter().map(|cell| cell.trim_matches(|one| writing.trim && one <= ' ')))
                .unwrap();
        }
        let touched = random.u64(..) & random.u64(..);
        let (ours, _) = convert(&text, &reading, &writing, |_, column| touched >> column & 1 == 1).unwrap();
        assert_eq!(String::from_utf8(ours), String::from_utf8(peer.into_inner().unwrap()), "{text:?}");
    }
}

#[test]
fn reads_stray_quotes_as_openrefine_does() {
    for (line, cells) in [
        (r#"5" disk,x""y"#, r#"5" disk|x""y"#),
        (r#""x"y,2"#, r#""x"y|2"#),
        (r#""x" , "y""#, r#"x| "y""#),
        (r#""x,"y" z",2"#, r#""x,"y" z"|2"#),
        (r#""x""y"z""w,2"#, r#""x"y"z""w|2"#),
        (r#"""x"","" "#, r#"""x""|"#),
    ] {
        assert_eq!(
            read(format!("a,b\n{line}\n"), &ReadOptions::default()).unwrap().shown(),
            format!("a|b / {cells}")
        );
    }
}

#[test]
fn trims_and_guesses_only_when_asked() {
    let text = "a\n 007 \n1e3\n\u{a0}x \nNaN\n \n";
    let shown = |trim, guess_types| {
        let options = options(|options| (options.trim, options.guess_types) = (trim, guess_types));
        read_typed(text, &options).unwrap().shown()
    };
    assert_eq!(shown(false, false), r#"a / " 007 " / "1e3" / "\u{a0}x " / "NaN" / " ""#);
    assert_eq!(shown(true, false), r#"a / "007" / "1e3" / "x" / "NaN" / """#);
    assert_eq!(shown(false, true), r#"a / 7 / 1000.0 / "\u{a0}x " / "NaN" / " ""#);
}

#[test]
fn prints_cells_as_openrefine_exports_them() {
    let dates = ["2020-02-29T01:05+02:00", "2020-02-29T13:05:09.25Z"].map(date);
    let cells = [Val::Float(1e8), Val::from(-7_i64), Val::Bool(true), Val::Null, dates[0], dates[1]];
    let (bytes, _) = write_cells(&cells, Format::Csv).unwrap();
    assert_eq!(bytes, b"a\n1.0E8\n-7\ntrue\n\"\"\n2020-02-28T23:05:00Z\n2020-02-29T13:05:09.250Z\n");
}
