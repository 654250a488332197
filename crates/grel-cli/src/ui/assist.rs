//! Help with the expression that is being typed. The page counts UTF-16 units, and grel-ide bytes.

use grel_eval::Fix;
use grel_ide::{File, Finding, reference};
use serde_json::{Value, json};

const MOST_COMPLETIONS: usize = 50;

fn units(text: &str) -> usize {
    text.encode_utf16().count()
}

pub(super) fn assist(source: &str, cursor: usize, columns: &[String]) -> Value {
    let mut passed = 0;
    let is_past = |&(_, character): &(usize, char)| {
        passed += character.len_utf16();
        passed > cursor
    };
    let cursor = source.char_indices().find(is_past).map_or(source.len(), |(at, _)| at);
    let file = File::expression(source, Some(columns));
    let (findings, highlights) = (file.diagnostics(), file.highlights());

    let spans = highlights
        .iter()
        .map(|highlight| &highlight.span)
        .chain(findings.iter().map(|found| &found.diagnostic.span));
    let mut cuts = Vec::from_iter(
        spans
            .flat_map(|span| [span.start, span.end])
            .chain([0, source.len()])
            .filter(|&cut| source.is_char_boundary(cut)),
    );
    cuts.sort_unstable();
    cuts.dedup();
    let run = |&[start, end]: &[usize; 2]| {
        let kind = highlights
            .iter()
            .find(|highlight| highlight.span.contains(&start))
            .map(|highlight| format!("{:?}", highlight.kind).to_lowercase());
        json!({"text": source[start..end], "kind": kind, "faulty": findings.iter().any(|found| found.diagnostic.span.contains(&start))})
    };
    let finding = |Finding { diagnostic, .. }: &Finding| {
        let fixed = diagnostic.fix.as_ref().map(|fix| fixed(source, fix));
        json!({"error": diagnostic.is_error(), "message": diagnostic.message, "help": diagnostic.help, "fixed": fixed})
    };
    let completions = file.completions(cursor).map(|found| {
        let (before, after) = (&source[..found.span.start], &source[found.span.end..]);
        let typed = source[found.span.start..cursor.max(found.span.start)].to_lowercase();
        let items = found.items.iter().filter(|item| item.text.to_lowercase().contains(&typed) && item.text != source[found.span.clone()]);
        Vec::from_iter(items.take(MOST_COMPLETIONS).map(|item| {
            json!({"label": item.label, "detail": item.detail, "source": format!("{before}{}{after}", item.text), "cursor": units(before) + units(&item.text)})
        }))
    });
    let signature = file.signature_help(cursor).map(|help| {
        let active = help.active.and_then(|active| help.signature.params.get(active)).map(|param| param.name);
        json!({"text": help.signature.to_string(), "active": active, "about": reference::summary(help.signature).replace('`', "")})
    });
    json!({
        "runs": Vec::from_iter(cuts.array_windows().map(run)),
        "findings": Vec::from_iter(findings.iter().map(finding)),
        "completions": completions.unwrap_or_default(),
        "signature": signature,
    })
}

fn fixed(source: &str, fix: &Fix) -> String {
    let (mut text, mut edits) = (source.to_owned(), Vec::from_iter(&fix.edits));
    edits.sort_by_key(|edit| edit.span.start);
    edits.iter().rev().for_each(|edit| text.replace_range(edit.span.clone(), &edit.text));
    text
}
