//! The modes round the body: the doctype, the head, templates, frames, and what follows `</body>`.

use super::{Builder, Mode, Open};
use crate::attributes;
use crate::document::{Document, Kind, Syntax};
use crate::parse::tokens::Token::{End, EndOfText, Start, Text};
use crate::parse::tokens::{Tag, Token};
use crate::print::Printer;

/// Whether an element is read by the head's rules wherever it stands.
pub(super) fn belongs_in_head(name: &str) -> bool {
    matches!(name, "base" | "basefont" | "bgsound" | "command" | "link" | "meta")
        || matches!(name, "noframes" | "script" | "style" | "template" | "title")
}

impl<'a> Builder<'a> {
    pub(super) fn initial(&mut self, token: Token<'a>) {
        match token {
            Token::Doctype(doctype) => {
                self.insert_leaf(Kind::Doctype, doctype.printed(Syntax::Html, self.arena));
                self.quirks = !doctype.is_well_formed;
                self.mode = Mode::BeforeHtml;
            }
            _ if token.is_blank() => {}
            _ => self.process_in(Mode::BeforeHtml, token),
        }
    }

    pub(super) fn before_html(&mut self, token: Token<'a>) {
        match token {
            Start("html", tag) => self.enter(tag, Mode::BeforeHead),
            End(name, _) if !matches!(name, "body" | "br" | "head" | "html") => {}
            _ if token.is_blank() => self.insert_text(token),
            _ => {
                self.insert(Tag::named("html"));
                self.process_in(Mode::BeforeHead, token);
            }
        }
    }

    pub(super) fn before_head(&mut self, token: Token<'a>) {
        match token {
            Start("html", _) => self.in_body(token),
            Start("head", tag) => (self.head, self.mode) = (Some(self.insert(tag)), Mode::InHead),
            End(name, _) if !matches!(name, "body" | "br" | "head" | "html") => {}
            _ if token.is_blank() => self.insert_text(token),
            _ => {
                self.imply_start("head");
                self.process(token);
            }
        }
    }

    pub(super) fn in_head(&mut self, token: Token<'a>) {
        match token {
            Start("html", _) => self.in_body(token),
            Start("head", _) => {}
            Start("noscript", tag) => self.enter(tag, Mode::InHeadNoscript),
            Start("noframes" | "script" | "style" | "title", tag) => self.insert_with_raw_text(tag),
            Start("template", tag) => {
                self.enter(tag, Mode::InTemplate);
                self.formatting.push(None);
                self.template_modes.push(Mode::InTemplate);
                self.frameset_allowed = false;
            }
            Start(name, tag) if belongs_in_head(name) => {
                self.insert_closed(tag);
                if name == "base" && self.draft.base.is_empty() {
                    let link = attributes::find(tag.attributes.iter().copied(), "href");
                    self.draft.base =
                        link.and_then(|link| attributes::resolve("", link, self.arena)).unwrap_or("");
                }
            }
            End("head", _) => self.leave(Mode::AfterHead),
            End("template", _) => _ = self.close_template(),
            End(name, _) if !matches!(name, "body" | "br" | "html") => {}
            _ if token.is_blank() => self.insert_text(token),
            _ => {
                self.leave(Mode::AfterHead);
                self.process(token);
            }
        }
    }

    /// What does not belong here, such as a tracking image, jsoup keeps as text.
    pub(super) fn in_head_noscript(&mut self, token: Token<'a>) {
        let mut printer = Printer::new(Syntax::Html);
        match token {
            Start("html", _) => return self.in_body(token),
            Start("basefont" | "bgsound" | "link" | "meta" | "noframes" | "style", _) => {
                return self.in_head(token);
            }
            End("noscript", _) => return self.leave(Mode::InHead),
            End("br", spelling) => printer.push(&["</", spelling, ">"]),
            Start("head" | "noscript", _) | End(..) => return,
            Start(_, tag) => {
                printer.push(&["<", tag.spelling, if tag.attributes.is_empty() { "" } else { " " }]);
                tag.attributes.iter().for_each(|&attribute| printer.attribute(attribute));
                printer.push(&[">"]);
            }
            Text(text, Kind::CData) if !token.is_blank() => printer.push(&["<![CDATA[", text, "]]>"]),
            Text(..) => return self.insert_text(token),
            _ => {}
        }
        self.insert_leaf(Kind::Text, self.arena.copy(&printer.out));
    }

