//! The options that say how a table is stored.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use grel_table::{Format, ReadOptions};

#[derive(clap::Args)]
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
    /// The character round a quoted cell [default: "]
    #[arg(long, value_name = "CHAR", value_parser = sign, conflicts_with = "no_quotes")]
    quote: Option<u8>,
    /// The character before a quote that is text, such as \ [default: found out]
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
    /// Write here, and only if all goes well; it may be the input, but not a workbook or with --limit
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

impl InputArgs {
    pub(crate) fn options(&self) -> ReadOptions {
        let mut read = ReadOptions::default();
        (read.format, read.delimiter, read.skip, read.columns, read.limit) =
            (self.from, self.delimiter, self.skip, self.columns, self.limit);
        (read.encoding, read.sheet) = (self.encoding.clone(), self.sheet.clone());
        (read.no_header, read.no_quotes, read.trim, read.guess_types) =
            (self.no_header, self.no_quotes, self.trim, self.guess_types);
        (read.quote, read.escape, read.like_openrefine) = (self.quote, self.escape, self.like_openrefine);
        read
    }
}
