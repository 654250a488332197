//! Opening JSON, learning its keys, and cutting it into whole objects.

use std::sync::Arc;

use foldhash::HashMap;

use super::chunk::JsonChunk;
use super::members::read_members;
use super::split::{Layout, Next, depth_change, string_length};
use super::usual::find_values;
use crate::header::column_names;
use crate::input::{Cut, Piece, Pieces, Place, Source, Text, TextFormat, count_lines};
use crate::reader::Opened;
use crate::{Block, Error, Format, ReadOptions, TableLimits};

/// Whether text starts as an object does, or an array of them.
pub(crate) fn is_json(start: &[u8]) -> bool {
    fn after(bytes: &[u8], mark: u8) -> Option<&[u8]> {
        bytes.trim_ascii_start().strip_prefix(&[mark]).map(<[u8]>::trim_ascii_start)
    }
    let in_array = after(start, b'[');
    match after(in_array.unwrap_or(start), b'{') {
        Some(key @ [b'"', ..]) => {
            string_length(key).is_none_or(|length| after(&key[length..], b':').is_some())
        }
        Some(rest) => rest.starts_with(b"}"),
        None => in_array.is_some_and(|rest| rest.trim_ascii_end() == b"]"),
    }
}

pub(crate) fn open(mut text: Text, source: &mut Source, options: &ReadOptions) -> Result<Opened, Error> {
    let layout = Layout::of(text.peek(256 << 10)?);
    let objects = Objects { layout, keys: Arc::default(), limits: options.limits };
    let pieces = Pieces::open(objects, text, source, options)?;
    Ok(Opened {
        format: if layout == Layout::Array { Format::Json } else { Format::JsonLines },
        dialect: None,
        columns: column_names(&pieces.format.keys.names, options.columns.unwrap_or(0)),
        notes: Vec::new(),
        blocks: Box::new(pieces),
    })
}

/// What every block of one file has in common.
#[derive(Clone)]
pub(super) struct Objects {
    pub(super) layout: Layout,
    pub(super) keys: Arc<Keys>,
    pub(super) limits: TableLimits,
}

/// The keys, in the order in which they first appear.
#[derive(Clone, Default)]
pub(super) struct Keys {
    names: Vec<String>,
    /// The names as JSON spells them, with their quotes.
    pub(super) spelled: Vec<String>,
    columns: HashMap<String, usize>,
    /// The bytes of the names, which make the header's row.
    size: usize,
}

impl Keys {
    /// Most objects have their keys in the same order, so `likely` saves hashing.
    pub(super) fn column(&self, key: &str, likely: usize) -> Option<usize> {
        let is_likely = self.names.get(likely).is_some_and(|name| name == key);
        if is_likely { Some(likely) } else { self.columns.get(key).copied() }
    }
}

impl TextFormat for Objects {
    fn find_rows(
        &mut self,
        bytes: &[u8],
        start: Place,
        is_last: bool,
        most_rows: usize,
    ) -> Result<Cut, Error> {
        let invalid = |at, reason: &str| Error::Json {
            line: start.line + count_lines(&bytes[..at]),
            reason: reason.into(),
        };
        // What follows an array's last object is left for a last call, which looks for the closing bracket.
        let is_array = self.layout == Layout::Array;
        let is_closed = || bytes.trim_ascii_end().ends_with(b"]") && start.depth + depth_change(bytes) <= 0;
        let mut cut = Cut::default();
        while cut.rows < most_rows {
            match self.layout.next(bytes, cut.length, is_last) {
                Next::Object(object) if !is_array || object.end < bytes.len() => {
                    let depth = cut.depth + depth_change(&bytes[cut.length..object.start]);
                    cut = Cut { length: object.end, rows: cut.rows + 1, depth };
                }
                _ if cut.rows > 0 => break,
                Next::Other(at) => return Err(invalid(at, "each row must be an object, in { and }")),
                Next::End if !is_array || is_last && is_closed() => {
                    return Ok(Cut { length: bytes.len(), ..cut });
                }
                _ if !is_last => break,
                Next::Unfinished(at) => return Err(invalid(at, "the object never closes")),
                _ => return Err(invalid(bytes.trim_ascii_end().len(), "the array never closes")),
            }
        }
        Ok(cut)
    }

    fn learn_columns(&mut self, piece: &Piece) -> Result<(), Error> {
        let text = piece.text()?;
        let keys = Arc::make_mut(&mut self.keys);
        let mut members = Vec::new();
        let mut values = vec![[0; 2]; keys.names.len()];
        for object in self.layout.objects(&piece.bytes) {
            if values.len() == keys.names.len()
                && find_values(&piece.bytes[object.clone()], 0, &keys.spelled, &mut values).is_some()
            {
                continue;
            }
            read_members(piece, text, object.clone(), self.limits, &mut members)?;
            for (position, (key, _)) in members.iter().enumerate() {
                if keys.column(key, position).is_none() {
                    keys.columns.insert(key.to_string(), keys.names.len());
                    keys.names.push(key.to_string());
                    keys.spelled.push(serde_json::Value::from(&**key).to_string());
                    keys.size += key.len();
                    let line = || piece.line_at(object.start);
                    self.limits.check_columns(keys.names.len(), line)?;
                    self.limits.check_row(keys.size, line)?;
                }
            }
        }
        Ok(())
    }

    fn width(&self) -> usize {
        self.keys.names.len()
    }

    fn may_gain(&self, name: &str) -> bool {
        !self.keys.columns.contains_key(name)
    }

    fn block(&self, piece: Piece) -> Block {
        let objects = self.clone();
        Block::new(piece.rows, move || JsonChunk::parse(&piece, &objects))
    }
}
