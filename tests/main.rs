//! The suites that span crates. Most of them drive the real binary.

mod check;
mod conformance;
mod diagnostics;
mod examples;
mod formats;
mod lsp;
mod messy_files;
mod support;
