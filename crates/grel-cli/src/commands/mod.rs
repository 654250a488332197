//! One module a command: its arguments, and its `run`.

mod batch;
pub(crate) mod completions;
pub(crate) mod doc;
pub(crate) mod eval;
