//! Opening a table in any format.

use crate::cell::Cleaning;
use crate::input::{Bytes, Progress, Source, Text};
use crate::{Block, Dialect, Error, Format, Input, Lineage, Note, ReadOptions, delimited, json};

/// Hands out a table in blocks of whole rows, the same ones on every run.
pub struct Reader {
    opened: Opened,
    cleaning: Cleaning,
    progress: Progress,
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

    fn lineage(&self) -> Lineage {
        Lineage::default()
    }
}

impl Reader {
    pub fn open(input: Input, options: &ReadOptions) -> Result<Reader, Error> {
        if options.columns.is_some_and(|count| count > options.limits.columns) {
            return Err(Error::Options(format!("--columns is past the limit of {}", options.limits.columns)));
        }
        let mut source = Source::open(input, options.scan_width)?;
        let mut bytes = source.bytes().map_err(Error::Read)?;
        let marked = Format::of_content(bytes.peek(8).map_err(Error::Read)?);
        let opened = match options.format.or(marked).or(source.named_format) {
            #[cfg(feature = "excel")]
            Some(Format::Xlsx | Format::Xls | Format::Ods) if marked.is_some_and(Format::is_workbook) => {
                crate::workbook::open(bytes, &source, options)?
            }
            #[cfg(feature = "parquet")]
            Some(Format::Parquet) => crate::parquet::open(bytes, &source, options)?,
            Some(Format::Table) => return Err(Error::Options("an aligned table cannot be read".into())),
            Some(format) if marked.is_none() && format.is_workbook() => {
                open_false_workbook(format, bytes, &mut source, options)?
            }
            Some(format) if !format.is_text() => return Err(Error::not_built(format)),
            format => open_text(format, Text::new(bytes, options)?, &mut source, options)?,
        };
        if options.sheet.is_some() && !opened.format.is_workbook() {
            return Err(Error::Options(format!(
                "--sheet is for workbooks, and the input is {}",
                opened.format
            )));
        }
        let cleaning = Cleaning::new(options, opened.dialect.is_some());
        Ok(Reader { opened, cleaning, progress: source.progress })
    }

    /// The names, each different and none blank.
    pub fn columns(&self) -> &[String] {
        &self.opened.columns
    }

    pub fn format(&self) -> Format {
        self.opened.format
    }

    pub fn delimiter(&self) -> Option<u8> {
        self.dialect().map(|dialect| dialect.delimiter)
    }

    /// How the file is written, if it is CSV or TSV.
    pub fn dialect(&self) -> Option<Dialect> {
        self.opened.dialect
    }

    pub fn lineage(&self) -> Lineage {
        self.opened.blocks.lineage()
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

    pub fn next_block(&mut self) -> Result<Option<Block>, Error> {
        let mut block = self.opened.blocks.next_block()?;
        if let Some(block) = &mut block {
            block.cleaning = self.cleaning;
        }
        Ok(block)
    }
}

fn open_text(
    format: Option<Format>,
    mut text: Text,
    source: &mut Source,
    options: &ReadOptions,
) -> Result<Opened, Error> {
    let may_be_json = options.format.is_none() && options.delimiter.is_none();
    match format {
        Some(Format::Json | Format::JsonLines) => json::open(text, source, options),
        None if may_be_json && json::is_json(text.peek(1024)?) => json::open(text, source, options),
        _ => delimited::open(text, source, format, options),
    }
}

/// Many programs give delimited text or a web page a workbook's extension, since Excel opens those too.
fn open_false_workbook(
    format: Format,
    bytes: Bytes,
    source: &mut Source,
    options: &ReadOptions,
) -> Result<Opened, Error> {
    let damaged = |reason: &str| Error::Damaged { format, reason: reason.into() };
    let mut text = match Text::new(bytes, options) {
        Ok(_) if options.format.is_some() => Err(damaged("it is not a workbook")),
        Err(Error::Binary) => Err(damaged("it is not a workbook")),
        text => text,
    }?;
    match text.peek(1024)?.trim_ascii_start() {
        [] => return Err(damaged("it is empty")),
        [b'<', ..] => return Err(damaged("it is HTML or XML; open it in a spreadsheet and save it as xlsx")),
        _ => {}
    }
    let mut opened = open_text(None, text, source, options)?;
    opened
        .notes
        .insert(0, format!("read the file as {}, since it is not a workbook (--from)", opened.format).into());
    Ok(opened)
}
