//! An open file, with its positions as the protocol counts them: in lines and UTF-16 units.

use std::ops::Range;
use std::sync::Arc;

use gen_lsp_types::{self as lsp, TextDocumentContentChangeEvent as Change};
use grel_eval::Diagnostic;
use grel_ide::{Context, File, Kind};
use line_index::{LineIndex, TextSize, WideEncoding, WideLineCol};
use lsp_server::Notification;

pub(super) struct Document {
    pub(super) uri: lsp::Uri,
    version: i32,
    pub(super) file: File,
    lines: LineIndex,
}

impl Document {
    pub(super) fn open(item: lsp::TextDocumentItem, context: Arc<Context>) -> Document {
        let is_named = item.uri.0.to_lowercase().ends_with(".grel");
        let is_grel = is_named
            || matches!(&item.language_id, lsp::LanguageKind::Custom(language) if language == "grel");
        let lines = lines_of(&item.text);
        let file = File::new(if is_grel { Kind::Expression } else { Kind::Json }, item.text, context);
        Document { uri: item.uri, version: item.version, file, lines }
    }

    pub(super) fn change(&mut self, version: i32, changes: Vec<Change>) {
        let mut text = self.file.text().to_owned();
        for change in changes {
            match change {
                Change::TextDocumentContentChangeWholeDocument(whole) => text = whole.text,
                Change::TextDocumentContentChangePartial(part) => {
                    text.replace_range(span(&text, &self.lines, part.range), &part.text);
                }
            }
            self.lines = lines_of(&text);
        }
        self.version = version;
        self.file.edit(text);
    }

    pub(super) fn offset(&self, position: lsp::Position) -> usize {
        offset(self.file.text(), &self.lines, position)
    }

    pub(super) fn span(&self, range: lsp::Range) -> Range<usize> {
        span(self.file.text(), &self.lines, range)
    }

    pub(super) fn range(&self, span: Range<usize>) -> lsp::Range {
        let position = |offset| {
            let place =
                self.lines.line_col(TextSize::new(self.file.text().floor_char_boundary(offset) as u32));
            let character = self.lines.to_wide(WideEncoding::Utf16, place).map_or(place.col, |wide| wide.col);
            lsp::Position { line: place.line, character }
        };
        lsp::Range { start: position(span.start), end: position(span.end) }
    }

    pub(super) fn edit(&self, span: Range<usize>, new_text: String) -> lsp::TextEdit {
        lsp::TextEdit { range: self.range(span), new_text }
    }

    pub(super) fn diagnostic(&self, diagnostic: &Diagnostic) -> lsp::Diagnostic {
        let severity = if diagnostic.is_error() {
            lsp::DiagnosticSeverity::Error
        } else {
            lsp::DiagnosticSeverity::Warning
        };
        let help = diagnostic.help.as_ref().map(|help| format!("\nhelp: {help}")).unwrap_or_default();
        lsp::Diagnostic {
            range: self.range(diagnostic.span.clone()),
            severity: Some(severity),
            code: Some(lsp::Code::String(diagnostic.name.into())),
            source: Some("grel".into()),
            message: lsp::Message::String(format!("{}{help}", diagnostic.message)),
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
        let params =
            lsp::PublishDiagnosticsParams { uri: self.uri.clone(), version: Some(self.version), diagnostics };
        Notification::new("textDocument/publishDiagnostics".into(), params)
    }
}

/// A lone CR ends a line in the protocol, but not in line-index.
fn lines_of(text: &str) -> LineIndex {
    LineIndex::new(&text.replace("\r\n", " \n").replace('\r', "\n"))
}

/// A position beyond its line is the end of that line, and one beyond the text is the end of the text.
fn offset(text: &str, lines: &LineIndex, position: lsp::Position) -> usize {
    let Some(line) = lines.line(position.line).map(Range::<usize>::from) else { return text.len() };
    let length = text[line.clone()].trim_end_matches(['\r', '\n']).len();
    let place =
        lines.to_utf8(WideEncoding::Utf16, WideLineCol { line: position.line, col: position.character });
    text.floor_char_boundary(line.start + place.map_or(length, |place| length.min(place.col as usize)))
}

fn span(text: &str, lines: &LineIndex, range: lsp::Range) -> Range<usize> {
    let [start, end] = [range.start, range.end].map(|position| offset(text, lines, position));
    start.min(end)..start.max(end)
}
