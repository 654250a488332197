//! Telling an input's format, and handing it to that format's reader.

use std::io::{Read, Seek};
use std::path::Path;

use grel_value::internal::{Advice, Remedy};

use crate::input::{Bytes, Source, Text, declared_encoding};
use crate::nested::arrays::{self, Arrays};
use crate::nested::{Inside, Survey};
use crate::project::Project;
use crate::reader::Opened;
use crate::zipped::Zip;
use crate::{
    Error, Format, Note, ReadOptions, RecordPaths, delimited, json, lines, nested, project, several,
};

/// The options with what they imply, if they make sense together.
pub(crate) fn settled(options: &ReadOptions) -> Result<ReadOptions, Error> {
    let mut options = options.clone();
    if !options.widths.is_empty() || options.lines_per_row.is_some() {
        options.format.get_or_insert(Format::Lines);
    }
    // The first line of such a header looks like a title.
    if options.header_lines.is_some_and(|lines| lines > 1) {
        options.skip.get_or_insert(0);
    }
    options.no_header |= options.header_lines.take_if(|lines| *lines == 0).is_some();
    if options.columns.unwrap_or(0).max(options.widths.len()) > options.limits.columns {
        let message = format!("the number of columns is past the limit of {}", options.limits.columns);
        return Err(Error::in_option("columns", message));
    }
    if options.format != Some(Format::Lines)
        && (!options.widths.is_empty() || options.lines_per_row.is_some())
    {
        let name = if options.widths.is_empty() { "lines-per-row" } else { "widths" };
        let error = Error::in_option(name, "only plain lines can be cut at widths or grouped into rows");
        return Err(error.advise(Advice::new("; read the input with ", Remedy::set("from", "lines"), "")));
    }
    if options.record_path.as_ref().is_some_and(Vec::is_empty) {
        return Err(Error::in_option("record-path", "the record path is empty"));
    }
    Ok(options)
}

/// Whether the name is that of an archive of tables.
pub fn is_zip(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zip"))
}

pub(crate) fn any(source: &mut Source, options: &ReadOptions) -> Result<Opened, Error> {
    let mut bytes = source.bytes().map_err(Error::Read)?;
    let marked = source.marked_format(&mut bytes)?;
    let opened = match options.format.or(marked).or(source.named_format) {
        // For a zip archive, `--from` says what is in it.
        _ if marked == Some(Format::Xlsx) => zip(bytes, source, options)?,
        #[cfg(feature = "excel")]
        Some(format) if format.is_workbook() && marked == Some(Format::Xls) => crate::workbook::open(
            source.to_file(bounded(bytes, options)).map_err(Error::Read)?,
            source,
            options,
        )?,
        #[cfg(feature = "parquet")]
        Some(Format::Parquet) => crate::parquet::open(bytes, source, options)?,
        Some(Format::Project) => {
            project::open(Project::open(bytes, source, options.limits)?, source, options)?
        }
        Some(Format::Table) => return Err(Error::Options("an aligned table cannot be read".into())),
        Some(format) if marked.is_none() && format.is_workbook() => {
            misnamed_workbook(format, bytes, source, options)?
        }
        Some(format) if format.is_workbook() && marked != Some(Format::Xls) => {
            return Err(Error::Damaged { format, reason: "it is not a workbook".into() });
        }
        Some(format) if !format.is_text() => return Err(Error::not_built(format)),
        format => text(format, decode(format, bytes, options)?, source, options)?,
    };
    let format = opened.format;
    if opened.blocks.is_cleaned() {
        return Ok(opened);
    }
    if options.sheet.is_some() && !format.is_workbook() && format != Format::Html {
        return Err(Error::in_option(
            "sheet",
            format!("a sheet is for workbooks, and the input is {format}"),
        ));
    }
    if options.record_path.is_some() && !matches!(format, Format::Xml | Format::Json) {
        let message = format!("a record path is for XML and JSON, and the input is {format}");
        return Err(Error::in_option("record-path", message));
    }
    if options.file_column.is_some() {
        return Err(Error::in_option("file-column", "the input has no file name to put in a column"));
    }
    Ok(opened)
}

