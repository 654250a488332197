//! The requests about a file, each put to `grel-ide` and translated back.

use std::collections::HashMap;

use gen_lsp_types as lsp;
use grel_ide::{CompletionKind, HighlightKind, reference};
use lsp_server::ErrorCode;
use serde_json::{Value, from_value, json};

use super::document::Document;

pub(super) struct Refusal {
    pub(super) code: ErrorCode,
    pub(super) message: String,
}

const TOKEN_TYPES: [(HighlightKind, &str); 10] = [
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

pub(super) fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        // 2 is incremental.
        "textDocumentSync": {"openClose": true, "change": 2, "save": {"includeText": false}},
        "codeActionProvider": {"codeActionKinds": ["quickfix"]},
        "completionProvider": {"triggerCharacters": [".", "[", "\"", "'"]},
        "signatureHelpProvider": {"triggerCharacters": ["(", ","]},
        "hoverProvider": true,
        "definitionProvider": true,
        "renameProvider": {"prepareProvider": true},
        "documentFormattingProvider": true,
        "semanticTokensProvider": {
            "legend": {"tokenTypes": TOKEN_TYPES.map(|(_, name)| name), "tokenModifiers": []},
            "full": true,
        },
    })
}

pub(super) fn answer(
    documents: &HashMap<lsp::Uri, Document>,
    method: &str,
    params: Value,
) -> Result<Value, Refusal> {
    let document = || {
        let uri: lsp::Uri = from_value(params["textDocument"]["uri"].clone())?;
        documents
            .get(&uri)
            .ok_or_else(|| Refusal::new(ErrorCode::InvalidParams, format!("{uri} is not open")))
    };
    let offset = || Ok::<_, Refusal>(document()?.offset(from_value(params["position"].clone())?));
    Ok(match method.strip_prefix("textDocument/").unwrap_or_default() {
        "codeAction" => json!(quick_fixes(document()?, from_value(params.clone())?)),
        "completion" => completion(document()?, offset()?),
        "signatureHelp" => json!(signature_help(document()?, offset()?)),
        "hover" => json!(hover(document()?, offset()?)),
        "definition" => json!(definition(document()?, offset()?)),
        "prepareRename" => json!(prepare_rename(document()?, offset()?)),
        "rename" => json!(rename(document()?, offset()?, from_value(params["newName"].clone())?)?),
        "formatting" => json!(formatting(document()?)),
        "semanticTokens/full" => json!(semantic_tokens(document()?)),
        _ => return Err(Refusal::new(ErrorCode::MethodNotFound, format!("grel does not offer {method}"))),
    })
}

fn quick_fixes(document: &Document, params: lsp::CodeActionParams) -> Vec<lsp::CodeAction> {
    if params.context.only.is_some_and(|kinds| !kinds.contains(&lsp::CodeActionKind::QuickFix)) {
        return Vec::new();
    }
    let asked = document.span(params.range);
    let actions = document.file.diagnostics().into_iter().filter_map(|finding| {
        let diagnostic = finding.diagnostic;
        let touches = diagnostic.span.start <= asked.end && asked.start <= diagnostic.span.end;
        let fix = diagnostic.fix.as_ref().filter(|_| touches)?;
        let edits = fix.edits.iter().map(|edit| document.edit(edit.span.clone(), edit.text.clone()));
        Some(lsp::CodeAction {
            title: diagnostic.help.as_ref().unwrap_or(&diagnostic.message).lines().next()?.to_owned(),
            kind: Some(lsp::CodeActionKind::QuickFix),
            diagnostics: Some(vec![document.diagnostic(&diagnostic)]),
            // Editors apply a preferred fix without showing it.
            is_preferred: Some(fix.is_safe),
            edit: Some(workspace_edit(document, edits.collect())),
            ..lsp::CodeAction::default()
        })
    });
    actions.collect()
}

fn completion(document: &Document, offset: usize) -> Value {
    let Some(found) = document.file.completions(offset) else { return Value::Null };
    let items = found.items.into_iter().enumerate().map(|(rank, item)| lsp::CompletionItem {
        label: item.label,
        kind: Some(match item.kind {
            CompletionKind::Variable => lsp::CompletionItemKind::Variable,
            CompletionKind::Field => lsp::CompletionItemKind::Property,
            CompletionKind::Column => lsp::CompletionItemKind::Field,
            CompletionKind::Control => lsp::CompletionItemKind::Keyword,
            CompletionKind::Function => lsp::CompletionItemKind::Function,
            CompletionKind::Word => lsp::CompletionItemKind::EnumMember,
        }),
        detail: Some(item.detail).filter(|detail| !detail.is_empty()),
        documentation: (!item.about.is_empty())
            .then(|| lsp::Documentation::MarkupContent(markdown(item.about))),
        sort_text: Some(format!("{rank:06}")),
        text_edit: Some(lsp::CompletionItemTextEdit::TextEdit(document.edit(found.span.clone(), item.text))),
        ..lsp::CompletionItem::default()
    });
    // The items are filtered already, so the editor must ask again as the name grows.
    json!({"isIncomplete": true, "items": items.collect::<Vec<_>>()})
}

