//! Opening a table in any format.

use crate::cell::Cleaning;
use crate::delimited::DelimitedReader;
use crate::input::{Progress, Source, Text};
use crate::{Block, Error, Format, Input, ReadOptions};

/// Hands out a table in blocks of whole rows, the same ones on every run.
pub struct Reader {
    opened: Opened,
    cleaning: Cleaning,
    progress: Progress,
}

/// What a format finds when it opens a table.
pub(crate) struct Opened {
    pub(crate) format: Format,
    pub(crate) delimiter: Option<u8>,
    pub(crate) columns: Vec<String>,
    pub(crate) notes: Vec<String>,
    pub(crate) blocks: Box<dyn Blocks>,
}

/// The serial part of reading a format.
pub(crate) trait Blocks: Send {
    fn next_block(&mut self) -> Result<Option<Block>, Error>;

    fn take_notes(&mut self) -> Vec<String> {
        Vec::new()
    }
}

impl Reader {
    pub fn open(input: Input, options: &ReadOptions) -> Result<Reader, Error> {
        let mut source = Source::open(input, options.scan_width)?;
        let bytes = source.bytes().map_err(Error::Read)?;
        let format = options.format.or(source.named_format);
        let opened = match format {
            None | Some(Format::Csv | Format::Tsv) => {
                DelimitedReader::open(Text::new(bytes, options)?, &mut source, format, options)?
            }
            Some(format) => return Err(Error::Options(format!("this build cannot read {format}"))),
        };
        Ok(Reader { opened, cleaning: Cleaning::new(options), progress: source.progress })
    }

    /// The names, each different and none blank.
    pub fn columns(&self) -> &[String] {
        &self.opened.columns
    }

    pub fn format(&self) -> Format {
        self.opened.format
    }

    pub fn delimiter(&self) -> Option<u8> {
        self.opened.delimiter
    }

    /// What was guessed since the last call. An encoding may be guessed late.
    pub fn take_notes(&mut self) -> Vec<String> {
        let mut notes = self.opened.blocks.take_notes();
        notes.append(&mut self.opened.notes);
        notes
    }

    /// The bytes read so far, and the size of the input if it is a file.
    pub fn progress(&self) -> (u64, Option<u64>) {
        self.progress.get()
    }

    pub fn next_block(&mut self) -> Result<Option<Block>, Error> {
        let mut block = self.opened.blocks.next_block()?;
        if let Some(block) = &mut block {
            block.cleaning = self.cleaning;
        }
        Ok(block)
    }
}
