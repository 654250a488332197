//! The objects and lists of JSON that may be half typed, and where a position is among them.

use std::ops::Range;

pub(crate) struct Outline {
    /// In the order in which they open.
    pub(crate) nodes: Vec<Node>,
    pub(crate) spot: Spot,
}

/// An object or a list.
#[derive(Default)]
pub(crate) struct Node {
    pub(crate) parent: Option<usize>,
    /// The key that it stands under.
    pub(crate) key: Option<String>,
    pub(crate) is_list: bool,
    /// Empty if it is never closed.
    pub(crate) span: Range<usize>,
    /// Each key, with its value if that is a word. The key at the position counts as empty.
    pub(crate) members: Vec<(String, Option<String>)>,
}

/// The word at the position, which is empty if none is typed yet.
pub(crate) struct Spot {
    pub(crate) node: usize,
    pub(crate) slot: Slot,
    /// With any quotes.
    pub(crate) span: Range<usize>,
    pub(crate) has_colon: bool,
}

#[derive(PartialEq)]
pub(crate) enum Slot {
    Key,
    Value(String),
    Item,
}

impl Node {
    pub(crate) fn has(&self, key: &str) -> bool {
        self.members.iter().any(|member| member.0 == key)
    }

    pub(crate) fn get(&self, key: &str) -> Option<&str> {
        self.members.iter().rfind(|member| member.0 == key)?.1.as_deref()
    }
}

impl Outline {
    /// `None` where no key or value can stand.
    pub(crate) fn new(text: &str, offset: usize) -> Option<Outline> {
        let (tokens, here) = tokens(text, offset);
        let spelling = |index: usize| tokens.get(index).map_or("", |span| &text[span.clone()]);
        let mut nodes = Vec::<Node>::new();
        let mut open = Vec::<usize>::new();
        let mut spot = None;
        for (index, span) in tokens.iter().enumerate() {
            let before = spelling(index.wrapping_sub(1));
            let has_colon = spelling(index + 1) == ":";
            let object = open.last().copied().filter(|&node| !nodes[node].is_list);
            let key =
                object.filter(|_| before == ":").and_then(|node| Some(nodes[node].members.last()?.0.clone()));
            match spelling(index) {
                "," | ":" => {}
                bracket @ ("{" | "[") => {
                    // An object cannot stand where a key must, so the one before it lacks its end.
                    if object.is_some() && key.is_none() && bracket == "{" {
                        open.pop();
                    }
                    let parent = open.last().copied();
                    let span = span.start..span.start;
                    open.push(nodes.len());
                    nodes.push(Node { parent, key, is_list: bracket == "[", span, members: Vec::new() });
                }
                bracket @ ("}" | "]") => {
                    let closed = std::iter::from_fn(|| open.pop())
                        .find(|&node| nodes[node].is_list == (bracket == "]"));
                    closed.inspect(|&node| nodes[node].span.end = span.end);
                }
                word => {
                    let Some(&node) = open.last() else { continue };
                    let slot = match key {
                        _ if object.is_none() => Slot::Item,
                        Some(key) if !has_colon => Slot::Value(key),
                        _ => Slot::Key,
                    };
                    match (&slot, &mut nodes[node].members) {
                        (Slot::Key, members) if here == Some(index) => members.push(Default::default()),
                        (Slot::Key, members) => members.push((unquoted(word), None)),
                        (Slot::Value(_), members) => {
                            _ = members.last_mut().map(|last| last.1 = Some(unquoted(word)))
                        }
                        _ => {}
                    }
                    if here == Some(index) && (!word.is_empty() || matches!(before, "{" | "[" | "," | ":")) {
                        spot = Some(Spot { node, slot, span: span.clone(), has_colon });
                    }
                }
            }
        }
        Some(Outline { nodes, spot: spot? })
    }

    /// The nodes round the position, the outermost first.
    pub(crate) fn path(&self) -> Vec<&Node> {
        let nodes =
            std::iter::successors(Some(&self.nodes[self.spot.node]), |node| Some(&self.nodes[node.parent?]));
        let mut path: Vec<_> = nodes.collect();
        path.reverse();
        path
    }
}

/// What a word means, even if its last quote is missing.
pub(crate) fn unquoted(word: &str) -> String {
    let parsed = serde_json::from_str(word).or_else(|_| serde_json::from_str(&format!("{word}\"")));
    parsed.unwrap_or_else(|_| word.trim_matches('"').into())
}

/// The marks and words, and which word is at `offset`. Between tokens that is an empty one, and in a comment none.
fn tokens(text: &str, offset: usize) -> (Vec<Range<usize>>, Option<usize>) {
    let is_mark = |character| "{}[],:".contains(character);
    let mut tokens = Vec::new();
    let mut here = None;
    let mut start = 0;
    loop {
        let rest = &text[start..];
        let first = rest.chars().next();
        let is_blank = |character: char| character.is_whitespace() || character == '\u{FEFF}';
        if start == offset && here.is_none() && first.is_none_or(|first| is_mark(first) || is_blank(first)) {
            here = Some(tokens.len());
            tokens.push(start..start);
        }
        let Some(first) = first else { return (tokens, here) };
        if is_blank(first) {
            start += first.len_utf8();
        } else if rest.starts_with("//") {
            start += rest.find(['\n', '\r']).unwrap_or(rest.len());
        } else if rest.starts_with("/*") {
            start += rest.find("*/").map_or(rest.len(), |end| end + 2);
        } else if is_mark(first) {
            tokens.push(start..start + 1);
            start += 1;
        } else {
            let ends_word = |character| is_mark(character) || is_blank(character) || character == '"';
            let (length, is_open) = match first {
                '"' => string(rest, offset.checked_sub(start)),
                _ => (rest.find(ends_word).unwrap_or(rest.len()), true),
            };
            if here.is_none() && (start..start + length + usize::from(is_open)).contains(&offset) {
                here = Some(tokens.len());
            }
            tokens.push(start..start + length);
            start += length;
        }
    }
}

/// The length of the string that starts `text`, and whether its last quote is missing. It then ends at the cursor, or
/// else with its line.
fn string(text: &str, cursor: Option<usize>) -> (usize, bool) {
    let mut is_escaped = true;
    let stop = text.find(|character| {
        let stops = matches!(character, '\n' | '\r') || character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        stops
    });
    let stop = stop.unwrap_or(text.len());
    let after = text[stop..].strip_prefix('"');
    // A quote that was just typed may have paired with the first one of a later word.
    let is_own = |after: &str| !after.starts_with(|next: char| next.is_alphanumeric());
    match (cursor.filter(|cursor| (1..=stop).contains(cursor)), after) {
        (Some(cursor), after) if !after.is_some_and(is_own) => (cursor, true),
        (_, Some(_)) => (stop + 1, false),
        (_, None) => (stop, true),
    }
}
