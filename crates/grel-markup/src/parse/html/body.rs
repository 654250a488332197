//! The rules inside the body.

use super::formatting::is_formatting;
use super::open_elements::{HEADINGS, is_special, with_value};
use super::outline::belongs_in_head;
use super::tables::is_table_part;
use super::{Builder, Mode};
use crate::attributes::{self, Attribute};
use crate::document::Kind;
use crate::layout::Layout;
use crate::parse::SEARCH_DEPTH;
use crate::parse::tokens::{Tag, Token};

/// Whether a document that starts with this tag has it as the first thing in its body.
pub(crate) fn can_open_body(name: &str) -> bool {
    !belongs_in_head(name)
        && !is_table_part(name)
        && !matches!(name, "html" | "head" | "body" | "noscript" | "frameset" | "frame" | "rp" | "rt")
}

/// Whether an element does no more than end the paragraph before it.
fn is_plain_block(name: &str) -> bool {
    matches!(name, "address" | "article" | "aside" | "blockquote" | "center" | "details" | "dir" | "div")
        || matches!(name, "dl" | "fieldset" | "figcaption" | "figure" | "footer" | "header" | "hgroup")
        || matches!(name, "menu" | "nav" | "ol" | "p" | "section" | "summary" | "ul")
}

impl<'a> Builder<'a> {
    pub(super) fn in_body(&mut self, token: Token<'a>) {
        match token {
            Token::Text("\0", _) => {}
            Token::Text(..) => {
                self.reopen_formatting();
                self.insert_text(token);
                self.frameset_allowed = self.frameset_allowed && token.is_blank();
            }
            Token::Start(name, _) if belongs_in_head(name) => self.in_head(token),
            Token::Start(_, tag) => self.start_in_body(tag),
            Token::End("template", _) => self.in_head(token),
            Token::End(name, _) => self.end_in_body(name),
            Token::EndOfText if !self.template_modes.is_empty() => self.in_template(token),
            _ => {}
        }
    }

    fn start_in_body(&mut self, tag: Tag<'a>) {
        self.frameset_allowed = self.frameset_allowed && !rules_out_frames(tag);
        match tag.name {
            name if is_plain_block(name) => self.insert_block(tag),
            name if is_formatting(name) => self.start_formatting(tag),
            name if is_table_part(name) || matches!(name, "frame" | "head") => {}
            name if HEADINGS.contains(&name) => {
                self.end_paragraph();
                self.open.pop_if(|element| HEADINGS.contains(&element.name));
                self.insert(tag);
            }
            "li" => self.insert_item(tag, &["li"], self.open.len().saturating_sub(1)),
            "dd" | "dt" => self.insert_item(tag, &["dd", "dt"], 25),
            "pre" | "listing" => {
                self.insert_block(tag);
                self.tokens.skip("\n");
            }
            "table" => {
                if !self.quirks {
                    self.end_paragraph();
                }
                self.enter(tag, Mode::InTable);
            }
            "area" | "br" | "embed" | "img" | "input" | "keygen" | "wbr" => {
                self.reopen_formatting();
                self.insert_closed(tag);
            }
            "hr" => {
                self.end_paragraph();
                self.insert_closed(tag);
            }
            "param" | "source" | "track" => _ = self.insert_closed(tag),
            "html" | "body" | "frameset" => self.start_misplaced(tag),
            "form" => self.start_form(tag),
            "button" if self.in_scope("button") => {
                self.imply_end("button");
                self.process(Token::Start(tag.name, tag));
            }
            "select" => {
                self.insert_inline(tag);
                self.mode = match self.mode {
                    mode if tag.self_closing => mode,
                    Mode::InTable | Mode::InCaption | Mode::InTableBody | Mode::InRow | Mode::InCell => {
                        Mode::InSelectInTable
                    }
                    _ => Mode::InSelect,
                };
            }
            "optgroup" | "option" => {
                if self.current().name == "option" {
                    self.imply_end("option");
                }
                self.insert_inline(tag);
            }
            "applet" | "marquee" | "object" => {
                self.insert_inline(tag);
                self.formatting.push(None);
            }
            "rp" | "rt" if !self.in_scope("ruby") => {}
            "rp" | "rt" => {
                self.close_inside(&["ruby"]);
                self.insert(tag);
            }
            "iframe" | "noembed" | "textarea" => self.insert_with_raw_text(tag),
            "xmp" => {
                self.end_paragraph();
                self.reopen_formatting();
                self.insert_with_raw_text(tag);
            }
            "plaintext" => {
                self.insert_block(tag);
                self.tokens.is_plain_text = true;
            }
            "image" if self.find_open("svg").is_none() => {
                self.process(Token::Start("img", Tag { name: "img", spelling: "img", ..tag }));
            }
            "isindex" => self.insert_search_form(tag),
            name if Layout::of(name).is_some() => self.insert_inline(tag),
            _ => _ = self.insert(tag),
        }
    }

