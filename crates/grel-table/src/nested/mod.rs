//! XML and nested JSON, laid out as OpenRefine does: each element at the *record path* is a record of some rows.

pub(crate) mod arrays;
mod entities;
mod json;
mod json_tokens;
mod layout;
mod outline;
mod route;
mod survey;
mod tags;
mod xml;

use std::io::{BufRead, BufReader};
use std::ops::ControlFlow;

use grel_value::internal::{Advice, Quoted, Remedy, Val};

use self::layout::Layout;
use self::outline::Outline;
pub use self::survey::RecordPaths;
pub(crate) use self::survey::Survey;
use crate::input::{Source, Text};
use crate::reader::Opened;
use crate::{Error, Format, Note, NoteKind, ReadOptions, TableLimits, counted};

/// How much is looked at to choose a record path.
const SAMPLE: usize = 4 << 20;
const MOST_LEVELS: usize = 1000;

/// What is met in a document. An object or an array is an element too.
enum Event<'a> {
    Start(&'a str),
    StartArray(&'a str),
    /// A value in the open element. Its own text has no name.
    Value(Option<&'a str>, Val<'a>),
    End,
}

/// Takes each event with its line.
trait Listener {
    fn on_event(&mut self, event: Event<'_>, line: u64) -> Result<ControlFlow<()>, Error>;
}

fn walk(
    format: Format,
    input: impl BufRead,
    first_line: u64,
    limits: TableLimits,
    listener: &mut impl Listener,
) -> Result<(), Error> {
    if format == Format::Xml {
        xml::walk(input, first_line, limits, listener)
    } else {
        json::walk(input, first_line, limits, listener)
    }
}

fn check_depth(depth: usize, line: u64) -> Result<(), Error> {
    let too_deep = Error::Limit { line, limit: MOST_LEVELS as u64, what: "levels of nesting" };
    if depth <= MOST_LEVELS { Ok(()) } else { Err(too_deep) }
}

/// The sample may end anywhere, so its faults are left to the real reading.
fn outline(format: Format, text: &mut Text, size: usize, options: &ReadOptions) -> Result<Outline, Error> {
    let mut outline = Outline::default();
    _ = walk(format, text.peek(size)?, 1, options.limits, &mut outline);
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
            match xml::walk(start, 1, options.limits, &mut Outline::default()) {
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

/// Whether the command names a column of nested records, such as `_ - name`.
fn expects_nested_columns(options: &ReadOptions) -> bool {
    options.expected_columns.iter().any(|name| name.contains(" - "))
}

pub(crate) fn look_inside(text: &mut Text, options: &ReadOptions) -> Result<Inside, Error> {
    if expects_nested_columns(options) {
        let outline = outline(Format::Json, text, SAMPLE, options)?;
        let shared = options.record_paths.suiting(Format::Json, &outline);
        if let Some(path) = shared.or_else(|| outline.yielding(&options.expected_columns, true)) {
            return Ok(Inside::Needed(path));
        }
    }
    let Some(path) = outline(Format::Json, text, 16 << 10, options)?.records_in_only_object() else {
        return Ok(Inside::Nothing);
    };
    let is_keyed = path.last().is_some_and(|step| step == route::ANY_NAME);
    let records = if is_keyed { "the objects" } else { "the list" };
    let remedy = Remedy::set("record-path", record_path_text(&path));
    let advice = Advice::new("; ", remedy, format!(" makes rows of {records} in it"));
    Ok(Inside::Hint(Note::remark("an object was read as one row").advise(advice)))
}

/// Passes over what stands before the first tag of XML, such as a server's warning, as OpenRefine does.
fn skip_to_first_tag(text: &mut Text) -> Result<Option<Note>, Error> {
    let start = text.peek(64 << 10)?;
    let before = &start[..memchr::memchr(b'<', start).unwrap_or(0)];
    let length = before.len();
    let words = String::from_utf8_lossy(before).trim().to_owned();
    text.skip(length)?;
    if words.is_empty() {
        return Ok(None);
    }
    Ok(Some(
        NoteKind::LeftOut
            .note(format!("{} was left out, since it stands before the first tag", Quoted(&words))),
    ))
}

/// Opens XML or nested JSON at a record path. With no path, it chooses one.
pub(crate) fn open(
    format: Format,
    mut text: Text,
    path: Option<Vec<String>>,
    source: &Source,
    options: &ReadOptions,
) -> Result<Opened, Error> {
    let mut notes = Vec::new();
    if format == Format::Xml {
        notes.extend(skip_to_first_tag(&mut text)?);
    }
    let outline = outline(format, &mut text, if path.is_some() { 64 << 10 } else { SAMPLE }, options)?;
    let path = path.or_else(|| options.record_paths.suiting(format, &outline));
    let path = path.or_else(|| outline.yielding(&options.expected_columns, false));
    let path = path.unwrap_or_else(|| outline.records());
    let mut layout = Layout::new(&path, format == Format::Json, options);
    let first_line = text.line;
    let input = BufReader::with_capacity(64 << 10, &mut text);
    walk(format, input, first_line, options.limits, &mut layout).map_err(|error| text.explain(error))?;

    notes.extend(text.take_notes());
    if options.record_path.is_some() && layout.records == 0 && !layout.route.has_parent {
        let likely = shown(&outline.records());
        let hint = if likely.is_empty() {
            "the input is empty".into()
        } else {
            format!("the records may be at {likely}")
        };
        let message = format!("nothing is at the record path {}; {hint}", Quoted(&shown(&path)));
        return Err(Error::in_option("record-path", message));
    }
    let left_out = match layout.left_out {
        0 => String::new(),
        count => format!(", and leaves out {} elsewhere", counted(count, "value")),
    };
    if options.record_path.is_none() || layout.records == 0 {
        let is_guess =
            options.record_path.is_none() && !expects_nested_columns(options) && !Outline::is_known(&path);
        let is_doubtful = is_guess && options.limit.is_none() && layout.left_out > layout.values();
        let kind = if is_doubtful { NoteKind::LeftOut } else { NoteKind::Remark };
        let records = counted(layout.records, "record");
        let note = kind.note(format!("the table has {records} from {}{left_out}", shown(&path)));
        notes.push(note.advise(Advice::option("record-path")));
    }
    let (columns, blocks) = layout.finish(&source.progress)?;
    Ok(Opened { format, dialect: None, columns, notes, blocks })
}

/// A record path, spelled as its option takes it.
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
