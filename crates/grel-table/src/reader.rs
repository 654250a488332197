//! Reading a table in any format.

use crate::cleaning::Cleaning;
use crate::input::{Progress, Source};
use crate::several::Part;
use crate::{Block, Dialect, Error, Format, Input, Lineage, Note, ReadOptions, open, several};

/// Hands out a table in blocks of whole rows, the same ones on every run.
pub struct Reader {
    opened: Opened,
    cleaning: Cleaning,
    progress: Progress,
    /// The input, which is kept only if reading it twice is cheaper than storing its rows.
    source: Option<(Source, ReadOptions)>,
    is_wanted: Option<Vec<bool>>,
}

/// What a format finds when it opens a table.
pub(crate) struct Opened {
    pub(crate) format: Format,
    pub(crate) dialect: Option<Dialect>,
    pub(crate) columns: Vec<String>,
    pub(crate) notes: Vec<Note>,
    pub(crate) blocks: Box<dyn Blocks>,
}

/// The serial part of reading a format.
pub(crate) trait Blocks: Send {
    fn next_block(&mut self) -> Result<Option<Block>, Error>;

    fn take_notes(&mut self) -> Vec<Note> {
        Vec::new()
    }

    /// See [`Reader::decode_only`].
    fn decode_only(&mut self, _is_wanted: &[bool]) {}

    fn lineage(&self) -> Lineage {
        Lineage::default()
    }

    fn is_reconciled(&self) -> bool {
        false
    }

    fn is_excerpt(&self) -> bool {
        false
    }

    /// Of several files, the name of the one that the last block came from.
    fn file_name(&self) -> Option<&str> {
        None
    }

    /// Whether the blocks come from other readers, which have trimmed and typed their cells.
    fn is_cleaned(&self) -> bool {
        false
    }
}

impl Reader {
    /// Opens a table, and reads as much of it as is needed to name its columns.
    pub fn open(input: Input, options: &ReadOptions) -> Result<Reader, Error> {
        let options = &open::settled(options)?;
        let paths = match input {
            Input::Paths(paths) => paths,
            Input::Path(path) if options.file_column.is_some() && !open::is_zip(&path) => vec![path],
            input => return Reader::of_source(Source::open(input, options.scan_width)?, options),
        };
        let opened = several::open(paths.into_iter().map(Part::of_path).collect::<Result<_, _>>()?, options)?;
        Ok(Reader {
            opened,
            cleaning: Cleaning::default(),
            progress: Progress::default(),
            source: None,
            is_wanted: None,
        })
    }

    pub(crate) fn of_source(mut source: Source, options: &ReadOptions) -> Result<Reader, Error> {
        let opened = open::any(&mut source, options)?;
        let cleaning = if opened.blocks.is_cleaned() {
            Cleaning::default()
        } else {
            Cleaning::new(options, opened.dialect.is_some())
        };
        let is_quick = matches!(opened.format, Format::Csv | Format::Tsv | Format::Parquet)
            && source.is_plain_file()
            && !opened.blocks.is_cleaned();
        Ok(Reader {
            opened,
            cleaning,
            progress: source.progress.clone(),
            source: if is_quick { Some((source, options.clone())) } else { None },
            is_wanted: None,
        })
    }

    /// In a zip archive, the name of the file that the last block came from.
    pub(crate) fn file_name(&self) -> Option<&str> {
        self.opened.blocks.file_name()
    }

    /// Whether [`Reader::rewind`] will give the blocks again.
    pub fn can_rewind(&self) -> bool {
        self.source.is_some()
    }

    /// Gives the same blocks again, if it can and the file has not changed.
    pub fn rewind(&mut self) -> Result<(), Error> {
        if let Some((source, options)) = &mut self.source {
            self.opened = open::any(source, options)?;
            if let Some(is_wanted) = &self.is_wanted {
                self.opened.blocks.decode_only(is_wanted);
            }
        }
        Ok(())
    }

    /// Promises, before the first block, that no other column's cells will be read.
    pub fn decode_only(&mut self, is_wanted: Vec<bool>) {
        self.opened.blocks.decode_only(self.is_wanted.insert(is_wanted));
    }

    /// The names of the columns, each different and none blank.
    pub fn columns(&self) -> &[String] {
        &self.opened.columns
    }

    /// The format that the input turned out to be in.
    pub fn format(&self) -> Format {
        self.opened.format
    }

    /// The delimiter, if the input is CSV or TSV.
    pub fn delimiter(&self) -> Option<u8> {
        self.dialect().map(|dialect| dialect.delimiter)
    }

    /// How the file is written, if it is CSV or TSV.
    pub fn dialect(&self) -> Option<Dialect> {
        self.opened.dialect
    }

    /// What an output may keep of the input besides its cells.
    pub fn lineage(&self) -> Lineage {
        self.opened.blocks.lineage()
    }

    /// Whether cells may come with a reconciliation.
    pub fn is_reconciled(&self) -> bool {
        self.opened.blocks.is_reconciled()
    }

    /// Whether the input has more to it than the table, so that no result may replace it.
    pub fn is_excerpt(&self) -> bool {
        self.opened.blocks.is_excerpt()
    }

    /// What was guessed since the last call. An encoding may be guessed late.
    pub fn take_notes(&mut self) -> Vec<Note> {
        let mut notes = std::mem::take(&mut self.opened.notes);
        notes.append(&mut self.opened.blocks.take_notes());
        notes
    }

    /// The bytes read so far, and the size of the input if it is a file.
    pub fn progress(&self) -> (u64, Option<u64>) {
        self.progress.get()
    }

    /// The next rows, or `None` at the end of the table.
    pub fn next_block(&mut self) -> Result<Option<Block>, Error> {
        let mut block = self.opened.blocks.next_block()?;
        if let Some(block) = &mut block {
            block.cleaning = self.cleaning;
        }
        Ok(block)
    }
}
