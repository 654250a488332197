//! Runs OpenRefine's `jython:` expressions in the machine's Python 3.
//!
//! [`reads`] looks at a script's text, a [`Checker`] compiles it, and a [`Script`] runs it in a process of its own.
//! The folder `python` holds the other side, which gives a script Python 2's syntax, names and answers.
//!
//! Internal to grel: any release may change it.

#![allow(missing_docs, reason = "the crate is internal")]

mod process;
mod python;
mod reads;
mod script;
mod wire;

pub use process::Failure;
pub use python::{Python, find_python};
pub use reads::reads;
pub use script::{Answer, Call, Checker, Finding, Script};

/// The script in an expression, if that is in Jython.
pub fn script_of(expression: &str) -> Option<&str> {
    let (language, script) = expression.split_once(':')?;
    language.eq_ignore_ascii_case("jython").then_some(script)
}
