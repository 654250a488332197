//! Lenient XML: HTML's tokens and entities, with no rules about which element goes where.

use grel_java::string::trim;
use grel_value::internal::{Arena, Fault};

use super::draft::Draft;
use super::tokens::{Token, Tokenizer};
use super::{SEARCH_DEPTH, find_last};
use crate::document::{Document, Kind, NodeId, Syntax, check_depth};
use crate::print::Printer;

pub(super) fn parse<'a>(text: &'a str, arena: &'a Arena) -> Result<Draft<'a>, Fault<'a>> {
    let mut tokens = Tokenizer::new(text, arena);
    let mut draft = Draft::new(arena);
    let mut open: Vec<(NodeId, &str)> = Vec::new();
    loop {
        arena.spend(1 + open.len().min(SEARCH_DEPTH) / 32)?;
        let parent = open.last().map_or(Document::ROOT, |&(id, _)| id);
        match tokens.next() {
            Token::Start(_, tag) => {
                let element = draft.create(Kind::Element, tag.without_repeats(arena));
                draft.append(parent, element);
                if tag.self_closing {
                    draft.self_closed.insert(tag.spelling);
                } else {
                    open.push((element, trim(tag.spelling)));
                    check_depth(open.len(), arena)?;
                }
            }
            Token::End(_, spelling) => {
                let start = find_last(&open, SEARCH_DEPTH, |&(_, name)| name == trim(spelling));
                open.truncate(start.unwrap_or(open.len()));
            }
            Token::Text(text, kind) => draft.append_leaf(parent, kind, text),
            Token::Comment { text, is_bogus } => match is_bogus.then(|| declaration(text, arena)).flatten() {
                Some(declaration) => draft.append_leaf(parent, Kind::Declaration, declaration),
                None => draft.append_leaf(parent, Kind::Comment, text),
            },
            Token::Doctype(doctype) => {
                draft.append_leaf(parent, Kind::Doctype, doctype.printed(Syntax::Xml, arena));
            }
            Token::EndOfText => return Ok(draft),
        }
    }
}

/// `?xml version='1.0'?` as it prints. jsoup reads the inside as a tag in an HTML body.
fn declaration<'a>(text: &'a str, arena: &'a Arena) -> Option<&'a str> {
    let mark = ["?", "!"].into_iter().find(|mark| text.starts_with(mark))?;
    let (last, _) = text.char_indices().next_back()?;
    let inside = text.get(1..last)?;
    let mut tokens = Tokenizer::new(arena.print(format_args!("<{inside}>")), arena);
    let (name, tag) = loop {
        match tokens.next() {
            Token::Start(name, tag) => break (name, tag),
            Token::EndOfText => return None,
            _ => {}
        }
    };
    if !super::html::can_open_body(name) {
        return None;
    }
    let mut printer = Printer::new(Syntax::Xml);
    printer.push(&["<", mark, trim(tag.spelling)]);
    for attribute in tag.without_repeats(arena).attributes {
        printer.push(&[" ", attribute.name]);
        attribute.value.into_iter().filter(|value| !value.is_empty()).for_each(|value| printer.value(value));
    }
    printer.push(&[mark, ">"]);
    Some(arena.copy(&printer.out))
}
