//! The declaration of each option that says how a table is read.

use super::{
    OptionDeclaration, OptionKind, Setter, Setting, Topic, Word, assign, parse_count, parse_delimiter,
};
use crate::{Format, ReadOptions, record_path_text};

const USUAL: OptionDeclaration<ReadOptions> = OptionDeclaration::USUAL;

const FOUND_OUT: Option<&str> = Some("found out");

/// Every option that says how a table is read, in the order in which help and forms list them.
pub const READ_OPTIONS: &[OptionDeclaration<ReadOptions>] = &[
    OptionDeclaration {
        name: "from",
        keyword: Some("format"),
        title: "Format",
        help: "The input's format",
        default: FOUND_OUT,
        kind: OptionKind::Word(readable_formats),
        value_name: "FORMAT",
        gives_way_to: &["delimiter", "widths", "lines-per-row"],
        get: |options| text(options.format),
        set: Setter::Text(|options, text| assign(&mut options.format, Some(parse_format(text)?))),
        ..USUAL
    },
    OptionDeclaration {
        name: "delimiter",
        short: Some('d'),
        title: "Delimiter",
        help: "The character between cells, or `tab`",
        default: FOUND_OUT,
        details: "It may be a code, such as `0x1F`.",
        kind: OptionKind::Text,
        value_name: "CHAR",
        topic: Topic::Dialect,
        get: |options| text(options.delimiter.map(delimiter_text)),
        set: Setter::Text(|options, text| assign(&mut options.delimiter, Some(parse_delimiter(text)?))),
        ..USUAL
    },
    OptionDeclaration {
        name: "encoding",
        title: "Encoding",
        help: "The text's encoding, such as windows-1252 or utf-16",
        default: FOUND_OUT,
        details: "Output is always UTF-8.",
        kind: OptionKind::Text,
        value_name: "NAME",
        topic: Topic::Dialect,
        get: |options| text(options.encoding.as_ref()),
        set: Setter::Text(|options, text| assign(&mut options.encoding, Some(text.into()))),
        ..USUAL
    },
    OptionDeclaration {
        name: "sheet",
        title: "Sheet",
        help: "A workbook's sheet or a page's table, by name or by number from 1",
        kind: OptionKind::Text,
        value_name: "NAME",
        get: |options| text(options.sheet.as_ref()),
        set: Setter::Text(|options, text| assign(&mut options.sheet, Some(text.into()))),
        ..USUAL
    },
    OptionDeclaration {
        name: "skip",
        title: "Lines to skip",
        help: "Lines above the header",
        default: FOUND_OUT,
        kind: OptionKind::Number,
        value_name: "N",
        get: |options| text(options.skip),
        set: Setter::Text(|options, text| assign(&mut options.skip, Some(parse_count(text, 0)?))),
        ..USUAL
    },
    OptionDeclaration {
        name: "no-header",
        title: "No header",
        help: "The first line is a row; the columns are \"Column 1\", \"Column 2\" and so on",
        get: |options| Some(Setting::Switch(options.no_header)),
        set: Setter::On(|options| options.no_header = true),
        ..USUAL
    },
    OptionDeclaration {
        name: "header-lines",
        title: "Header lines",
        help: "The header has this many lines, which are joined",
        kind: OptionKind::Number,
        value_name: "N",
        conflicts_with: &["no-header"],
        get: |options| text(options.header_lines),
        set: Setter::Text(|options, text| assign(&mut options.header_lines, Some(parse_count(text, 0)?))),
        ..USUAL
    },
    OptionDeclaration {
        name: "record-path",
        title: "Record path",
        help: "In XML or JSON, the way to each record, such as list/record or _/items/_",
        default: FOUND_OUT,
        details: "See [XML and nested JSON](imports.md#xml-and-nested-json).",
        kind: OptionKind::Text,
        value_name: "PATH",
        get: |options| text(options.record_path.as_deref().map(record_path_text)),
        set: Setter::Text(|options, text| assign(&mut options.record_path, Some(parse_record_path(text)))),
        ..USUAL
    },
    OptionDeclaration {
        name: "widths",
        title: "Column widths",
        help: "The columns have these widths, such as 4,8,9, and no delimiter",
        details: "See [Text with no delimiter](imports.md#text-with-no-delimiter).",
        kind: OptionKind::Text,
        value_name: "N,N",
        is_repeatable: true,
        gives_way_to: &["from", "delimiter"],
        get: |options| Some(Setting::Text(widths_text(&options.widths))),
        set: Setter::Text(add_widths),
        ..USUAL
    },
    OptionDeclaration {
        name: "lines-per-row",
        title: "Lines in a row",
        help: "Each line is a cell, and this many make a row",
        kind: OptionKind::Number,
        value_name: "N",
        conflicts_with: &["widths"],
        gives_way_to: &["from", "delimiter"],
        get: |options| text(options.lines_per_row),
        set: Setter::Text(|options, text| assign(&mut options.lines_per_row, Some(parse_count(text, 1)?))),
        ..USUAL
    },
    OptionDeclaration {
        name: "file-column",
        title: "Column for the file's name",
        help: "Add a first column that names the file of each row",
        details: "See [Several files](imports.md#several-files).",
        kind: OptionKind::Text,
        value_name: "NAME",
        topic: Topic::Rows,
        get: |options| text(options.file_column.as_ref()),
        set: Setter::Text(|options, text| assign(&mut options.file_column, Some(text.into()))),
        ..USUAL
    },
    OptionDeclaration {
        name: "no-quotes",
        title: "Quotes are text",
        help: "A quote is a character like any other",
        topic: Topic::Dialect,
        get: |options| Some(Setting::Switch(options.no_quotes)),
        set: Setter::On(|options| options.no_quotes = true),
        ..USUAL
    },
    OptionDeclaration {
        name: "quote",
        title: "Quote",
        help: "The character round a quoted cell",
        default: Some("\""),
        kind: OptionKind::Text,
        value_name: "CHAR",
        topic: Topic::Dialect,
        conflicts_with: &["no-quotes"],
        get: |options| text(options.quote.map(char::from)),
        set: Setter::Text(|options, text| assign(&mut options.quote, Some(parse_sign(text)?))),
        ..USUAL
    },
    OptionDeclaration {
        name: "escape",
        title: "Escape",
        help: "The character that marks a quote inside a cell, such as \\",
        default: FOUND_OUT,
        kind: OptionKind::Text,
        value_name: "CHAR",
        topic: Topic::Dialect,
        get: |options| text(options.escape.map(char::from)),
        set: Setter::Text(|options, text| assign(&mut options.escape, Some(parse_sign(text)?))),
        ..USUAL
    },
    OptionDeclaration {
        name: "columns",
        title: "Least number of columns",
        help: "The table has at least this many columns",
        kind: OptionKind::Number,
        value_name: "N",
        get: |options| text(options.columns),
        set: Setter::Text(|options, text| assign(&mut options.columns, Some(parse_count(text, 0)?))),
        ..USUAL
    },
    OptionDeclaration {
        name: "trim",
        title: "Trim cells",
        help: "Remove white space from both ends of each cell",
        topic: Topic::Cells,
        get: |options| Some(Setting::Switch(options.trim)),
        set: Setter::On(|options| options.trim = true),
        ..USUAL
    },
    OptionDeclaration {
        name: "guess-types",
        title: "Read numbers as numbers",
        help: "Read cells that look like numbers as numbers",
        details: "By default `007` stays `007`.",
        topic: Topic::Cells,
        get: |options| Some(Setting::Switch(options.guess_types)),
        set: Setter::On(|options| options.guess_types = true),
        ..USUAL
    },
    OptionDeclaration {
        name: "like-openrefine",
        title: "Read as OpenRefine does",
        help: "Read and write cells as OpenRefine 3.10 does by default, for a recipe that was recorded there",
        details: "See [Reading as OpenRefine does](compatibility.md#reading-as-openrefine-does).",
        topic: Topic::Cells,
        get: |options| Some(Setting::Switch(options.like_openrefine)),
        set: Setter::On(|options| options.like_openrefine = true),
        ..USUAL
    },
    OptionDeclaration {
        name: "limit",
        title: "Row limit",
        help: "Read only the first N rows",
        kind: OptionKind::Number,
        value_name: "N",
        topic: Topic::Rows,
        get: |options| text(options.limit),
        set: Setter::Text(|options, text| assign(&mut options.limit, Some(parse_count(text, 0)?))),
        ..USUAL
    },
];

