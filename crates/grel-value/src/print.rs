//! Values as text: for a cell, for `+`, and for a message.

use std::fmt::{self, Debug, Display, Formatter, Write};

use crate::arena::Arena;
use crate::json::Json;
use crate::limits::with_stack;
use crate::number::JavaFloat;
use crate::val::Val;

/// As Java's `toString` prints it, which is what `+` and most text functions see.
impl Display for Val<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Val::Null => f.write_str("null"),
            Val::Bool(flag) => write!(f, "{flag}"),
            Val::Int(number, _) => f.write_str(itoa::Buffer::new().format(number)),
            Val::Float(number) => Display::fmt(&JavaFloat(number), f),
            Val::Text(text) => f.write_str(text),
            Val::Date(date) => date.terse().fmt(f),
            Val::Array(items) | Val::List(items) => write_array(f, items, Display::fmt),
            Val::Selection(items) => write_lines(f, items),
            Val::Json(json) => Display::fmt(json, f),
            Val::Error(message) => message.fmt(f),
            Val::Object(object) => object.print(f),
            Val::Reconciled(cell) => Display::fmt(&cell.value, f),
            Val::Part(part) => write!(f, "<{}>", part.name()),
        }
    }
}

/// As the GREL expression that gives it, where there is one.
impl Debug for Val<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Val::Text(text) => Quoted(text).whole(f),
            Val::Date(date) => write!(f, "date {date}"),
            Val::Array(items) | Val::List(items) | Val::Selection(items) => write_array(f, items, Debug::fmt),
            Val::Json(json) => write!(f, "JSON {json}"),
            Val::Error(message) => write!(f, "error: {message}"),
            _ => Display::fmt(self, f),
        }
    }
}

/// As in jsoup, no empty line comes first.
fn write_lines(f: &mut Formatter<'_>, items: &[Val<'_>]) -> fmt::Result {
    let lines = items.iter().map(Val::to_string).skip_while(String::is_empty);
    lines.enumerate().try_for_each(|(index, line)| write!(f, "{}{line}", if index == 0 { "" } else { "\n" }))
}

fn write_array<'a>(
    f: &mut Formatter<'_>,
    items: &[Val<'a>],
    write_item: fn(&Val<'a>, &mut Formatter<'_>) -> fmt::Result,
) -> fmt::Result {
    f.write_char('[')?;
    for (index, item) in items.iter().enumerate() {
        f.write_str(if index == 0 { "" } else { ", " })?;
        with_stack(|| write_item(item, f))?;
    }
    f.write_char(']')
}

impl<'a> Val<'a> {
    /// The [`Display`] form, copying nothing for text.
    #[inline]
    pub fn printed(&self, arena: &'a Arena) -> &'a str {
        match *self {
            Val::Text(text) => text,
            Val::Int(number, _) => arena.copy(itoa::Buffer::new().format(number)),
            _ => {
                arena.spend_on_printing(self);
                arena.print(self)
            }
        }
    }

    /// As GREL's `toString` and an exported cell print it: null is empty, and a date has whole seconds.
    #[inline]
    pub fn to_text(&self, arena: &'a Arena) -> &'a str {
        match *self {
            Val::Null => "",
            Val::Date(date) => arena.print(date.exported()),
            _ => self.printed(arena),
        }
    }

    /// A few words for a message: `the number 7`, `null`, `an array`.
    pub fn describe(self) -> impl Display + Copy + Sync + 'a {
        Described(self)
    }
}

#[derive(Clone, Copy)]
struct Described<'a>(Val<'a>);

impl Display for Described<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            Val::Null | Val::Bool(_) => write!(f, "{}", self.0),
            Val::Int(..) | Val::Float(_) => write!(f, "the number {}", self.0),
            Val::Text(text) => write!(f, "the text {}", Quoted(text)),
            Val::Date(date) => write!(f, "the date {date}"),
            Val::Array(_) | Val::List(_) => f.write_str("an array"),
            Val::Selection(_) => f.write_str("an array of elements"),
            Val::Json(Json::Array(_)) => f.write_str("a JSON array"),
            Val::Json(Json::Object(_)) => f.write_str("a JSON object"),
            Val::Json(_) => f.write_str("a JSON value"),
            Val::Error(_) => f.write_str("an error"),
            Val::Object(object) => {
                write!(f, "a {}", object.type_name().rsplit('.').next().unwrap_or_default())
            }
            Val::Reconciled(_) => f.write_str("a cell"),
            Val::Part(part) => write!(f, "a {}", part.name()),
        }
    }
}

/// Text for a message: in quotes, cut short, and with whatever is invisible spelled out.
#[derive(Clone, Copy)]
pub struct Quoted<'a>(pub &'a str);

impl Quoted<'_> {
    const LONGEST: usize = 60;

    fn whole(self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for character in self.0.chars() {
            match character {
                '"' | '\\' | '\n' | '\r' | '\t' => write!(f, "{}", character.escape_default())?,
                _ if is_invisible(character) => write!(f, "{}", character.escape_unicode())?,
                _ => f.write_char(character)?,
            }
        }
        f.write_char('"')
    }
}

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0.char_indices().nth(Self::LONGEST) {
            Some((end, _)) => Quoted(&self.0[..end]).whole(f).and_then(|()| f.write_char('…')),
            None => self.whole(f),
        }
    }
}

/// Whether a terminal would act on a character: it is a control, breaks the line, or turns its direction.
pub fn drives_terminal(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Lines of a message, with whatever else a terminal would act on spelled out.
pub fn escape_controls(message: &str) -> String {
    let mut escaped = String::with_capacity(message.len());
    for character in message.chars() {
        if drives_terminal(character) && character != '\n' {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    escaped
}

pub(crate) fn is_invisible(character: char) -> bool {
    use unicode_general_category::{GeneralCategory, get_general_category};
    character.is_control()
        || character.is_whitespace() && character != ' '
        || get_general_category(character) == GeneralCategory::Format
}
