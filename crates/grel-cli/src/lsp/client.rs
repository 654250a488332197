//! What the editor says that it can do. Whatever it leaves out, it cannot.

use grel_ide::markdown::plain;
use line_index::WideEncoding;
use serde_json::Value;

#[derive(Default)]
pub(super) struct Client {
    pub(super) encoding: Encoding,
    pub(super) hover: Markup,
    pub(super) completion: Markup,
    pub(super) signature: Markup,
    pub(super) takes_label_offsets: bool,
    pub(super) takes_enum_members: bool,
    pub(super) takes_action_literals: bool,
    pub(super) takes_preferred_actions: bool,
    pub(super) takes_document_changes: bool,
    pub(super) takes_diagnostic_versions: bool,
    pub(super) takes_unnecessary_tag: bool,
    pub(super) prepares_renames: bool,
    pub(super) applies_edits: bool,
    pub(super) gives_settings: bool,
    /// Whether the editor may say nothing of a change of settings unless it is asked to.
    pub(super) registers_for_settings: bool,
    /// The types of semantic token that the editor knows, or `None` if it does not say.
    token_types: Option<Vec<Value>>,
}

/// What a position counts along its line.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

#[derive(Clone, Copy, Default)]
pub(super) enum Markup {
    #[default]
    Plain,
    Markdown,
}

impl Client {
    /// Reads key by key, so that one odd value costs no other.
    pub(super) fn new(capabilities: &Value) -> Client {
        let file = &capabilities["textDocument"];
        let workspace = &capabilities["workspace"];
        let signature = &file["signatureHelp"]["signatureInformation"];
        let diagnostics = &file["publishDiagnostics"];
        let lists = |set: &Value, number: u8| items(&set["valueSet"]).any(|item| *item == number);
        let encoding = items(&capabilities["general"]["positionEncodings"]).find_map(|name| {
            [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32].into_iter().find(|known| name == known.name())
        });
        Client {
            encoding: encoding.unwrap_or_default(),
            hover: Markup::first_of(&file["hover"]["contentFormat"]),
            completion: Markup::first_of(&file["completion"]["completionItem"]["documentationFormat"]),
            signature: Markup::first_of(&signature["documentationFormat"]),
            takes_label_offsets: signature["parameterInformation"]["labelOffsetSupport"] == true,
            takes_enum_members: lists(&file["completion"]["completionItemKind"], 20),
            takes_action_literals: file["codeAction"]["codeActionLiteralSupport"].is_object(),
            takes_preferred_actions: file["codeAction"]["isPreferredSupport"] == true,
            takes_document_changes: workspace["workspaceEdit"]["documentChanges"] == true,
            takes_diagnostic_versions: diagnostics["versionSupport"] == true,
            takes_unnecessary_tag: lists(&diagnostics["tagSupport"], 1),
            prepares_renames: file["rename"]["prepareSupport"] == true,
            applies_edits: workspace["applyEdit"] == true,
            gives_settings: workspace["configuration"] == true,
            registers_for_settings: workspace["didChangeConfiguration"]["dynamicRegistration"] == true,
            token_types: file["semanticTokens"]["tokenTypes"].as_array().cloned(),
        }
    }

    pub(super) fn knows_token_type(&self, name: &str) -> bool {
        self.token_types.as_ref().is_none_or(|known| known.iter().any(|known| known == name))
    }
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

impl Encoding {
    pub(super) fn name(self) -> &'static str {
        match self {
            Encoding::Utf8 => "utf-8",
            Encoding::Utf16 => "utf-16",
            Encoding::Utf32 => "utf-32",
        }
    }

    pub(super) fn wide(self) -> Option<WideEncoding> {
        match self {
            Encoding::Utf8 => None,
            Encoding::Utf16 => Some(WideEncoding::Utf16),
            Encoding::Utf32 => Some(WideEncoding::Utf32),
        }
    }
}

impl Markup {
    /// The first kind that grel knows in a list, which is in the editor's order of preference.
    fn first_of(kinds: &Value) -> Markup {
        match items(kinds).filter_map(Value::as_str).find(|kind| matches!(*kind, "markdown" | "plaintext")) {
            Some("markdown") => Markup::Markdown,
            _ => Markup::Plain,
        }
    }

    pub(super) fn content(self, markdown: String) -> gen_lsp_types::MarkupContent {
        use gen_lsp_types::{MarkupContent, MarkupKind};
        match self {
            Markup::Markdown => MarkupContent { kind: MarkupKind::Markdown, value: markdown },
            Markup::Plain => MarkupContent { kind: MarkupKind::PlainText, value: plain(&markdown) },
        }
    }

    /// A bare string is what the oldest editors take.
    pub(super) fn documentation(self, markdown: String) -> gen_lsp_types::Documentation {
        match self {
            Markup::Markdown => gen_lsp_types::Documentation::MarkupContent(self.content(markdown)),
            Markup::Plain => gen_lsp_types::Documentation::String(plain(&markdown)),
        }
    }
}
