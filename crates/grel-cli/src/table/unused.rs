//! Flags that can do nothing in a run. They are warnings and not errors, so that a script that has them still works.

use grel_pipeline::{Problem, run_warning};
use grel_table::{Format, ReadOptions};

use super::format::OutputArgs;
use super::{SourceArgs, TableArgs};

/// The warning that a flag has no effect. `reason` follows "because".
pub(crate) fn unused_flag(flag: &str, reason: &str) -> Problem {
    run_warning("unused-flag", &format!("{flag} has no effect, because {reason}"))
}

/// A warning for each of the flags that is given.
fn unused_among(flags: &[(&str, bool)], reason: &str) -> Vec<Problem> {
    let given = flags.iter().filter(|(_, is_given)| *is_given);
    given.map(|(flag, _)| unused_flag(flag, reason)).collect()
}

/// The input flags that mean nothing in this format. The reader itself refuses `--sheet` and `--record-path`.
pub(super) fn unused_input_flags(read: &ReadOptions, format: Format) -> Vec<Problem> {
    let is_delimited = matches!(format, Format::Csv | Format::Tsv);
    let has_header_line =
        is_delimited || format.is_workbook() || format == Format::Html || !read.widths.is_empty();
    let is_headless = matches!(format, Format::Lines | Format::Whole);
    let has_lines = !matches!(format, Format::Parquet | Format::Project);
    let has_encoding = format.is_text() || format == Format::Xls;
    let flags = [
        ("--delimiter", read.delimiter.is_some() && !is_delimited),
        ("--quote", read.quote.is_some() && !is_delimited),
        ("--escape", read.escape.is_some() && !is_delimited),
        ("--no-quotes", read.no_quotes && !is_delimited && !is_headless),
        ("--no-header", read.no_header && !has_header_line && !is_headless),
        ("--header-lines", read.header_lines.is_some() && !has_header_line),
        ("--skip", read.skip.is_some_and(|lines| lines > 0) && !has_lines),
        ("--encoding", read.encoding.is_some() && !has_encoding),
        ("--columns", read.columns.is_some() && matches!(format, Format::Xml | Format::Project)),
    ];
    unused_among(&flags, &format!("the input is {format}"))
}

impl OutputArgs {
    pub(super) fn unused_flags(&self, format: Format) -> Vec<Problem> {
        if matches!(format, Format::Csv | Format::Tsv) {
            return Vec::new();
        }
        let flags = [
            ("--out-delimiter", self.out_delimiter.is_some()),
            // A workbook stores text as text, so there the flag's purpose is met.
            ("--escape-formulas", self.escape_formulas && format != Format::Xlsx),
        ];
        unused_among(&flags, &format!("the output is {format}; --to csv changes that"))
    }
}

impl TableArgs {
    /// Warns of the output flags, for a command that writes something other than a table.
    pub(crate) fn warn_of_table_flags(&self, reason: &str) {
        let flags = [
            ("--to", self.output.to.is_some()),
            ("--out-delimiter", self.output.out_delimiter.is_some()),
            ("--escape-formulas", self.output.escape_formulas),
        ];
        self.source.warn_in_run(unused_among(&flags, reason));
    }

    /// Warns of unused output flags, for a command that writes what it found out about the table.
    pub(super) fn warn_of_findings_flags(&self) {
        if self.has_output() {
            self.source
                .warn_in_run(self.output.unused_flags(self.output_format(self.output.to, Format::Csv)));
        }
    }
}

impl SourceArgs {
    /// Warns of the flags that serve expressions, for a command that has no expression to run.
    pub(crate) fn warn_of_expression_flags(&self) {
        let flags = [("--table", !self.run.tables.is_empty()), ("--allow-python", self.run.allows_python())];
        self.warn_in_run(unused_among(&flags, "this command runs no expression"));
    }
}
