//! XML as events.

use std::borrow::Cow;
use std::io::BufRead;
use std::ops::ControlFlow;

use grel_value::internal::{Quoted, Val};

use super::entities::{Context, Entities};
use super::tags::{Token, Window, attribute, token};
use super::{Event, Listener, check_depth};
use crate::{Error, Format, TableLimits};

/// An attribute is a value of its element. Text that is only white space is none, and neither is an empty attribute.
pub(super) fn walk(
    input: impl BufRead,
    first_line: u64,
    limits: TableLimits,
    listener: &mut impl Listener,
) -> Result<(), Error> {
    let mut walk = Walk {
        listener,
        entities: Entities::default(),
        names: String::new(),
        open: Vec::new(),
        text: String::new(),
        line: first_line,
        read: 0,
        has_root: false,
    };
    let mut window = Window::new(input, limits);
    loop {
        let mut rest = window.text.as_str();
        let mut line_ends = memchr::memchr_iter(b'\n', rest.as_bytes());
        let mut line_end = line_ends.next();
        while let Some((token, length)) = token(rest, window.is_last).map_err(|why| walk.malformed(why))? {
            let after = &rest[length..];
            while line_end.is_some_and(|end| end < window.text.len() - after.len()) {
                walk.line += 1;
                line_end = line_ends.next();
            }
            walk.read += length as u64;
            rest = after;
            if walk.take(token, after)?.is_break() {
                return Ok(());
            }
            limits.check_row(walk.text.len(), || walk.line)?;
        }
        if window.is_last {
            walk.line += rest.matches('\n').count() as u64;
            if !rest.is_empty() || !walk.open.is_empty() {
                return Err(walk.malformed("it ends too soon"));
            }
            if walk.end_text()?.is_continue() && !walk.has_root {
                return Err(walk.malformed("it has no element"));
            }
            return Ok(());
        }
        window.advance(window.text.len() - rest.len(), walk.line)?;
    }
}

struct Walk<'l, L> {
    listener: &'l mut L,
    entities: Entities,
    /// The names of the open elements, one after another.
    names: String,
    /// Where the name of each open element starts in `names`.
    open: Vec<usize>,
    /// What is gathered of a value that comes in parts, or is not as it is written.
    text: String,
    line: u64,
    /// How many bytes of the document were read.
    read: u64,
    has_root: bool,
}

type Flow = Result<ControlFlow<()>, Error>;

const CONTINUE: Flow = Ok(ControlFlow::Continue(()));

/// Passes on an error, or the listener's wish to stop.
macro_rules! pass_on {
    ($flow:expr) => {
        if $flow?.is_break() {
            return Ok(ControlFlow::Break(()));
        }
    };
}

impl<L: Listener> Walk<'_, L> {
    #[inline(always)]
    fn take(&mut self, token: Token<'_>, after: &str) -> Flow {
        // Only CDATA can add to a text, so before anything else it need not be gathered.
        let is_whole = self.text.is_empty() && matches!(after.as_bytes(), [b'<', next, ..] if *next != b'!');
        match token {
            Token::Space(_) if is_whole => {}
            Token::Text { text, is_plain: true } if is_whole => return self.value(text),
            Token::Space(text) | Token::Text { text, is_plain: true } => self.text.push_str(text),
            Token::Text { text, .. } => self.expand(&with_line_feeds(text), Context::Text)?,
            Token::Data(text) => self.text.push_str(&with_line_feeds(text)),
            Token::Start { name, attributes, is_empty } => {
                pass_on!(self.end_text());
                pass_on!(self.start(name, attributes));
                return if is_empty { self.end(name) } else { CONTINUE };
            }
            Token::End(name) => {
                pass_on!(self.end_text());
                return self.end(name);
            }
            Token::Doctype(doctype) => self.entities.declare(&with_line_feeds(doctype)),
            Token::Other => return self.end_text(),
        }
        CONTINUE
    }

    #[inline]
    fn start(&mut self, name: &str, mut attributes: &str) -> Flow {
        self.open.push(self.names.len());
        self.names.push_str(name);
        self.has_root = true;
        check_depth(self.open.len(), self.line)?;
        pass_on!(self.listener.on_event(Event::Start(name), self.line));
        while let Some((key, mut value)) = attribute(&mut attributes).map_err(|why| self.malformed(why))? {
            if value.bytes().any(|byte| byte == b'&' || byte < b' ') {
                self.expand(&with_line_feeds(value), Context::Attribute)?;
                value = &self.text;
            }
            if !value.is_empty() && key != "xmlns" && !key.starts_with("xmlns:") {
                pass_on!(self.listener.on_event(Event::Value(Some(key), Val::Text(value)), self.line));
            }
            self.text.clear();
        }
        CONTINUE
    }

    #[inline]
    fn end(&mut self, name: &str) -> Flow {
        let start = self.open.pop();
        match start.map(|start| &self.names[start..]) {
            Some(open) if open == name => self.names.truncate(start.unwrap_or(0)),
            Some(open) => {
                return Err(self.malformed(format!("{} is closed as {}", Quoted(open), Quoted(name))));
            }
            None => return Err(self.malformed(format!("{} is closed, but is not open", Quoted(name)))),
        }
        self.listener.on_event(Event::End, self.line)
    }

    fn expand(&mut self, text: &str, context: Context) -> Result<(), Error> {
        self.entities.expand(text, context, self.read, &mut self.text).map_err(|why| self.malformed(why))
    }

    #[inline]
    fn end_text(&mut self) -> Flow {
        if self.text.is_empty() {
            return CONTINUE;
        }
        let text = std::mem::take(&mut self.text);
        let flow = self.value(&text);
        self.text = text;
        self.text.clear();
        flow
    }

    #[inline]
    fn value(&mut self, text: &str) -> Flow {
        if text.chars().all(|character| character.is_whitespace() || character == '\0') {
            return CONTINUE;
        }
        if self.open.is_empty() {
            return Err(self.malformed("there is text outside all elements"));
        }
        self.listener.on_event(Event::Value(None, Val::Text(text)), self.line)
    }

    #[cold]
    fn malformed(&self, reason: impl Into<String>) -> Error {
        Error::Malformed { format: Format::Xml, line: self.line, reason: reason.into() }
    }
}

fn with_line_feeds(text: &str) -> Cow<'_, str> {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text.into() }
}
