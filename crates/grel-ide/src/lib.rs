//! Help for people who write GREL, as plain data that a terminal or an editor can show.
//!
//! A `File` holds a lone expression or a recipe's JSON, and each feature is a method on it, in a module of its
//! own. Every position counts bytes of the file's text, and every edit is spelled as the file needs it.
//!
//! Internal to grel: any release may change it.
//!
//! ```
//! let file = grel_ide::File::expression("cells.pr", Some(&["name".into(), "price".into()]));
//! let completions = file.completions(8).unwrap();
//! assert_eq!((completions.span, &*completions.items[0].text), (6..8, "price"));
//! ```

#![allow(missing_docs, reason = "the crate is internal")]

mod completion;
mod cursor;
mod diagnostics;
mod embedding;
mod file;
mod formatting;
mod highlighting;
mod hover;
#[doc(hidden)]
pub mod markdown;
#[doc(hidden)]
pub mod operations;
mod outline;
mod pool;
#[doc(hidden)]
pub mod reference;
mod signature_help;
mod steps;
#[cfg(test)]
mod testing;
mod variables;

#[doc(hidden)]
pub use {
    completion::{Completion, CompletionKind, Completions},
    diagnostics::Finding,
    file::{Context, File, Kind, TextEdit},
    highlighting::{Highlight, HighlightKind},
    hover::Hover,
    signature_help::SignatureHelp,
};
