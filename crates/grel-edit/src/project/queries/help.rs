//! Help with the expression that is being typed. Its cursors count UTF-16 units, as a browser does, and grel-ide bytes.

use grel_eval::Fix;
use grel_ide::{File, reference};
use grel_pipeline::executors::Observer;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::Error;
use crate::project::Project;

const MOST_COMPLETIONS: usize = 50;

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct HelpQuery {
    pub at: Option<usize>,
    pub expression: String,
    pub cursor: usize,
}

#[derive(Debug, Serialize, TS)]
pub struct Help {
    /// The whole expression, in parts to be coloured.
    pub tokens: Vec<Token>,
    pub findings: Vec<Finding>,
    pub completions: Vec<Completion>,
    /// The call that the cursor is in.
    pub call: Option<CallHelp>,
}

#[derive(Debug, Serialize, TS)]
pub struct Token {
    pub text: String,
    /// Such as `function` or `text`.
    pub kind: Option<String>,
    pub is_faulty: bool,
}

/// A diagnostic about the expression.
#[derive(Debug, Serialize, TS)]
pub struct Finding {
    pub is_error: bool,
    pub message: String,
    pub help: Option<String>,
    /// The whole expression once it is fixed, if the fix is known.
    pub fixed: Option<String>,
}

#[derive(Debug, Serialize, TS)]
pub struct Completion {
    pub label: String,
    pub detail: String,
    /// The whole expression once it is completed.
    pub expression: String,
    pub cursor: usize,
}

/// A function's signature, cut round the parameter that is being typed.
#[derive(Debug, Serialize, TS)]
pub struct CallHelp {
    pub before: String,
    pub active: String,
    pub after: String,
    pub about: String,
}

impl Project {
    pub fn help(&self, query: &HelpQuery, observer: &dyn Observer) -> Result<Help, Error> {
        let (open, _) = self.seen_at(query.at, observer)?;
        let source = query.expression.as_str();
        let cursor = byte_offset(source, query.cursor);
        let file = File::expression(source, Some(open.table().columns()));
        let found = file.diagnostics();
        let mut findings = Vec::new();
        for grel_ide::Finding { diagnostic, .. } in &found {
            findings.push(Finding {
                is_error: diagnostic.is_error(),
                message: diagnostic.message.clone(),
                help: diagnostic.help.clone(),
                fixed: diagnostic.fix.as_ref().map(|fix| fixed(source, fix)),
            });
        }
        Ok(Help {
            tokens: tokens(source, &file, &found),
            findings,
            completions: completions(source, &file, cursor),
            call: call_help(&file, cursor),
        })
    }
}

fn byte_offset(text: &str, utf16_offset: usize) -> usize {
    let mut passed = 0;
    for (offset, character) in text.char_indices() {
        passed += character.len_utf16();
        if passed > utf16_offset {
            return offset;
        }
    }
    text.len()
}

fn tokens(source: &str, file: &File, findings: &[grel_ide::Finding]) -> Vec<Token> {
    let highlights = file.highlights();
    let mut cuts = vec![0, source.len()];
    for highlight in &highlights {
        cuts.extend([highlight.span.start, highlight.span.end]);
    }
    for finding in findings {
        cuts.extend([finding.diagnostic.span.start, finding.diagnostic.span.end]);
    }
    cuts.retain(|&cut| source.is_char_boundary(cut));
    cuts.sort_unstable();
    cuts.dedup();

    let mut tokens = Vec::new();
    for &[start, end] in cuts.array_windows() {
        let highlight = highlights.iter().find(|highlight| highlight.span.contains(&start));
        tokens.push(Token {
            text: source[start..end].into(),
            kind: highlight.map(|highlight| format!("{:?}", highlight.kind).to_lowercase()),
            is_faulty: findings.iter().any(|finding| finding.diagnostic.span.contains(&start)),
        });
    }
    tokens
}

fn completions(source: &str, file: &File, cursor: usize) -> Vec<Completion> {
    let Some(found) = file.completions(cursor) else { return Vec::new() };
    let before = &source[..found.span.start];
    let word = &source[found.span.clone()];
    let after = &source[found.span.end..];
    let typed = source[found.span.start..cursor.max(found.span.start)].to_lowercase();
    let fitting =
        found.items.iter().filter(|item| item.text.to_lowercase().contains(&typed) && item.text != word);
    let mut completions = Vec::new();
    for item in fitting.take(MOST_COMPLETIONS) {
        let completed = format!("{before}{}", item.text);
        completions.push(Completion {
            label: item.label.clone(),
            detail: item.detail.clone(),
            cursor: completed.encode_utf16().count(),
            expression: completed + after,
        });
    }
    completions
}

fn call_help(file: &File, cursor: usize) -> Option<CallHelp> {
    let help = file.signature_help(cursor)?;
    let signature = help.signature;
    let mut call = CallHelp {
        before: format!("{}(", signature.name),
        active: String::new(),
        after: String::new(),
        about: reference::summary(signature).replace('`', ""),
    };
    for (place, parameter) in signature.params.iter().enumerate() {
        let text = if call.active.is_empty() { &mut call.before } else { &mut call.after };
        if place > 0 {
            text.push_str(", ");
        }
        if help.active == Some(place) {
            call.active = parameter.to_string();
        } else {
            text.push_str(&parameter.to_string());
        }
    }
    call.after += &format!(") -> {}", signature.result);
    Some(call)
}

fn fixed(source: &str, fix: &Fix) -> String {
    let mut edits = Vec::from_iter(&fix.edits);
    edits.sort_by_key(|edit| edit.span.start);
    let mut text = source.to_owned();
    for edit in edits.iter().rev() {
        text.replace_range(edit.span.clone(), &edit.text);
    }
    text
}
