//! The modes inside tables and selection lists.

use super::open_elements::holds_only_table_parts;
use super::{Builder, Mode, TableRules};
use crate::document::Kind;
use crate::parse::tokens::Token::{End, EndOfText, Start, Text};
use crate::parse::tokens::{Tag, Token};

pub(super) fn is_table_part(name: &str) -> bool {
    matches!(name, "caption" | "col" | "colgroup" | "tbody" | "td" | "tfoot" | "th" | "thead" | "tr")
}

/// Whether a table's modes ignore this end tag, unless they have a rule for it.
fn is_structural(name: &str) -> bool {
    is_table_part(name) || matches!(name, "body" | "html")
}

const TABLE: &[&str] = &["table", "template", "html"];
const SECTION: &[&str] = &["tbody", "tfoot", "thead", "template", "html"];
const ROW: &[&str] = &["tr", "template", "html"];

impl<'a> Builder<'a> {
    pub(super) fn in_table(&mut self, token: Token<'a>) {
        match token {
            Text("\0", _) | EndOfText => {}
            // jsoup leaves stray text in the table, and forgets that it was CDATA.
            Text(text, _) if self.in_table_text || holds_only_table_parts(self.current().name) => {
                self.in_table_text = true;
                match token.is_blank() {
                    true => self.insert_leaf(Kind::Text, text),
                    false => self.foster(Text(text, Kind::Text)),
                }
            }
            Start(name, tag) if is_table_part(name) => {
                self.close_inside(TABLE);
                match name {
                    "caption" => self.enter_container(tag, Mode::InCaption),
                    "colgroup" => self.enter(tag, Mode::InColumnGroup),
                    "tbody" | "tfoot" | "thead" => self.enter(tag, Mode::InTableBody),
                    _ => {
                        self.imply_start(if name == "col" { "colgroup" } else { "tbody" });
                        self.process(token);
                    }
                }
            }
            Start("table", _) | End("table", _) if !self.in_table_scope("table") => {}
            Start("table", tag) => {
                let before = self.mode;
                self.close_and_reset("table");
                if self.mode == before { _ = self.insert(tag) } else { self.process(token) }
            }
            End("table", _) => self.close_and_reset("table"),
            Start("script" | "style" | "template", _) | End("template", _) => self.in_head(token),
            Start("input", tag) if is_hidden(tag) => _ = self.insert_closed(tag),
            Start("form", tag) => {
                if self.form.is_none() && self.find_open("template").is_none() {
                    self.form = Some(self.insert_closed(tag).id);
                }
            }
            End(name, _) if is_structural(name) => {}
            _ => self.foster(token),
        }
    }

    /// A tag that a fostered one implies ends the fostering early, as it does in jsoup.
    fn foster(&mut self, token: Token<'a>) {
        self.fostering = true;
        self.in_body(token);
        self.fostering = false;
    }

    pub(super) fn in_caption(&mut self, token: Token<'a>) {
        match token {
            End("caption", _) => _ = self.leave_container("caption", Mode::InTable),
            Start(name, _) | End(name @ "table", _) if is_table_part(name) || matches!(token, End(..)) => {
                if self.leave_container("caption", Mode::InTable) {
                    self.process(token);
                }
            }
            End(name, _) if is_structural(name) => {}
            _ => self.in_body(token),
        }
    }

    pub(super) fn in_column_group(&mut self, token: Token<'a>) {
        match token {
            Start("html", _) => self.in_body(token),
            Start("col", tag) => _ = self.insert_closed(tag),
            Start("template", _) | End("template", _) => self.in_head(token),
            _ if token.is_blank() => self.insert_text(token),
            _ if self.current().name != "colgroup" => {}
            End("colgroup", _) => self.leave(Mode::InTable),
            _ => {
                self.leave(Mode::InTable);
                self.process(token);
            }
        }
    }

    pub(super) fn in_table_body(&mut self, token: Token<'a>) {
        match token {
            Start("tr", tag) => {
                self.close_inside(SECTION);
                self.enter(tag, Mode::InRow);
            }
            Start("td" | "th", _) => {
                self.imply_start("tr");
                self.process(token);
            }
            Start("caption" | "col" | "colgroup" | "tbody" | "tfoot" | "thead", _) | End("table", _) => {
                if self.in_table_scope("tbody") || self.in_table_scope("thead") || self.in_scope("tfoot") {
                    self.close_inside(SECTION);
                    self.imply_end(self.current().name);
                    self.process(token);
                }
            }
            End(name @ ("tbody" | "tfoot" | "thead"), _) if self.in_table_scope(name) => {
                self.close_inside(SECTION);
                self.leave(Mode::InTable);
            }
            _ => self.in_table(token),
        }
    }