    fn end_in_body(&mut self, name: &'a str) {
        match name {
            "p" if !self.in_scope_within(&["p"], &["button"]) => {
                self.imply_start("p");
                self.imply_end("p");
            }
            "br" => self.imply_start("br"),
            "body" | "html" if !self.in_scope("body") => {}
            "body" | "html" => {
                self.end_inline("body");
                self.mode = Mode::AfterBody;
                if name == "html" {
                    self.imply_end("html");
                }
            }
            "form" if self.find_open("template").is_none() => self.end_form(),
            "li" => self.close_in_scope(&["li"], &["ol", "ul"]),
            "button" | "dd" | "dt" | "form" | "listing" | "pre" => self.close_in_scope(&[name], &[]),
            // jsoup looks for an element called "name" here.
            "applet" | "marquee" | "object" if self.in_scope("name") || !self.in_scope(name) => {}
            "applet" | "marquee" | "object" => {
                self.close(&[name]);
                self.clear_formatting();
            }
            _ if is_plain_block(name) => self.close_in_scope(&[name], &[]),
            _ if HEADINGS.contains(&name) => self.close_in_scope(HEADINGS, &[]),
            _ if is_formatting(name) => self.end_formatting(name),
            _ => self.end_inline(name),
        }
    }

    fn insert_block(&mut self, tag: Tag<'a>) {
        self.end_paragraph();
        self.insert(tag);
    }

    fn insert_inline(&mut self, tag: Tag<'a>) {
        self.reopen_formatting();
        self.insert(tag);
    }

    /// An item of a list ends the one before it, if that is among the innermost `depth` elements.
    fn insert_item(&mut self, tag: Tag<'a>, items: &[&str], depth: usize) {
        let nearest =
            self.nearest(depth, |name| is_special(name) && !matches!(name, "address" | "div" | "p"));
        if let Some(item) = nearest.filter(|name| items.contains(name)) {
            self.imply_end(item);
        }
        self.insert_block(tag);
    }

    fn end_paragraph(&mut self) {
        if self.in_scope_within(&["p"], &["button"]) {
            self.imply_end("p");
        }
    }

    fn close_in_scope(&mut self, names: &[&str], fences: &[&str]) {
        if self.in_scope_within(names, fences) {
            self.close(names);
        }
    }

    pub(super) fn end_inline(&mut self, wanted: &str) {
        let nearest = self.nearest(SEARCH_DEPTH, |name| name == wanted || is_special(name));
        if nearest == Some(wanted) {
            self.close(&[wanted]);
        }
    }

    /// A start tag that belongs before the body's content.
    fn start_misplaced(&mut self, tag: Tag<'a>) {
        let is_in_body = self.open.len() == 2 || self.open.get(1).is_some_and(|second| second.name == "body");
        let is_in_template = self.find_open("template").is_some();
        let receiver = match tag.name {
            "html" if !is_in_template => self.open.first().copied(),
            "body" if is_in_body && !is_in_template => {
                self.frameset_allowed = false;
                self.find_open("body")
            }
            "frameset" if is_in_body && self.frameset_allowed => {
                self.draft.detach(self.open[1].id);
                self.open.truncate(1);
                return self.enter(tag, Mode::InFrameset);
            }
            _ => None,
        };
        if let Some(receiver) = receiver {
            self.merge_attributes(receiver.id, tag);
        }
    }

    fn start_form(&mut self, tag: Tag<'a>) {
        if self.form.is_none() || self.find_open("template").is_some() {
            self.close_in_scope(&["p"], &["button"]);
            let form = self.insert_closed(tag);
            self.open.push(form);
            if self.find_open("template").is_none() {
                self.form = Some(form.id);
            }
        }
    }

    fn end_form(&mut self) {
        if let Some(form) = self.form.take().filter(|_| self.in_scope("form")) {
            let ends_by_itself = ["dd", "dt", "li", "optgroup", "option", "p", "rb", "rp", "rt", "rtc"];
            while self.open.pop_if(|element| ends_by_itself.contains(&element.name)).is_some() {}
            self.remove_open(form);
        }
    }

    /// The obsolete `<isindex>` stands for a form with one field.
    fn insert_search_form(&mut self, tag: Tag<'a>) {
        if self.form.is_some() {
            return;
        }
        let arena = self.arena;
        let all = || tag.attributes.iter().map(with_value);
        let own = |name| all().find(|attribute| attribute.name == name);
        let form = Tag { attributes: arena.list(own("action")), ..Tag::named("form") };
        // Of repeated attributes, the first gives the place and the last the value.
        let others = tag.without_repeats(arena).attributes.iter().map(|first| first.name);
        let others = others.filter(|name| !matches!(*name, "action" | "name" | "prompt"));
        let others = others.filter_map(|name| all().rfind(|last| last.name == name));
        let name = Attribute { name: "name", value: Some("isindex") };
        let input = Tag { attributes: arena.list(others.chain([name])), ..Tag::named("input") };
        let prompt = own("prompt").and_then(|prompt| prompt.value);
        let tokens = [
            Token::Start("form", form),
            Token::Start("hr", Tag::named("hr")),
            Token::Start("label", Tag::named("label")),
            Token::Text(prompt.unwrap_or("This is a searchable index. Enter search keywords: "), Kind::Text),
            Token::Start("input", input),
            Token::End("label", "label"),
            Token::Start("hr", Tag::named("hr")),
            Token::End("form", "form"),
        ];
        tokens.into_iter().for_each(|token| self.process(token));
    }
}

/// Whether a tag is content that a `<frameset>` may no longer replace.
fn rules_out_frames(tag: Tag<'_>) -> bool {
    let kind = || attributes::find(tag.attributes.iter().copied(), "type").unwrap_or_default();
    match tag.name {
        "input" => !kind().eq_ignore_ascii_case("hidden"),
        "textarea" => !tag.self_closing,
        "applet" | "area" | "br" | "button" | "dd" | "dt" | "embed" | "hr" | "iframe" | "img" | "keygen"
        | "li" | "listing" | "marquee" | "object" | "pre" | "select" | "table" | "wbr" | "xmp" => true,
        _ => false,
    }
}
