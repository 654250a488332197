//! One module a command: its arguments, and its `run`.

pub(crate) mod apply;
mod batch;
pub(crate) mod change;
pub(crate) mod check;
pub(crate) mod cluster;
pub(crate) mod completions;
pub(crate) mod convert;
pub(crate) mod doc;
pub(crate) mod eval;
pub(crate) mod extract;
pub(crate) mod facet;
pub(crate) mod filter;
pub(crate) mod fmt;
pub(crate) mod lsp;
pub(crate) mod map;
pub(crate) mod profile;
pub(crate) mod repl;
pub(crate) mod template;
pub(crate) mod ui;
pub(crate) mod view;
