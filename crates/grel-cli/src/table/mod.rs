//! What the table commands share: their options, and running a job and telling of it.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use grel_recipe::internal::{Job, read_table};
use grel_recipe::{Error, Format, Input, Options, Output, ReadOptions, Recipe, Report};
use grel_table::Sink;

use crate::progress::Progress;
use crate::terminal::{self, Reported};

#[derive(clap::Args)]
pub(crate) struct TableArgs {
    /// The table; standard input if it is left out or `-`
    file: Option<PathBuf>,
    /// A table for `cross` to search
    #[arg(long = "table", value_name = "NAME=FILE", value_parser = crate::args::pair)]
    tables: Vec<(String, String)>,
    /// Fail on any warning or cell error
    #[arg(long)]
    strict: bool,
    /// Print only errors
    #[arg(long, short)]
    quiet: bool,
    /// Write the summary of the run to a file, as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// How many threads work [default: one a core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
    /// Megabytes of rows that a sort or a split holds before it turns to a temporary file [default: 128]
    #[arg(long, value_name = "MB")]
    memory: Option<u32>,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub(crate) struct InputArgs {
    /// csv, tsv, jsonl, json, xlsx, xls, ods or parquet [default: found out]
    #[arg(long, value_name = "FORMAT")]
    from: Option<Format>,
    /// The character between cells, or `tab` [default: found out]
    #[arg(long, short, value_name = "CHAR", value_parser = delimiter)]
    delimiter: Option<u8>,
    /// Such as windows-1252 or utf-16 [default: found out]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// A workbook's sheet, by name or by number from 1
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// Lines above the header [default: found out]
    #[arg(long, value_name = "N")]
    skip: Option<usize>,
    /// The first line is a row; the columns are "Column 1", "Column 2" and so on
    #[arg(long)]
    no_header: bool,
    /// A quote is a character like any other
    #[arg(long)]
    no_quotes: bool,
    /// The table has at least this many columns
    #[arg(long, value_name = "N")]
    columns: Option<usize>,
    /// Remove white space from both ends of each cell
    #[arg(long)]
    trim: bool,
    /// Read cells that look like numbers as numbers
    #[arg(long)]
    guess_types: bool,
    /// Read only the first N rows
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
struct OutputArgs {
    /// Write here, and only if all goes well; it may be the input
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// csv, tsv, jsonl, json, xlsx, parquet or table [default: as -o names, else as the input]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
    /// The character between cells, or `tab`
    #[arg(long, value_name = "CHAR", value_parser = delimiter)]
    out_delimiter: Option<u8>,
    /// In CSV and TSV, put ' before text that a spreadsheet would run
    #[arg(long)]
    escape_formulas: bool,
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] if !matches!(byte, b'"' | b'\n' | b'\r') => Ok(byte),
        _ => Err("it must be `tab`, or one ASCII character other than a quote or a line end"),
    }
}

impl InputArgs {
    pub(crate) fn options(&self) -> ReadOptions {
        let mut read = ReadOptions::default();
        (read.format, read.delimiter, read.skip, read.columns, read.limit) =
            (self.from, self.delimiter, self.skip, self.columns, self.limit);
        (read.encoding, read.sheet) = (self.encoding.clone(), self.sheet.clone());
        (read.no_header, read.no_quotes, read.trim, read.guess_types) =
            (self.no_header, self.no_quotes, self.trim, self.guess_types);
        read
    }
}

impl TableArgs {
    /// Reads the tables for `cross` too. Cells keep their spaces unless `apply` says otherwise.
    pub(crate) fn options(&self) -> anyhow::Result<Options> {
        let mut options = Options::default();
        options.read = self.input.options();
        (options.format, options.delimiter) = (self.output.to, self.output.out_delimiter);
        (options.escape_formulas, options.keep_spaces, options.strict) =
            (self.output.escape_formulas, true, self.strict);
        options.threads = self.threads.map(usize::from);
        options.memory_budget =
            self.memory.map_or(options.memory_budget, |megabytes| (megabytes as usize) << 20);
        for (name, file) in &self.tables {
            // What is said of the input's layout is not about these. Keys must be cleaned alike, though.
            let mut read = ReadOptions::default();
            (read.trim, read.guess_types) = (self.input.trim, self.input.guess_types);
            let (table, notes) =
                read_table(Input::Path(file.into()), &read).with_context(|| format!("--table {name}"))?;
            notes
                .iter()
                .filter(|_| !self.quiet)
                .for_each(|note| terminal::note(format_args!("{file}: {note}")));
            options.tables.push((name.clone(), table.into()));
        }
        Ok(options)
    }

    /// `counts_rows` asks for the rows in and out even when there is nothing else to say.
    pub(crate) fn run(
        &self,
        recipe: &Recipe,
        options: &Options,
        counts_rows: bool,
        write: impl FnOnce(Job<'_>, Input, Output) -> Result<Report, Error>,
    ) -> anyhow::Result<()> {
        let named = |path: &Option<PathBuf>| path.clone().filter(|path| path != Path::new("-"));
        let (input, output) = (named(&self.file), named(&self.output.output));
        if input.is_none() && self.file.is_none() && std::io::stdin().is_terminal() {
            bail!("name a table to read, or pipe one in");
        }
        if output.is_some() || self.report.is_some() {
            // If this fails, only the tidying after an interrupt is lost.
            _ = ctrlc::set_handler(|| {
                grel_table::discard_unfinished_outputs();
                std::process::exit(130);
            });
        }
        // Opened first, so that a bad name is found before the work is done.
        let report_file = self.report.clone().map(|path| Sink::create(Output::Path(path))).transpose()?;

        let progress = Progress::new(self.quiet, output.is_none());
        let job = Job { recipe, options, observer: &progress };
        let outcome =
            write(job, input.map_or(Input::Stdin, Input::Path), output.map_or(Output::Stdout, Output::Path));
        drop(progress);

        let report = match &outcome {
            Ok(report) => report,
            Err(Error::Strict(report)) => report,
            Err(Error::Table(error)) if error.is_broken_pipe() => return Ok(()),
            Err(Error::Problems(problems)) => {
                problems.iter().for_each(|problem| terminal::say(problem.render(true)));
                return Err(Reported.into());
            }
            Err(_) => return Ok(outcome.map(drop)?),
        };
        if !self.quiet || outcome.is_err() {
            report
                .warnings
                .iter()
                .filter(|_| self.quiet)
                .for_each(|warning| terminal::say(warning.render(true)));
            report.troubles.iter().for_each(terminal::warning);
            if counts_rows && outcome.is_ok() {
                let rows = |count: u64| format!("{count} row{}", if count == 1 { "" } else { "s" });
                terminal::say(format_args!("{} in, {} out", rows(report.rows_in), rows(report.rows_out)));
            }
        }
        if let Some(mut file) = report_file {
            file.put(report.to_json().as_bytes())?;
            file.commit()?;
        }
        Ok(outcome.map(drop)?)
    }
}
