//! The options that say how a table is stored.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Parser;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use grel_table::{Format, ReadOptions};

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Input")]
pub(crate) struct InputArgs {
    /// The input's format [default: found out]
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = formats(Format::can_be_read))]
    from: Option<Format>,
    /// The character between cells, or `tab` [default: found out]
    #[arg(long, short, value_name = "CHAR", value_parser = delimiter)]
    delimiter: Option<u8>,
    /// Such as windows-1252 or utf-16 [default: found out]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// A workbook's sheet or a page's table, by name or by number from 1
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// Lines above the header [default: found out]
    #[arg(long, value_name = "N")]
    skip: Option<usize>,
    /// The first line is a row; the columns are "Column 1", "Column 2" and so on
    #[arg(long)]
    no_header: bool,
    /// The header has this many lines, which are joined
    #[arg(long, value_name = "N", conflicts_with = "no_header")]
    header_lines: Option<usize>,
    /// In XML or JSON, the way to each record, such as list/record or _/items/_ [default: found out]
    #[arg(long, value_name = "PATH")]
    record_path: Option<String>,
    /// The columns have these widths, such as 4,8,9, and no delimiter
    #[arg(long, value_name = "N,N", value_delimiter = ',')]
    widths: Vec<usize>,
    /// Each line is a cell, and this many make a row
    #[arg(long, value_name = "N", conflicts_with = "widths")]
    lines_per_row: Option<NonZeroUsize>,
    /// Add a first column that names the file of each row
    #[arg(long, value_name = "NAME")]
    file_column: Option<String>,
    /// A quote is a character like any other
    #[arg(long)]
    no_quotes: bool,
    /// The character round a quoted cell [default: "]
    #[arg(long, value_name = "CHAR", value_parser = sign, conflicts_with = "no_quotes")]
    quote: Option<u8>,
    /// The character that marks a quote inside a cell, such as \ [default: found out]
    #[arg(long, value_name = "CHAR", value_parser = sign)]
    escape: Option<u8>,
    /// The table has at least this many columns
    #[arg(long, value_name = "N")]
    columns: Option<usize>,
    /// Remove white space from both ends of each cell
    #[arg(long)]
    trim: bool,
    /// Read cells that look like numbers as numbers
    #[arg(long)]
    guess_types: bool,
    /// Read and write cells as OpenRefine 3.10 does by default, for a recipe that was recorded there
    #[arg(long)]
    like_openrefine: bool,
    /// Read only the first N rows
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputArgs {
    /// Write the result to this file. If the run fails, the file stays as it was. You may name the input, to replace
    /// it. If you name a folder, each input gets a result of its own there
    #[arg(long, short, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
    /// The output's format [default: as -o names, else as the input]
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = formats(Format::can_be_written))]
    pub(super) to: Option<Format>,
    /// The character between cells, or `tab`
    #[arg(long, value_name = "CHAR", value_parser = delimiter)]
    pub(super) out_delimiter: Option<u8>,
    /// In CSV and TSV, put ' before text that a spreadsheet would run
    #[arg(long)]
    pub(super) escape_formulas: bool,
}

fn formats(is_offered: fn(Format) -> bool) -> impl TypedValueParser<Value = Format> {
    let names = Format::ALL.into_iter().filter(|&format| is_offered(format)).map(Format::names);
    let values = names.map(|(name, others)| PossibleValue::new(name).aliases(others));
    PossibleValuesParser::new(values).try_map(|name| name.parse::<Format>())
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    let byte = match text.as_bytes() {
        b"tab" | b"\\t" => Some(b'\t'),
        &[byte] => Some(byte),
        _ => text.strip_prefix("0x").and_then(|code| u8::from_str_radix(code, 16).ok()),
    };
    byte.filter(|byte| byte.is_ascii() && !matches!(byte, b'"' | b'\n' | b'\r')).ok_or(
        "it must be `tab`, a code such as 0x1F, or one ASCII character other than a quote or a line end",
    )
}

fn sign(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        // Shells differ on whether a backslash must be doubled.
        b"\\\\" => Ok(b'\\'),
        &[byte] if byte.is_ascii_punctuation() => Ok(byte),
        _ => Err("it must be one ASCII sign, such as ' or \\"),
    }
}

/// `\/` is a slash in a name.
fn steps(path: &str) -> Vec<String> {
    let (mut steps, mut step, mut characters) =
        (Vec::new(), String::new(), path.trim_start_matches('/').chars());
    while let Some(character) = characters.next() {
        match character {
            '/' => steps.push(std::mem::take(&mut step)),
            '\\' => step.extend(characters.next()),
            _ => step.push(character),
        }
    }
    steps.extend(Some(step).filter(|step| !step.is_empty()));
    steps
}

impl InputArgs {
    /// Adds flags that the user did not type, wherever those that they did type leave room.
    pub(crate) fn fall_back_on(read: &mut ReadOptions, flags: &[String]) -> anyhow::Result<()> {
        #[derive(Parser)]
        #[command(no_binary_name = true)]
        struct Flags {
            #[command(flatten)]
            input: InputArgs,
        }
        let parsed = Flags::try_parse_from(flags)
            .map_err(|_| anyhow::anyhow!("the project's import makes no sense: {flags:?}"))?;
        let own = parsed.input.options();
        (read.delimiter, read.skip, read.limit) =
            (read.delimiter.or(own.delimiter), read.skip.or(own.skip), read.limit.or(own.limit));
        (read.encoding, read.sheet) =
            (read.encoding.take().or(own.encoding), read.sheet.take().or(own.sheet));
        (read.record_path, read.file_column) =
            (read.record_path.take().or(own.record_path), read.file_column.take().or(own.file_column));
        (read.trim, read.guess_types, read.like_openrefine) = (
            read.trim || own.trim,
            read.guess_types || own.guess_types,
            read.like_openrefine || own.like_openrefine,
        );
        if read.quote.is_none() && !read.no_quotes {
            (read.quote, read.no_quotes) = (own.quote, own.no_quotes);
        }
        if read.header_lines.is_none() && !read.no_header {
            (read.header_lines, read.no_header) = (own.header_lines, own.no_header);
        }
        if read.format.is_none() && read.widths.is_empty() && read.lines_per_row.is_none() {
            (read.widths, read.lines_per_row) = (own.widths, own.lines_per_row);
        }
        Ok(())
    }

    pub(crate) fn options(&self) -> ReadOptions {
        let mut read = ReadOptions::default();
        (read.format, read.delimiter, read.skip, read.columns, read.limit) =
            (self.from, self.delimiter, self.skip, self.columns, self.limit);
        (read.encoding, read.sheet) = (self.encoding.clone(), self.sheet.clone());
        (read.no_header, read.no_quotes, read.trim, read.guess_types) =
            (self.no_header, self.no_quotes, self.trim, self.guess_types);
        (read.quote, read.escape, read.like_openrefine) = (self.quote, self.escape, self.like_openrefine);
        (read.header_lines, read.lines_per_row) = (self.header_lines, self.lines_per_row.map(usize::from));
        (read.record_path, read.widths) = (self.record_path.as_deref().map(steps), self.widths.clone());
        read.file_column.clone_from(&self.file_column);
        read
    }
}