fn signature_help(document: &Document, offset: usize) -> Option<lsp::SignatureHelp> {
    let help = document.file.signature_help(offset)?;
    let (signature, mut start) = (help.signature, help.signature.name.len() + "(".len());
    // By place, since one parameter's text may be part of another's. Signatures are ASCII.
    let parameters = signature.params.iter().map(|param| {
        let end = start + param.to_string().len();
        let label = lsp::ParameterInformationLabel::Tuple((start as u32, end as u32));
        start = end + ", ".len();
        lsp::ParameterInformation { label, documentation: None }
    });
    let information = lsp::SignatureInformation {
        label: signature.to_string(),
        documentation: Some(lsp::Documentation::MarkupContent(markdown(reference::description(signature)))),
        parameters: Some(parameters.collect()),
        active_parameter: None,
    };
    let active = lsp::ActiveParameter::Int(help.active.unwrap_or(signature.params.len()) as u32);
    Some(lsp::SignatureHelp {
        signatures: vec![information],
        active_signature: Some(0),
        active_parameter: Some(active),
    })
}

fn hover(document: &Document, offset: usize) -> Option<lsp::Hover> {
    let hover = document.file.hover(offset)?;
    Some(lsp::Hover {
        contents: lsp::Contents::MarkupContent(markdown(hover.markdown)),
        range: Some(document.range(hover.span)),
    })
}

fn definition(document: &Document, offset: usize) -> Option<lsp::Location> {
    Some(lsp::Location {
        uri: document.uri.clone(),
        range: document.range(document.file.definition(offset)?),
    })
}

fn prepare_rename(document: &Document, offset: usize) -> Option<lsp::Range> {
    let here = document.file.occurrences(offset).into_iter().find(|span| offset <= span.end)?;
    Some(document.range(here))
}

fn rename(document: &Document, offset: usize, name: String) -> Result<Option<lsp::WorkspaceEdit>, Refusal> {
    if !document.file.is_grel() {
        return Ok(None);
    }
    let edits = document
        .file
        .rename(offset, &name)
        .map_err(|reason| Refusal::new(ErrorCode::RequestFailed, reason))?;
    Ok(Some(workspace_edit(
        document,
        edits.into_iter().map(|edit| document.edit(edit.span, edit.text)).collect(),
    )))
}

fn formatting(document: &Document) -> Vec<lsp::TextEdit> {
    document.file.format().into_iter().map(|edit| document.edit(edit.span, edit.text)).collect()
}

fn semantic_tokens(document: &Document) -> lsp::SemanticTokens {
    let (mut data, mut last) = (Vec::new(), lsp::Position::default());
    for highlight in document.file.highlights() {
        let token_type =
            TOKEN_TYPES.iter().position(|&(kind, _)| kind == highlight.kind).unwrap_or_default() as u32;
        let mut next = highlight.span.start;
        // Few editors take a token that crosses lines.
        for line in document.file.text()[highlight.span].split(['\r', '\n']) {
            let lsp::Range { start, end } = document.range(next..next + line.len());
            next += line.len() + 1;
            if !line.is_empty() {
                data.push(lsp::SemanticToken {
                    delta_line: start.line - last.line,
                    delta_start: start.character - if start.line == last.line { last.character } else { 0 },
                    length: end.character - start.character,
                    token_type,
                    token_modifiers_bitset: 0,
                });
                last = start;
            }
        }
    }
    lsp::SemanticTokens { result_id: None, data }
}

fn workspace_edit(document: &Document, edits: Vec<lsp::TextEdit>) -> lsp::WorkspaceEdit {
    lsp::WorkspaceEdit {
        changes: Some([(document.uri.clone(), edits)].into()),
        ..lsp::WorkspaceEdit::default()
    }
}

fn markdown(text: impl Into<String>) -> lsp::MarkupContent {
    lsp::MarkupContent { kind: lsp::MarkupKind::Markdown, value: text.into() }
}

impl Refusal {
    pub(super) fn new(code: ErrorCode, message: impl Into<String>) -> Refusal {
        Refusal { code, message: message.into() }
    }
}

impl From<serde_json::Error> for Refusal {
    fn from(error: serde_json::Error) -> Refusal {
        Refusal::new(ErrorCode::InvalidParams, format!("bad parameters: {error}"))
    }
}