fn bounded(bytes: Bytes, options: &ReadOptions) -> impl Read {
    bytes.take(options.limits.workbook.saturating_add(1))
}

/// A workbook, a project, or tables in an archive. What is not sound is left to the workbook's reader to explain.
fn zip(bytes: Bytes, source: &Source, options: &ReadOptions) -> Result<Opened, Error> {
    let file = source.to_file(bounded(bytes, options)).map_err(Error::Read)?;
    let is_named_workbook = source.named_format.is_some_and(Format::is_workbook);
    if !is_named_workbook
        && matches!(options.format, None | Some(Format::Project))
        && let Some((project, name)) = Project::in_zip(&file, options.limits)?
    {
        if options.file_column.is_none() {
            return project::open(project, source, options);
        }
        // The reader of several tables adds that column, and opens the archive again without it.
        let open = move || {
            let mut file = file.try_clone().map_err(Error::Read)?;
            file.rewind().and_then(|()| Source::of_entry(file, None)).map_err(Error::Read)
        };
        return several::open(vec![several::Part { name, open: Box::new(open) }], options);
    }
    if !is_named_workbook
        && let Ok(archive) = file.try_clone().and_then(|file| Zip::open(file, options.limits))
        && !archive.is_document()
    {
        if source.is_entry {
            return Err(Error::Options("it is an archive inside an archive; unpack the outer one".into()));
        }
        let (tables, note) = archive.tables(options)?;
        let mut opened = several::open(tables, options)?;
        opened.notes.extend(note);
        return Ok(opened);
    }
    if options.format.is_some_and(|format| !format.is_workbook()) {
        return Err(Error::Binary);
    }
    #[cfg(feature = "excel")]
    return crate::workbook::open(file, source, options);
    #[cfg(not(feature = "excel"))]
    Err(Error::not_built(Format::Xlsx))
}

fn decode(format: Option<Format>, mut bytes: Bytes, options: &ReadOptions) -> Result<Text, Error> {
    if options.encoding.is_none()
        && let Some(declared) = declared_encoding(format, &mut bytes)?
    {
        return Text::new(bytes, &ReadOptions { encoding: Some(declared.into()), ..options.clone() });
    }
    Text::new(bytes, options)
}

/// Adds an input to the survey if it is XML or JSON, or a zip archive of those.
pub(crate) fn add_to_survey(
    mut source: Source,
    options: &ReadOptions,
    survey: &mut Survey,
) -> Result<(), Error> {
    let mut bytes = source.bytes().map_err(Error::Read)?;
    let marked = source.marked_format(&mut bytes)?;
    if marked == Some(Format::Xlsx) && !source.is_entry {
        let file = source.to_file(bounded(bytes, options)).map_err(Error::Read)?;
        let archive = Zip::open(file, options.limits).map_err(Error::Read)?;
        if !archive.is_document() {
            several::add_to_survey(&mut archive.tables(options)?.0, options, survey);
        }
        return Ok(());
    }
    let named = options.format.or(marked).or(source.named_format);
    if named.is_some_and(|format| !RecordPaths::are_wanted(format, options)) {
        return Ok(());
    }
    let mut text = decode(named, bytes, options)?;
    let format = if named.is_some() { named } else { detect_text_format(&mut text, options)? };
    text.skip_to_line((options.skip.unwrap_or(0) as u64).saturating_add(1))?;
    match format {
        Some(Format::Xml) => survey.add(Format::Xml, text, options),
        Some(format) if RecordPaths::are_wanted(format, options) => survey.add(Format::Json, text, options),
        _ => Ok(()),
    }
}