fn text(value: Option<impl ToString>) -> Option<Setting> {
    Some(Setting::Text(value?.to_string()))
}

fn readable_formats() -> Vec<Word> {
    let mut words = Vec::new();
    for format in Format::ALL {
        if format.can_be_read() {
            let (name, aliases) = format.names();
            words.push(Word { name, aliases, help: None });
        }
    }
    words
}

fn parse_format(text: &str) -> Result<Format, String> {
    match text.parse::<Format>() {
        Ok(format) if format.can_be_read() => Ok(format),
        _ => {
            let names: Vec<&str> = readable_formats().iter().map(|word| word.name).collect();
            Err(format!("it must be one of {}", names.join(", ")))
        }
    }
}

pub(crate) fn delimiter_text(delimiter: u8) -> String {
    match delimiter {
        b'\t' => "tab".into(),
        b' '..=b'~' => char::from(delimiter).into(),
        _ => format!("0x{delimiter:02X}"),
    }
}

fn parse_sign(text: &str) -> Result<u8, String> {
    match text.as_bytes() {
        // Shells differ on whether a backslash must be doubled.
        b"\\\\" => Ok(b'\\'),
        &[byte] if byte.is_ascii_punctuation() => Ok(byte),
        _ => Err("it must be one ASCII sign, such as ' or \\".into()),
    }
}

/// Splits a record path into its names. `\/` is a slash in a name.
fn parse_record_path(path: &str) -> Vec<String> {
    let mut names = Vec::new();
    let mut name = String::new();
    let mut characters = path.trim_start_matches('/').chars();
    while let Some(character) = characters.next() {
        match character {
            '/' => names.push(std::mem::take(&mut name)),
            '\\' => name.extend(characters.next()),
            _ => name.push(character),
        }
    }
    if !name.is_empty() {
        names.push(name);
    }
    names
}

fn widths_text(widths: &[usize]) -> String {
    let numbers: Vec<String> = widths.iter().map(usize::to_string).collect();
    numbers.join(",")
}

fn add_widths(options: &mut ReadOptions, text: &str) -> Result<(), String> {
    for width in text.split(',') {
        let width = width.trim().parse().or(Err("it must be whole numbers with commas between them"))?;
        options.widths.push(width);
    }
    Ok(())
}
