//! The serial part of writing.

use grel_value::internal::{Arena, Val};

use super::encoder::{Encoder, Encoding};
use crate::cell::counted;
use crate::delimited::DelimitedEncoder;
use crate::{Encoded, Error, Format, OutColumn, Output, Sink, WriteOptions};

/// Writes a table. Dropped unfinished, it leaves no file behind and an old one whole.
pub struct Writer {
    sink: Sink,
    encoder: Encoder,
    trimmed_cells: usize,
}

impl Writer {
    pub fn create(output: Output, columns: &[String], options: &WriteOptions) -> Result<Writer, Error> {
        let encoding = match options.format {
            Format::Csv | Format::Tsv => Encoding::Delimited(DelimitedEncoder::new(options)?),
            format => return Err(Error::Options(format!("this build cannot write {format}"))),
        };
        let mut writer = Writer { sink: Sink::create(output)?, encoder: Encoder(encoding), trimmed_cells: 0 };
        let names: Vec<[Val; 1]> = columns.iter().map(|name| [Val::Text(name)]).collect();
        let names: Vec<OutColumn> = names.iter().map(|name| OutColumn::Values(name)).collect();
        writer.write(writer.encoder.encode(None, &[0], &names, &Arena::unlimited())?)?;
        Ok(writer)
    }

    pub fn encoder(&self) -> Encoder {
        self.encoder.clone()
    }

    pub fn write(&mut self, encoded: Encoded) -> Result<(), Error> {
        self.trimmed_cells += encoded.trimmed_cells;
        self.sink.put(&encoded.bytes)
    }

    /// Completes the output, and tells what the format could not keep as it was.
    pub fn finish(self) -> Result<Vec<String>, Error> {
        self.sink.commit()?;
        let cells = counted(self.trimmed_cells, "cell");
        let note = format!("dropped white space from the ends of {cells}, as OpenRefine's export does");
        Ok((self.trimmed_cells > 0).then_some(note).into_iter().collect())
    }
}