fn text(
    format: Option<Format>,
    mut text: Text,
    source: &mut Source,
    options: &ReadOptions,
) -> Result<Opened, Error> {
    let may_be_json = format
        .map_or(options.delimiter.is_none(), |format| matches!(format, Format::Json | Format::JsonLines));
    if may_be_json
        && options.record_path.is_none()
        && let Some(arrays) = Arrays::of(&mut text, format.is_some())?
    {
        return arrays::open(arrays, text, source, options);
    }
    let format = match format {
        None if options.delimiter.is_none() => detect_text_format(&mut text, options)?,
        format => format,
    };
    if !matches!(format, None | Some(Format::Csv | Format::Tsv | Format::Html)) {
        text.skip_to_line((options.skip.unwrap_or(0) as u64).saturating_add(1))?;
    }
    match (format, options.record_path.clone()) {
        (Some(Format::Xml), path) => nested::open(Format::Xml, text, path, source, options),
        (Some(Format::Json | Format::JsonLines), None) => match nested::look_inside(&mut text, options)? {
            Inside::Needed(path) => nested::open(Format::Json, text, Some(path), source, options),
            Inside::Hint(hint) => match json::open(text, source, options) {
                Ok(opened) => Ok(Opened { notes: vec![hint], ..opened }),
                // An object that is keyed by id can be too wide or too long for one row.
                Err(error @ Error::Limit { .. }) => {
                    Err(Error::Options(format!("{error}, since grel {hint}")))
                }
                Err(error) => Err(error),
            },
            Inside::Nothing => json::open(text, source, options),
        },
        (Some(Format::Json | Format::JsonLines), path) => {
            nested::open(Format::Json, text, path, source, options)
        }
        (Some(format @ (Format::Lines | Format::Whole)), _) => lines::open(format, text, source, options),
        #[cfg(feature = "markup")]
        (Some(Format::Html), _) => crate::html::open(text, source, options),
        #[cfg(not(feature = "markup"))]
        (Some(Format::Html), _) => Err(Error::not_built(Format::Html)),
        _ => delimited::open(text, source, format, options),
    }
}

/// The format of text that has no telling name, unless it is delimited.
fn detect_text_format(text: &mut Text, options: &ReadOptions) -> Result<Option<Format>, Error> {
    let start = text.peek(1024)?;
    let lower = String::from_utf8_lossy(start.trim_ascii_start()).to_lowercase();
    let has_tag = |name: &&str| {
        lower.match_indices(name).any(|(at, _)| !lower[at + name.len()..].starts_with(char::is_alphanumeric))
    };
    let is_page = ["<!doctype html", "<html"].iter().any(has_tag)
        || ["<table", "<meta", "<head", "<body", "<div", "<style"]
            .iter()
            .any(|tag| lower.starts_with(tag) && has_tag(tag))
            && ["<tr", "<meta", "<style"].iter().any(has_tag);
    if json::is_json(start) || options.record_path.is_some() && lower.starts_with(['[', '{']) {
        return Ok(Some(Format::Json));
    }
    if is_page && lower.starts_with('<') && options.record_path.is_none() {
        return Ok(Some(Format::Html));
    }
    Ok(if nested::is_xml(text, options)? { Some(Format::Xml) } else { None })
}

/// Many programs give delimited text or a web page a workbook's extension, since Excel opens those too.
fn misnamed_workbook(
    format: Format,
    bytes: Bytes,
    source: &mut Source,
    options: &ReadOptions,
) -> Result<Opened, Error> {
    let damaged = |reason: &str| Error::Damaged { format, reason: reason.into() };
    let mut content = match decode(None, bytes, options) {
        Ok(_) if options.format.is_some() => return Err(damaged("it is not a workbook")),
        Err(Error::Binary) => return Err(damaged("it is not a workbook")),
        content => content?,
    };
    let start = content.peek(1024)?.trim_ascii_start();
    let is_spreadsheet_xml =
        memchr::memmem::find(start, b"office:spreadsheet").is_some() && start.starts_with(b"<?xml");
    let inner = match start {
        [] => return Err(damaged("it is empty")),
        [b'<', ..] if is_spreadsheet_xml => {
            return Err(damaged("it is Excel's old XML; open it in a spreadsheet and save it as xlsx"));
        }
        [b'<', ..] => Some(Format::Html),
        _ => None,
    };
    let mut opened = text(inner, content, source, options)?;
    let note = Note::remark(format!("the file was read as {}, since it is not a workbook", opened.format));
    opened.notes.insert(0, note.advise(Advice::option("from")));
    Ok(opened)
}
