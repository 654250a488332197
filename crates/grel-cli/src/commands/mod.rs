//! One module a command: its arguments, and its `run`.

pub(crate) mod apply;
mod batch;
pub(crate) mod check;
pub(crate) mod completions;
pub(crate) mod doc;
pub(crate) mod eval;
pub(crate) mod extract;
pub(crate) mod filter;
pub(crate) mod fmt;
pub(crate) mod lsp;
pub(crate) mod map;
pub(crate) mod repl;
pub(crate) mod template;
