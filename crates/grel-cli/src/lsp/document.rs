//! An open file, with its positions as the protocol counts them: in lines, and in the units that the editor chose.

use std::ops::Range;
use std::sync::Arc;

use gen_lsp_types::{self as lsp, TextDocumentContentChangeEvent as Change};
use grel_eval::Diagnostic;
use grel_ide::{Context, File, Kind};
use line_index::{LineIndex, TextSize, WideLineCol};
use lsp_server::Notification;
use serde_json::{Value, json};

use super::client::{Client, Encoding};
use super::settings::SETTINGS;
use super::uri::Key;

pub(super) struct Document {
    /// The file's address, as the editor spelt it.
    pub(super) uri: lsp::Uri,
    pub(super) client: Arc<Client>,
    version: i32,
    pub(super) file: File,
    lines: LineIndex,
}

impl Document {
    pub(super) fn open(item: lsp::TextDocumentItem, context: Arc<Context>, client: Arc<Client>) -> Document {
        let is_grel = Key::of(&item.uri.0).is_grel()
            || matches!(&item.language_id, lsp::LanguageKind::Custom(language) if language == "grel");
        let lines = lines_of(&item.text);
        let file = File::new(if is_grel { Kind::Expression } else { Kind::Json }, item.text, context);
        Document { uri: item.uri, client, version: item.version, file, lines }
    }

    pub(super) fn change(&mut self, version: i32, changes: Vec<Change>) {
        let mut text = self.file.text().to_owned();
        for change in changes {
            match change {
                Change::TextDocumentContentChangeWholeDocument(whole) => text = whole.text,
                Change::TextDocumentContentChangePartial(part) => {
                    for end in [part.range.start, part.range.end] {
                        self.split_surrogate_pair(&mut text, end);
                    }
                    text.replace_range(self.span_in(&text, part.range), &part.text);
                }
            }
            self.lines = lines_of(&text);
        }
        self.version = version;
        self.file.edit(text);
    }

    /// An edit may begin or end between the two UTF-16 units of a character. Each half then keeps its place.
    fn split_surrogate_pair(&mut self, text: &mut String, position: lsp::Position) {
        let start = self.offset_in(text, position);
        if self.client.encoding == Encoding::Utf16
            && text[start..].starts_with(|character: char| character.len_utf16() == 2)
            && self.position(start) != position
        {
            text.replace_range(start..start + 4, "\u{FFFD}\u{FFFD}");
            self.lines = lines_of(text);
        }
    }

    pub(super) fn offset(&self, position: lsp::Position) -> usize {
        self.offset_in(self.file.text(), position)
    }

    /// A position beyond its line is the end of that line, and one beyond the text is the end of the text.
    fn offset_in(&self, text: &str, lsp::Position { line, character }: lsp::Position) -> usize {
        let Some(whole) = self.lines.line(line).map(Range::<usize>::from) else { return text.len() };
        let length = text[whole.clone()].trim_end_matches(['\r', '\n']).len();
        let column = match self.client.encoding.wide() {
            Some(wide) => {
                let place = self.lines.to_utf8(wide, WideLineCol { line, col: character });
                place.map_or(u32::MAX, |place| place.col)
            }
            None => character,
        };
        text.floor_char_boundary(whole.start + length.min(column as usize))
    }

    pub(super) fn span(&self, range: lsp::Range) -> Range<usize> {
        self.span_in(self.file.text(), range)
    }

    fn span_in(&self, text: &str, range: lsp::Range) -> Range<usize> {
        let start = self.offset_in(text, range.start);
        let end = self.offset_in(text, range.end);
        start.min(end)..start.max(end)
    }

    fn position(&self, offset: usize) -> lsp::Position {
        let place = self.lines.line_col(TextSize::new(offset as u32));
        let wide = self.client.encoding.wide().and_then(|wide| self.lines.to_wide(wide, place));
        lsp::Position { line: place.line, character: wide.map_or(place.col, |wide| wide.col) }
    }

    pub(super) fn range(&self, span: Range<usize>) -> lsp::Range {
        let position = |offset| self.position(self.file.text().floor_char_boundary(offset));
        lsp::Range { start: position(span.start), end: position(span.end) }
    }

    pub(super) fn edit(&self, span: Range<usize>, new_text: String) -> lsp::TextEdit {
        lsp::TextEdit { range: self.range(span), new_text }
    }

    /// Edits of this file, with its version if the editor takes one, so that the editor can refuse an edit of older text.
    pub(super) fn workspace_edit(&self, edits: &[lsp::TextEdit]) -> Value {
        if self.client.takes_document_changes {
            let document = json!({"uri": self.uri, "version": self.version});
            json!({"documentChanges": [{"textDocument": document, "edits": edits}]})
        } else {
            json!({"changes": {&self.uri.0: edits}})
        }
    }

    pub(super) fn diagnostic(&self, diagnostic: &Diagnostic) -> lsp::Diagnostic {
        let diagnostic = diagnostic.worded(SETTINGS);
        let severity = if diagnostic.is_error() {
            lsp::DiagnosticSeverity::Error
        } else {
            lsp::DiagnosticSeverity::Warning
        };
        let help = diagnostic.help.as_ref().map(|help| format!("\nhelp: {help}")).unwrap_or_default();
        let mut tags = None;
        if self.client.takes_unnecessary_tag && diagnostic.name == "ignored-text" {
            tags = Some(vec![lsp::DiagnosticTag::Unnecessary]);
        }
        lsp::Diagnostic {
            range: self.range(diagnostic.span.clone()),
            severity: Some(severity),
            code: Some(lsp::Code::String(diagnostic.name.into())),
            source: Some("grel".into()),
            message: lsp::Message::String(format!("{}{help}", diagnostic.message)),
            tags,
            ..lsp::Diagnostic::default()
        }
    }

    /// Tells the editor what is wrong with the file now.
    pub(super) fn publication(&self) -> Notification {
        self.publish(
            self.file.diagnostics().iter().map(|finding| self.diagnostic(&finding.diagnostic)).collect(),
        )
    }

    pub(super) fn publish(&self, diagnostics: Vec<lsp::Diagnostic>) -> Notification {
        let version = if self.client.takes_diagnostic_versions { Some(self.version) } else { None };
        let params = lsp::PublishDiagnosticsParams { uri: self.uri.clone(), version, diagnostics };
        Notification::new("textDocument/publishDiagnostics".into(), params)
    }
}

/// A lone CR ends a line in the protocol, but not in line-index.
fn lines_of(text: &str) -> LineIndex {
    LineIndex::new(&text.replace("\r\n", " \n").replace('\r', "\n"))
}
