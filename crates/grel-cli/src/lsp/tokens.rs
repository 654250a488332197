//! Semantic tokens, of the types that the editor knows.

use gen_lsp_types as lsp;
use grel_ide::HighlightKind;

use super::client::Client;
use super::document::Document;

const TYPES: [(HighlightKind, &str); 10] = [
    (HighlightKind::Keyword, "keyword"),
    (HighlightKind::Function, "function"),
    (HighlightKind::Variable, "variable"),
    (HighlightKind::Local, "parameter"),
    (HighlightKind::Field, "property"),
    (HighlightKind::Text, "string"),
    (HighlightKind::Number, "number"),
    (HighlightKind::Regex, "regexp"),
    (HighlightKind::Operator, "operator"),
    (HighlightKind::Ignored, "comment"),
];

/// A token's type is a place in this list.
pub(super) fn legend(client: &Client) -> impl Iterator<Item = (HighlightKind, &'static str)> {
    TYPES.into_iter().filter(|(_, name)| client.knows_token_type(name))
}

pub(super) fn of(document: &Document) -> lsp::SemanticTokens {
    let kinds: Vec<_> = legend(&document.client).map(|(kind, _)| kind).collect();
    let mut data = Vec::new();
    let mut last = lsp::Position::default();
    for highlight in document.file.highlights() {
        let Some(token_type) = kinds.iter().position(|&kind| kind == highlight.kind) else { continue };
        let mut next = highlight.span.start;
        // Every editor takes a token a line, and few take one that crosses lines.
        for line in document.file.text()[highlight.span].split(['\r', '\n']) {
            let lsp::Range { start, end } = document.range(next..next + line.len());
            next += line.len() + 1;
            if !line.is_empty() {
                data.push(lsp::SemanticToken {
                    delta_line: start.line - last.line,
                    delta_start: start.character - if start.line == last.line { last.character } else { 0 },
                    length: end.character - start.character,
                    token_type: token_type as u32,
                    token_modifiers_bitset: 0,
                });
                last = start;
            }
        }
    }
    lsp::SemanticTokens { result_id: None, data }
}
