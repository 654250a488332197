//! The suites that span crates. Most of them drive the real binary.

#[cfg(unix)]
mod advice;
mod changing;
mod check;
mod commands;
#[cfg(unix)]
mod completions;
mod conformance;
mod diagnostics;
mod editing;
mod examples;
mod fmt;
mod formats;
#[cfg(feature = "markup")]
mod html_tables;
mod imports;
mod jython;
mod looking;
mod lost_work;
mod lsp;
mod manual;
mod messy_files;
mod mistakes;
#[cfg(feature = "network")]
mod network;
#[cfg(unix)]
mod output_files;
mod paths;
mod plans;
mod project_files;
mod project_settings;
mod projects;
mod recipes;
#[cfg(feature = "network")]
mod reconciliation;
mod record_paths;
mod recording;
mod remedies;
#[cfg(unix)]
mod repl;
mod server;
mod slips;
mod storage;
mod support;
mod terminal;
mod types;
mod unused_flags;
mod warnings;
mod workbench;
