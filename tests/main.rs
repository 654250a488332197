//! The suites that span crates. Most of them drive the real binary.

mod conformance;
mod diagnostics;
mod examples;
mod formats;
mod messy_files;
mod support;
