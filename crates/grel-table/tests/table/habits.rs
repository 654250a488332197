//! Generated tables, saved with any mix of the habits that real files have. Every cell comes out, or a strict run
//! fails and names a flag.

use fastrand::Rng;
use grel_table::ReadOptions;

use crate::support::{options, read};

const NAMES: [&str; 7] = ["id", "name", "City", "# of visits", "price, net", "date of birth", "note"];
const WORDS: [&str; 14] = [
    "Ada",
    "Zoë Müller",
    "Lovelace, Ada",
    "a; b",
    "x|y",
    "5\" disk",
    "say \"hi\", then go",
    "it's",
    "two\nlines",
    "#1",
    "C:\\temp",
    "",
    "007",
    "2020-02-29",
];
const TITLES: [&str; 6] =
    ["USERS", "Staff list", "Sales, 2020", "Table 1; provisional", "Made by the office, in May, for all", ""];
const NOTES: [&str; 4] = ["Source: census; provisional", "Note: rounded, as of May", "Total | none", "End"];

struct Habits {
    delimiter: char,
    quotes_all: bool,
    has_backslashes: bool,
    is_spaced: bool,
    is_bare: bool,
    padding: usize,
    line_end: &'static str,
}

impl Habits {
    fn random(random: &mut Rng) -> Habits {
        let delimiter = [',', ';', '\t', '|'][random.usize(..4)];
        let mut sometimes = || random.usize(..4) == 0;
        Habits {
            delimiter,
            quotes_all: sometimes(),
            has_backslashes: sometimes(),
            is_spaced: sometimes() && delimiter != '\t',
            is_bare: sometimes() && delimiter == '\t',
            padding: if sometimes() { 2 } else { 0 },
            line_end: ["\n", "\r\n", "\r"][random.usize(..3)],
        }
    }

    fn cell(&self, text: &str) -> String {
        if self.is_bare || !self.quotes_all && !text.contains([self.delimiter, '"', '\n']) {
            return text.into();
        }
        format!("\"{}\"", text.replace('"', if self.has_backslashes { "\\\"" } else { "\"\"" }))
    }

    fn row(&self, cells: &[String]) -> String {
        let between = format!("{}{}", self.delimiter, if self.is_spaced { " " } else { "" });
        let padding = self.delimiter.to_string().repeat(self.padding);
        Vec::from_iter(cells.iter().map(|cell| self.cell(cell))).join(&between) + &padding
    }

    /// A spreadsheet quotes and pads a title like any row. A script just prints it.
    fn margin(&self, text: &str, width: usize) -> String {
        let padding = self.delimiter.to_string().repeat(width - 1 + self.padding);
        if self.padding > 0 { self.cell(text) + &padding } else { text.into() }
    }
}

fn random_table(random: &mut Rng, habits: &Habits) -> Vec<Vec<String>> {
    let mut names = NAMES.map(String::from).to_vec();
    random.shuffle(&mut names);
    names.truncate(random.usize(2..6));
    let are_numbers = Vec::from_iter(names.iter().map(|_| random.usize(..3) == 0));
    let point = if habits.delimiter == ';' { ',' } else { '.' };
    let mut table = vec![names];
    for _ in 0..[2, 3, 5, 10, 150][random.usize(..5)] {
        let cell = |&is_number: &bool| match WORDS[random.usize(..WORDS.len())] {
            _ if is_number => format!("{}{point}{}", random.u8(..), random.u8(..)),
            "two\nlines" if habits.is_bare => "\"open".into(),
            word => word.into(),
        };
        table.push(are_numbers.iter().map(cell).collect());
    }
    table
}

fn saved(random: &mut Rng, habits: &Habits, table: &[Vec<String>]) -> String {
    let mut lines = Vec::new();
    lines.extend(
        (0..[0, 0, 0, 2, 130][random.usize(..5)]).map(|number| format!("# remark {number}: a, b; c")),
    );
    for _ in 0..[0, 0, 1, 2, 3][random.usize(..5)] {
        lines.push(habits.margin(TITLES[random.usize(..TITLES.len())], table[0].len()));
    }
    lines.extend(table.iter().map(|row| habits.row(row)));
    if random.bool() {
        lines.push(String::new());
    }
    for _ in 0..[0, 0, 1, 2][random.usize(..4)] {
        lines.push(habits.margin(NOTES[random.usize(..NOTES.len())], table[0].len()));
    }
    let marked = |line: String| if random.usize(..50) == 0 { format!("\u{feff}{line}") } else { line };
    let text = Vec::from_iter(lines.into_iter().map(marked)).join(habits.line_end) + habits.line_end;
    text + ["", "", "\0\0\0\0"][random.usize(..3)]
}

/// Whether the rows stand together in what was read, each with its cells in order.
fn has_rows(found: &[Vec<String>], rows: &[Vec<String>]) -> bool {
    let is_same = |found: &Vec<String>, row: &Vec<String>| {
        found.len() >= row.len() && found.iter().zip(row).all(|(found, cell)| found.trim() == cell)
    };
    found.windows(rows.len()).any(|found| found.iter().zip(rows).all(|(found, row)| is_same(found, row)))
}

#[test]
fn every_cell_comes_out_or_a_remedy_is_offered() {
    let mut random = Rng::with_seed(1);
    let mut failures = 0;
    let mut wrong = Vec::new();
    for _ in 0..1500 {
        let habits = Habits::random(&mut random);
        let table = random_table(&mut random, &habits);
        let text = saved(&mut random, &habits, &table);
        // A space before a quote is text to OpenRefine, unless cells are trimmed.
        let reading: ReadOptions = options(|options| options.trim = habits.is_spaced);
        match read(&text, &reading) {
            Ok(found) if has_rows(&found.rows, &table[1..]) => {}
            Ok(found) if found.is_doubted => failures += 1,
            Err(error) if !error.advice().is_empty() => failures += 1,
            outcome => wrong.push((text.len(), text, outcome.map(|found| (found.columns, found.notes)))),
        }
    }
    wrong.sort_by_key(|case| case.0);
    assert!(wrong.is_empty(), "{} were misread, such as {:#?}", wrong.len(), wrong.first());
    assert!(failures < 15, "{failures} tables were refused");
}
