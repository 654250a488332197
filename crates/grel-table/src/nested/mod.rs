//! XML and nested JSON, laid out as OpenRefine does: each element at the *record path* is a record of some rows.

mod entities;
mod json;
mod layout;
mod outline;
mod tags;
mod xml;

use std::io::{BufRead, BufReader};
use std::ops::ControlFlow;

use grel_value::internal::{Quoted, Shell, Val};

use self::layout::Layout;
use self::outline::Outline;
pub(crate) use self::xml::declared_encoding;
use crate::input::{Source, Text};
use crate::reader::Opened;
use crate::{Error, Format, Note, ReadOptions, TableLimits, counted};

/// How much is looked at to choose a record path.
const SAMPLE: usize = 4 << 20;
const MOST_LEVELS: usize = 1000;

/// What is met in a document. An object or an array is an element too.
enum Event<'a> {
    Start(&'a str),
    /// A value in the open element. Its own text has no name.
    Value(Option<&'a str>, Val<'a>),
    End,
}

/// Takes each event with its line.
trait Listener {
    fn hear(&mut self, event: Event<'_>, line: u64) -> Result<ControlFlow<()>, Error>;
}

fn walk(
    format: Format,
    input: impl BufRead,
    limits: TableLimits,
    listener: &mut impl Listener,
) -> Result<(), Error> {
    if format == Format::Xml {
        xml::walk(input, limits, listener)
    } else {
        json::walk(input, limits, listener)
    }
}

fn check_depth(depth: usize, line: u64) -> Result<(), Error> {
    let too_deep = Error::Limit { line, limit: MOST_LEVELS as u64, what: "levels of nesting" };
    if depth <= MOST_LEVELS { Ok(()) } else { Err(too_deep) }
}

/// The sample may end anywhere, so its faults are left to the real reading.
fn outline(format: Format, text: &mut Text, size: usize, options: &ReadOptions) -> Result<Outline, Error> {
    let mut outline = Outline::default();
    _ = walk(format, text.peek(size)?, options.limits, &mut outline);
    Ok(outline)
}

/// Whether text that has no telling name is XML, and not a table whose first cell holds a tag.
pub(crate) fn is_xml(text: &mut Text, options: &ReadOptions) -> Result<bool, Error> {
    let start = text.peek(64 << 10)?;
    let is_whole = start.len() < 64 << 10;
    Ok(match start.trim_ascii_start() {
        [b'<', b'?' | b'!', ..] => true,
        [b'<', b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
            let last_line = crate::input::count_lines(start);
            match xml::walk(start, options.limits, &mut Outline::default()) {
                Err(Error::Malformed { line, .. }) => !is_whole && line >= last_line.max(1),
                _ => true,
            }
        }
        _ => false,
    })
}

/// What JSON that can be read flat has to say about records inside it.
pub(crate) enum Inside {
    Nothing,
    /// The command needs their columns.
    Needed(Vec<String>),
    Hint(Note),
}

pub(crate) fn look_inside(text: &mut Text, options: &ReadOptions) -> Result<Inside, Error> {
    let expected = &options.expected_columns;
    if expected.iter().any(|name| name.contains(" - "))
        && let Some(path) = outline(Format::Json, text, SAMPLE, options)?.yielding(expected, true)
    {
        return Ok(Inside::Needed(path));
    }
    let hint = outline(Format::Json, text, 16 << 10, options)?.list_in_only_object().map(|path| {
        let path = Shell::OWN.word(&record_path_text(&path));
        format!("read an object as one row; --record-path {path} makes rows of the list in it")
    });
    Ok(hint.map_or(Inside::Nothing, |hint| Inside::Hint(hint.into())))
}

/// With no path, it chooses one.
pub(crate) fn open(
    format: Format,
    mut text: Text,
    path: Option<Vec<String>>,
    source: &Source,
    options: &ReadOptions,
) -> Result<Opened, Error> {
    let outline = outline(format, &mut text, if path.is_some() { 64 << 10 } else { SAMPLE }, options)?;
    let path = path.or_else(|| outline.yielding(&options.expected_columns, false));
    let path = path.unwrap_or_else(|| outline.records());
    let mut layout = Layout::new(&path, format == Format::Json, options);
    let walked = walk(format, BufReader::with_capacity(64 << 10, &mut text), options.limits, &mut layout);
    walked.map_err(|error| text.explain(error))?;

    let mut notes: Vec<Note> = text.take_notes().into_iter().map(Note::from).collect();
    if layout.records == 0 && !layout.has_parent {
        let (given, likely) = (shown(&path), shown(&outline.records()));
        let hint = if likely.is_empty() {
            "the input is empty".into()
        } else {
            format!("the records may be at {likely}")
        };
        return Err(Error::Options(format!("nothing is at --record-path {}; {hint}", Quoted(&given))));
    }
    let left_out = match layout.left_out {
        0 => String::new(),
        count => format!(", and left out {} elsewhere", counted(count, "value")),
    };
    if options.record_path.is_none() || layout.records == 0 {
        let records = counted(layout.records, "record");
        notes.push(format!("read {records} at {}{left_out} (--record-path)", shown(&path)).into());
    }
    let (columns, blocks) = layout.finish(&source.progress)?;
    Ok(Opened { format, dialect: None, columns, notes, blocks })
}

/// As `--record-path` takes it.
pub fn record_path_text(path: &[String]) -> String {
    let step = |name: &String| name.replace('\\', "\\\\").replace('/', "\\/");
    path.iter().map(step).collect::<Vec<_>>().join("/")
}

fn shown(path: &[String]) -> String {
    record_path_text(path).replace(char::is_control, " ")
}

fn joined(outer: &str, inner: &str) -> String {
    if outer.is_empty() { inner.to_owned() } else { format!("{outer} - {inner}") }
}
