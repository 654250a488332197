//! The requests about a file, each put to `grel-ide` and translated back.

use std::collections::HashMap;

use gen_lsp_types as lsp;
use grel_eval::Diagnostic;
use grel_ide::{CompletionKind, reference};
use lsp_server::ErrorCode;
use serde_json::{Value, from_value, json};

use super::client::Client;
use super::document::Document;
use super::tokens;
use super::uri::Key;

pub(super) struct RequestError {
    pub(super) code: ErrorCode,
    pub(super) message: String,
}

/// Carries a quick fix to an editor that takes only commands. Its argument is the edit.
pub(super) const APPLY_FIX: &str = "grel.applyFix";

/// Stands for a lone surrogate in the editor's text, which an edit of ours must not overwrite.
const UNKNOWN: char = char::REPLACEMENT_CHARACTER;

pub(super) fn capabilities(client: &Client) -> Value {
    let token_types: Vec<_> = tokens::legend(client).map(|(_, name)| name).collect();
    let mut capabilities = json!({
        "positionEncoding": client.encoding.name(),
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
            "legend": {"tokenTypes": token_types, "tokenModifiers": []},
            "full": true,
        },
    });
    // The protocol allows these options only where the editor has announced their feature.
    if !client.prepares_renames {
        capabilities["renameProvider"] = true.into();
    }
    if !client.takes_action_literals {
        capabilities["codeActionProvider"] = client.applies_edits.into();
        capabilities["executeCommandProvider"] = json!({"commands": [APPLY_FIX]});
    }
    capabilities
}

pub(super) fn answer(
    documents: &HashMap<Key, Document>,
    method: &str,
    params: Value,
) -> Result<Value, RequestError> {
    let document = || {
        let uri: lsp::Uri = from_value(params["textDocument"]["uri"].clone())?;
        documents
            .get(&Key::of(&uri.0))
            .ok_or_else(|| RequestError::new(ErrorCode::InvalidParams, format!("{uri} is not open")))
    };
    let offset = || Ok::<_, RequestError>(document()?.offset(from_value(params["position"].clone())?));
    Ok(match method.strip_prefix("textDocument/").unwrap_or_default() {
        "codeAction" => json!(quick_fixes(document()?, from_value(params.clone())?)),
        "completion" => completion(document()?, offset()?),
        "signatureHelp" => json!(signature_help(document()?, offset()?)),
        "hover" => json!(hover(document()?, offset()?)),
        "definition" => json!(definition(document()?, offset()?)),
        "prepareRename" => json!(prepare_rename(document()?, offset()?)),
        "rename" => json!(rename(document()?, offset()?, from_value(params["newName"].clone())?)?),
        "formatting" => json!(formatting(document()?)),
        "semanticTokens/full" => json!(tokens::of(document()?)),
        _ => {
            return Err(RequestError::new(
                ErrorCode::MethodNotFound,
                format!("grel does not offer {method}"),
            ));
        }
    })
}

fn quick_fixes(document: &Document, params: lsp::CodeActionParams) -> Vec<Value> {
    let client = &document.client;
    let is_wanted = params.context.only.is_none_or(|kinds| kinds.contains(&lsp::CodeActionKind::QuickFix));
    if !is_wanted || !(client.takes_action_literals || client.applies_edits) {
        return Vec::new();
    }
    let asked = document.span(params.range);
    let mut actions = Vec::new();
    for finding in document.file.diagnostics() {
        let span = &finding.diagnostic.span;
        if span.start <= asked.end && asked.start <= span.end {
            actions.extend(quick_fix(document, &finding.diagnostic));
        }
    }
    actions
}

/// A diagnostic's fix, as a code action or as a command. `None` if it has no fix that the editor can apply.
fn quick_fix(document: &Document, diagnostic: &Diagnostic) -> Option<Value> {
    let fix = diagnostic.fix.as_ref()?;
    if fix.edits.iter().any(|edit| edit.text.contains(UNKNOWN)) {
        return None;
    }
    let edits: Vec<_> =
        fix.edits.iter().map(|edit| document.edit(edit.span.clone(), edit.text.clone())).collect();
    let edit = document.workspace_edit(&edits);
    let title = diagnostic.help.as_ref().unwrap_or(&diagnostic.message).lines().next()?;
    if !document.client.takes_action_literals {
        return Some(json!({"title": title, "command": APPLY_FIX, "arguments": [edit]}));
    }
    let diagnostics = [document.diagnostic(diagnostic)];
    let mut action = json!({"title": title, "kind": "quickfix", "diagnostics": diagnostics, "edit": edit});
    if document.client.takes_preferred_actions {
        // Editors apply a preferred fix without showing it.
        action["isPreferred"] = fix.is_safe.into();
    }
    Some(action)
}

