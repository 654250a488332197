//! The serial part of writing.

use grel_value::internal::{Advice, Remedy};

use super::aligned;
use crate::{Encoded, Encoder, Error, Format, Note, Output, Sink, WriteOptions, delimited, json};

/// Writes a table. Dropped unfinished, it leaves no file behind and an old one whole.
pub struct Writer {
    sink: Sink,
    encoder: Encoder,
    target: Box<dyn Target>,
}

/// The serial part of writing a format.
pub(crate) trait Target: Send {
    fn write(&mut self, encoded: Encoded, sink: &mut Sink) -> Result<(), Error>;

    /// Writes what is left, and tells what the format could not keep as it was.
    fn finish(self: Box<Self>, sink: &mut Sink) -> Result<Vec<Note>, Error>;
}

impl Writer {
    /// Opens an output for a table with these columns.
    pub fn create(output: Output, columns: &[String], options: &WriteOptions) -> Result<Writer, Error> {
        let is_named_project =
            matches!(&output, Output::Path(path) if Format::of_path(path) == Some(Format::Project));
        let (encoder, target) = match options.format {
            format if is_named_project && format != Format::Project => {
                return Err(Error::Unwritable {
                    format,
                    reason: "the output is named as a project is".into(),
                });
            }
            Format::Csv | Format::Tsv => delimited::create(columns, options)?,
            Format::JsonLines | Format::Json => json::create(columns, options.format),
            Format::Table => aligned::create(columns)?,
            Format::Project => crate::project::create(columns, file_stem(&output), &options.lineage)?,
            format if !format.can_be_written() => {
                let error = Error::Unwritable { format, reason: "that format is only read".into() };
                return Err(error.advise(Advice::new("; choose another with ", Remedy::option("to"), "")));
            }
            #[cfg(feature = "excel")]
            Format::Xlsx => crate::workbook::create(columns)?,
            #[cfg(feature = "parquet")]
            Format::Parquet => crate::parquet::create(columns, options)?,
            format => return Err(Error::not_built(format)),
        };
        let sink = match options.format {
            Format::Project => Sink::for_project(output, options.stake)?,
            _ => Sink::with_stake(output, options.stake)?,
        };
        Ok(Writer { sink, encoder, target })
    }

    /// An encoder that prepares rows for this writer on any thread.
    pub fn encoder(&self) -> Encoder {
        self.encoder.clone()
    }

    /// Writes the next rows.
    pub fn write(&mut self, encoded: Encoded) -> Result<(), Error> {
        self.target.write(encoded, &mut self.sink)
    }

    /// Completes the output, and tells what the format could not keep as it was.
    pub fn finish(self) -> Result<Vec<Note>, Error> {
        let (sink, notes) = self.end()?;
        sink.commit()?;
        Ok(notes)
    }

    /// Ends the table as [`Writer::finish`] does, but leaves the commit to the caller.
    pub fn end(mut self) -> Result<(Sink, Vec<Note>), Error> {
        let notes = self.target.finish(&mut self.sink)?;
        Ok((self.sink, notes))
    }
}

/// The name of a project's file without its extensions.
fn file_stem(output: &Output) -> Option<String> {
    let Output::Path(path) = output else { return None };
    let name = path.file_name()?.to_string_lossy();
    let split = [".openrefine", ".tar", ".tgz", "."].into_iter().find_map(|end| name.split_once(end));
    Some(split.map_or(&*name, |(stem, _)| stem).into())
}