    pub(super) fn in_row(&mut self, token: Token<'a>) {
        match token {
            Start("td" | "th", tag) => {
                self.close_inside(ROW);
                self.enter_container(tag, Mode::InCell);
            }
            Start("caption" | "col" | "colgroup" | "tbody" | "tfoot" | "thead" | "tr", _)
            | End("table", _) => {
                if self.leave_row() {
                    self.process(token);
                }
            }
            // In jsoup the end of a section closes only the row.
            End(name @ ("tr" | "tbody" | "tfoot" | "thead"), _) if self.in_table_scope(name) => {
                if self.leave_row() && name != "tr" && self.table_rules == TableRules::Standard {
                    self.process(token);
                }
            }
            _ => self.in_table(token),
        }
    }

    fn leave_row(&mut self) -> bool {
        let is_open = self.in_table_scope("tr");
        if is_open {
            self.close_inside(ROW);
            self.leave(Mode::InTableBody);
        }
        is_open
    }

    pub(super) fn in_cell(&mut self, token: Token<'a>) {
        let ends_cell = match token {
            End(name @ ("td" | "th"), _) => {
                self.leave_container(name, Mode::InRow);
                // jsoup does so even for the end tag of the other kind of cell.
                if self.table_rules == TableRules::Jsoup {
                    self.mode = Mode::InRow;
                }
                false
            }
            End(name, _) if holds_only_table_parts(name) => self.in_table_scope(name),
            End(name, _) if is_structural(name) => false,
            Start(name, _) if is_table_part(name) => self.in_table_scope("td") || self.in_table_scope("th"),
            _ => return self.in_body(token),
        };
        if ends_cell {
            self.imply_end(if self.in_table_scope("td") { "td" } else { "th" });
            self.process(token);
        }
    }

    /// Opens a cell or a caption, which formatting from outside does not reach.
    fn enter_container(&mut self, tag: Tag<'a>, mode: Mode) {
        self.enter(tag, mode);
        self.formatting.push(None);
    }

    fn leave_container(&mut self, name: &str, mode: Mode) -> bool {
        let is_open = self.in_table_scope(name);
        if is_open {
            self.close(&[name]);
            self.clear_formatting();
            self.mode = mode;
        }
        is_open
    }

    fn close_and_reset(&mut self, name: &str) {
        self.close(&[name]);
        self.reset_mode();
    }

    pub(super) fn in_select(&mut self, token: Token<'a>) {
        let is_in_table = self.mode == Mode::InSelectInTable;
        let ends_list =
            |name| is_in_table && (name == "table" || is_table_part(name) && !name.starts_with("col"));
        let is_open =
            || self.nearest(usize::MAX, |name| !matches!(name, "optgroup" | "option")) == Some("select");
        match token {
            End(name, _) if ends_list(name) && !self.in_table_scope(name) => {}
            Start(name, _) | End(name, _) if ends_list(name) => {
                self.close_and_reset("select");
                self.process(token);
            }
            Start("input" | "keygen" | "textarea", _) if is_open() => {
                self.close_and_reset("select");
                self.process(token);
            }
            Start("select", _) | End("select", _) if is_open() => self.close_and_reset("select"),
            Start("html", _) => self.in_body(token),
            Start("script" | "template", _) | End("template", _) => self.in_head(token),
            Start(name @ ("option" | "optgroup"), tag) => {
                self.close_if_current("option");
                if name == "optgroup" {
                    self.close_if_current(name);
                }
                self.insert(tag);
            }
            End("optgroup", _) => {
                if matches!(self.open[..], [.., outer, _] if outer.name == "optgroup") {
                    self.close_if_current("option");
                }
                self.close_if_current("optgroup");
            }
            End("option", _) => _ = self.close_if_current("option"),
            Text(text, kind) if text != "\0" => self.insert_leaf(kind, text),
            _ => {}
        }
    }
}

fn is_hidden(input: Tag<'_>) -> bool {
    let kind = input.attributes.iter().find(|attribute| attribute.name == "type");
    kind.and_then(|kind| kind.value).is_some_and(|kind| kind.eq_ignore_ascii_case("hidden"))
}