fn completion(document: &Document, offset: usize) -> Value {
    let Some(found) = document.file.completions(offset) else { return Value::Null };
    let mut items = Vec::new();
    for (rank, item) in found.items.into_iter().enumerate() {
        let edit = document.edit(found.span.clone(), item.text);
        let mut offer = lsp::CompletionItem {
            label: item.label,
            kind: Some(completion_kind(item.kind, &document.client)),
            sort_text: Some(format!("{rank:06}")),
            text_edit: Some(lsp::CompletionItemTextEdit::TextEdit(edit)),
            ..lsp::CompletionItem::default()
        };
        if !item.detail.is_empty() {
            offer.detail = Some(item.detail);
        }
        if !item.about.is_empty() {
            offer.documentation = Some(document.client.completion.documentation(item.about.into()));
        }
        items.push(offer);
    }
    // The items are filtered already, so the editor must ask again as the name grows.
    json!({"isIncomplete": true, "items": items})
}

fn completion_kind(kind: CompletionKind, client: &Client) -> lsp::CompletionItemKind {
    match kind {
        CompletionKind::Variable => lsp::CompletionItemKind::Variable,
        CompletionKind::Field => lsp::CompletionItemKind::Property,
        CompletionKind::Column => lsp::CompletionItemKind::Field,
        CompletionKind::Control => lsp::CompletionItemKind::Keyword,
        CompletionKind::Function => lsp::CompletionItemKind::Function,
        CompletionKind::Word if client.takes_enum_members => lsp::CompletionItemKind::EnumMember,
        CompletionKind::Word => lsp::CompletionItemKind::Value,
    }
}

fn signature_help(document: &Document, offset: usize) -> Option<lsp::SignatureHelp> {
    let help = document.file.signature_help(offset)?;
    let signature = help.signature;
    let mut start = help.signature.name.len() + "(".len();
    let mut parameters = Vec::new();
    for param in signature.params {
        let end = start + param.to_string().len();
        // A label is a place if possible, since one parameter's text may be part of another's. Signatures are ASCII.
        let label = if document.client.takes_label_offsets {
            lsp::ParameterInformationLabel::Tuple((start as u32, end as u32))
        } else {
            lsp::ParameterInformationLabel::String(param.to_string())
        };
        parameters.push(lsp::ParameterInformation { label, documentation: None });
        start = end + ", ".len();
    }
    let information = lsp::SignatureInformation {
        label: signature.to_string(),
        documentation: Some(document.client.signature.documentation(reference::description(signature))),
        parameters: Some(parameters),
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
        contents: lsp::Contents::MarkupContent(document.client.hover.content(hover.markdown)),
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

fn rename(document: &Document, offset: usize, name: String) -> Result<Option<Value>, RequestError> {
    if !document.file.is_grel() {
        return Ok(None);
    }
    let edits = document
        .file
        .rename(offset, &name)
        .map_err(|reason| RequestError::new(ErrorCode::RequestFailed, reason))?;
    let edits: Vec<_> = edits.into_iter().map(|edit| document.edit(edit.span, edit.text)).collect();
    Ok(Some(document.workspace_edit(&edits)))
}

fn formatting(document: &Document) -> Vec<lsp::TextEdit> {
    let edits = document.file.format().into_iter().filter(|edit| !edit.text.contains(UNKNOWN));
    edits.map(|edit| document.edit(edit.span, edit.text)).collect()
}

impl RequestError {
    pub(super) fn new(code: ErrorCode, message: impl Into<String>) -> RequestError {
        RequestError { code, message: message.into() }
    }
}

impl From<serde_json::Error> for RequestError {
    fn from(error: serde_json::Error) -> RequestError {
        RequestError::new(ErrorCode::InvalidParams, format!("bad parameters: {error}"))
    }
}
