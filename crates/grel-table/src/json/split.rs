//! Finding where each object is, without parsing it.

use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// An object on each line.
    Lines,
    /// Objects one after another, each on any number of lines.
    Series,
    /// Objects in an array, each on any number of lines.
    Array,
}

pub(super) enum Next {
    Object(Range<usize>),
    /// An object starts here and goes on past the bytes at hand.
    Unfinished(usize),
    /// Something else starts here.
    Other(usize),
    End,
}

impl Layout {
    pub(super) fn of(start: &[u8]) -> Layout {
        let first_line = start.trim_ascii_start().split(|&byte| byte == b'\n' || byte == b'\r').next();
        match first_line.unwrap_or_default().trim_ascii_end() {
            [b'[', ..] => Layout::Array,
            line if object_length(line) == Some(line.len()) => Layout::Lines,
            _ => Layout::Series,
        }
    }

    /// What follows `from`.
    pub(super) fn next(self, bytes: &[u8], from: usize, is_last: bool) -> Next {
        let is_between = |byte: &&u8| match byte {
            b',' => self != Layout::Lines,
            b'[' | b']' => self == Layout::Array,
            _ => byte.is_ascii_whitespace(),
        };
        let start = from + bytes[from..].iter().take_while(is_between).count();
        let rest = &bytes[start..];
        let length = match rest.first() {
            None => return Next::End,
            Some(b'{') if self == Layout::Lines => match memchr::memchr2(b'\n', b'\r', rest) {
                None if is_last => Some(rest.len()),
                line_end => line_end,
            },
            Some(b'{') => object_length(rest),
            Some(_) => return Next::Other(start),
        };
        match length {
            Some(length) => Next::Object(start..start + length),
            None => Next::Unfinished(start),
        }
    }

    /// The objects of a piece.
    pub(super) fn objects(self, bytes: &[u8]) -> impl Iterator<Item = Range<usize>> {
        let mut from = 0;
        std::iter::from_fn(move || {
            let Next::Object(object) = self.next(bytes, from, true) else { return None };
            from = object.end;
            Some(object)
        })
    }
}

/// How many more brackets the bytes between two objects open than they close.
pub(super) fn depth_change(between: &[u8]) -> isize {
    between.iter().map(|&byte| isize::from(byte == b'[') - isize::from(byte == b']')).sum()
}

fn object_length(bytes: &[u8]) -> Option<usize> {
    let mut at = 0;
    let mut depth = 0_usize;
    loop {
        match bytes.get(at)? {
            b'"' => at += string_length(&bytes[at..])? - 1,
            b'{' => depth += 1,
            b'}' if depth <= 1 => return Some(at + 1),
            b'}' => depth -= 1,
            _ => {}
        }
        at += 1;
    }
}

/// The length of the string at the start, with its quotes.
pub(super) fn string_length(bytes: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        match bytes.get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}