    pub(super) fn after_head(&mut self, token: Token<'a>) {
        match token {
            Start("html", _) => self.in_body(token),
            Start("head", _) => {}
            Start("body", tag) => {
                self.enter(tag, Mode::InBody);
                self.frameset_allowed = false;
            }
            Start("frameset", tag) => self.enter(tag, Mode::InFrameset),
            Start(name, _) if belongs_in_head(name) => {
                let Some(head) = self.head else { return };
                self.open.push(head);
                self.in_head(token);
                self.remove_open(head.id);
            }
            End("template", _) => self.in_head(token),
            End(name, _) if !matches!(name, "body" | "br" | "html") => {}
            _ if token.is_blank() => self.insert_text(token),
            _ => {
                self.enter(Tag::named("body"), Mode::InBody);
                self.frameset_allowed = true;
                self.process(token);
            }
        }
    }

    pub(super) fn in_template(&mut self, token: Token<'a>) {
        match token {
            Start(name, _) if belongs_in_head(name) && name != "command" => self.in_head(token),
            Start(name, _) => {
                let mode = match name {
                    "caption" | "colgroup" | "tbody" | "tfoot" | "thead" => Mode::InTable,
                    "col" => Mode::InColumnGroup,
                    "tr" => Mode::InTableBody,
                    "td" | "th" => Mode::InRow,
                    _ => Mode::InBody,
                };
                self.template_modes.pop();
                self.template_modes.push(mode);
                self.process_in(mode, token);
            }
            End("template", _) => self.in_head(token),
            End(..) => {}
            EndOfText => {
                if self.close_template() && self.mode != Mode::InTemplate && self.template_modes.len() < 12 {
                    self.process(token);
                }
            }
            _ => self.in_body(token),
        }
    }

    fn close_template(&mut self) -> bool {
        let is_open = self.find_open("template").is_some();
        if is_open {
            self.close(&["template"]);
            self.clear_formatting();
            self.template_modes.pop();
            self.reset_mode();
        }
        is_open
    }

    /// jsoup really closes the body and the `html` element, so white space after them stays outside.
    pub(super) fn after_body(&mut self, token: Token<'a>) {
        match token {
            Start("html", _) => self.in_body(token),
            End("html", _) if self.mode == Mode::AfterBody => {
                if self.find_open("html").is_some() {
                    self.close(&["html"]);
                }
                self.mode = Mode::AfterAfterBody;
            }
            EndOfText => {}
            _ if token.is_blank() => self.insert_text(token),
            _ => {
                if self.find_open("body").is_none() {
                    self.body = self.body.or_else(|| self.find_body());
                    self.open.extend(self.body);
                }
                self.process_in(Mode::InBody, token);
            }
        }
    }

    fn find_body(&self) -> Option<Open<'a>> {
        let html = self.draft.child_named(Document::ROOT, "html")?;
        Some(Open::new(self.draft.child_named(html, "body")?, "body"))
    }

    pub(super) fn with_frames(&mut self, token: Token<'a>) {
        match (self.mode, token) {
            (_, Start("html", _)) => self.in_body(token),
            (_, Start("noframes", _)) => self.in_head(token),
            (Mode::InFrameset, Start("frameset", tag)) => _ = self.insert(tag),
            (Mode::InFrameset, Start("frame", tag)) => _ = self.insert_closed(tag),
            (Mode::InFrameset, End("frameset", _)) if self.current().name != "html" => {
                self.open.pop();
                if self.current().name != "frameset" {
                    self.mode = Mode::AfterFrameset;
                }
            }
            (Mode::AfterFrameset, End("html", _)) => self.mode = Mode::AfterAfterFrameset,
            (Mode::AfterAfterFrameset, _) if token.is_blank() => self.in_body(token),
            _ if token.is_blank() => self.insert_text(token),
            _ => {}
        }
    }

    /// Opens an element whose content has a mode of its own.
    pub(super) fn enter(&mut self, tag: Tag<'a>, mode: Mode) {
        self.insert(tag);
        self.mode = mode;
    }

    /// Closes the current element, for the mode outside it.
    pub(super) fn leave(&mut self, mode: Mode) {
        self.open.pop();
        self.mode = mode;
    }
}
