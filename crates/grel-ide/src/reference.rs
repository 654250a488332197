//! The reference entries of the controls and functions, for `grel doc`, hover and `docs/functions.md`.

use std::fmt::Write;

use grel_hir::internal::Control;
use grel_value::internal::{Misuse, Signature};

/// Each section's title and entries.
pub fn sections() -> impl Iterator<Item = (&'static str, Vec<&'static Signature>)> {
    let themes = grel_stdlib::THEMES.iter();
    let themes = themes
        .map(|theme| (theme.title, theme.functions.iter().map(|function| &function.signature).collect()));
    std::iter::once(("Controls", Control::all().map(Control::signature).collect())).chain(themes)
}

pub fn signatures() -> impl Iterator<Item = &'static Signature> {
    sections().flat_map(|(_, signatures)| signatures)
}

/// By its name or its alias.
pub fn find(name: &str) -> Option<&'static Signature> {
    signatures().find(|signature| signature.name == name || signature.alias == Some(name))
}

/// The first sentence of the description.
pub fn summary(signature: &Signature) -> &'static str {
    first_sentence(signature.about)
}

pub(crate) fn first_sentence(text: &str) -> &str {
    text.find(". ").map_or(text, |stop| &text[..=stop])
}

/// The description, with what the declaration adds to it, in Markdown.
pub fn description(signature: &Signature) -> String {
    let mut text = signature.about.to_owned();
    for param in signature.params.iter().filter(|param| !param.words.is_empty()) {
        let case = if param.any_case { ", in any letter case" } else { "" };
        _ = write!(text, " `{}` is one of `{}`{case}.", param.name, param.words.join("`, `"));
    }
    if signature.misuse == Misuse::Null {
        text += " Wrong arguments give null, not an error.";
    }
    if let Some(alias) = signature.alias {
        _ = write!(text, " Also called `{alias}`.");
    }
    text
}

/// One example a line.
pub fn examples(signature: &Signature) -> impl Iterator<Item = String> {
    signature.examples.iter().map(|(expression, result)| format!("{expression}  →  {result}"))
}

/// The whole entry in Markdown, with no heading.
pub fn markdown(signature: &Signature) -> String {
    let examples: Vec<String> = examples(signature).collect();
    format!("`{signature}`\n\n{}\n\n```\n{}\n```\n", description(signature), examples.join("\n"))
}
