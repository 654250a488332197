//! The options that say how a table is stored.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use grel_table::internal::{OptionDeclaration, READ_OPTIONS, parse_delimiter};
use grel_table::{Format, ReadOptions};

use crate::declared::{Declared, Group};

pub(crate) type InputArgs = Declared<Reading>;

pub(crate) struct Reading;

impl Group for Reading {
    type Options = ReadOptions;

    const HEADING: Option<&'static str> = Some("Input");
    const OPTIONS: &'static [OptionDeclaration<ReadOptions>] = READ_OPTIONS;
}

impl InputArgs {
    pub(crate) fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        self.add_to(&mut options).expect("clap has tried each value, since none is secret");
        options
    }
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
    #[arg(long, value_name = "CHAR", value_parser = parse_delimiter)]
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
