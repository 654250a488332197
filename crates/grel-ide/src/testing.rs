//! What the features' tests share.

use std::sync::Arc;

use crate::{Context, File, Kind};

pub(crate) fn context() -> Arc<Context> {
    Context { header: Some(["name", "First Name", "price"].map(String::from).into()), ..Context::default() }
        .into()
}

/// A recipe if it starts like one, and otherwise an expression.
pub(crate) fn file(text: &str) -> File {
    File::new(if text.starts_with("[{") { Kind::Recipe } else { Kind::Expression }, text, context())
}

/// A file, and the position that `‸` marks in it.
pub(crate) fn marked(text: &str) -> (File, usize) {
    (file(&text.replace('‸', "")), text.find('‸').unwrap())
}

/// A recipe that transforms `name` by each expression.
pub(crate) fn recipe(sources: &[impl AsRef<str>]) -> String {
    let step = |source: &str| serde_json::json!({"op": "core/text-transform", "columnName": "name", "expression": source});
    serde_json::Value::from_iter(sources.iter().map(|source| step(source.as_ref()))).to_string()
}

/// Each text, with what `check` makes of it.
pub(crate) fn cases(check: impl Fn(&str) -> String, texts: &[&str]) -> String {
    let indented = |text: &str| {
        check(text).lines().map(|line| format!("    {line}").trim_end().to_owned() + "\n").collect::<String>()
    };
    texts.iter().map(|text| format!("{text}\n{}", indented(text))).collect()
}

#[test]
fn every_feature_copes_with_every_stage_of_typing() {
    let sources = [
        "grel:forEachIndex(cells['é😀'].value.split(/\\s+/i), i, v, if(i > -1.5, v[0, 2] + \"\\\"\", [PI(), !v]))",
        "with(“a”, é, é.(1) && (row.record.cells[\"x\"]. # \r\n .trim)) ) and 1e3",
    ];
    let stages = |source: &'static str| {
        source.char_indices().flat_map(move |(cut, _)| [&source[..cut], &source[cut..]])
    };
    for stage in sources.into_iter().flat_map(stages) {
        for (text, from) in [(stage.to_owned(), 0), (recipe(&[stage]), 60)] {
            let mut file = file(&text);
            let mut spans: Vec<_> = file.highlights().into_iter().map(|highlight| highlight.span).collect();
            spans.extend(file.diagnostics().into_iter().map(|finding| finding.diagnostic.span));
            spans.extend(file.format().into_iter().map(|edit| edit.span));
            for offset in (from..from + 4).chain(text.len().saturating_sub(5)..text.len() + 2) {
                spans.extend(file.completions(offset).map(|completions| completions.span));
                spans.extend(file.hover(offset).map(|hover| hover.span));
                spans.extend(file.rename(offset, "x").into_iter().flatten().map(|edit| edit.span));
                file.signature_help(offset);
            }
            assert!(spans.into_iter().all(|span| text.get(span).is_some()), "{text}");
            file.fix_safely();
        }
    }
}

#[test]
fn help_with_steps_copes_with_every_stage_of_typing() {
    let whole = "\u{FEFF}[{\"op\": \"row-star\"}, // é\r\n{\"op\": \"fill-down\", \"columnName\": \"é\\\"😀\", \
                 \"engineConfig\": {\"facets\": [{\"type\": \"text\", /*:*/ \"invert\": true}]}}]";
    for (cut, _) in whole.char_indices() {
        for text in [&whole[..cut], &whole[cut..]] {
            let file = File::new(Kind::Recipe, text, context());
            for offset in (cut % 16..text.len()).step_by(16).chain([text.len(), text.len() + 1]) {
                let spans = [
                    file.completions(offset).map(|found| found.span),
                    file.hover(offset).map(|found| found.span),
                ];
                assert!(
                    spans.into_iter().flatten().all(|span| text.get(span).is_some()),
                    "{text} at {offset}"
                );
            }
        }
    }
}
