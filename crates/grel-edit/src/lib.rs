//! Looking at a table and editing it, with no terminal and no page. The commands, the REPL, the workbench and the
//! Python package only show what they get from here.
//!
//! | Module | Its one job |
//! | --- | --- |
//! | [`session`] | a table with the steps that were kept on it, to undo, redo, save and export |
//! | [`steps`] | the JSON of the steps that people make most |
//! | [`lost_types`] | whether a recorded step means in its recipe what it meant on a file |
//! | [`preview`] | what an expression would change |
//! | [`facet`], [`histogram`] | how many rows have each value, or lie in each range |
//! | [`clusters`] | values that may be spellings of one |
//! | [`profile`] | what a column holds, and what is amiss in it |
//! | [`visible`] | white space and control characters, as signs |
//!
//! Internal to grel: any release may change it.

#![allow(missing_docs, reason = "the crate is internal")]

pub mod clusters;
pub mod facet;
pub mod histogram;
pub mod lost_types;
pub mod preview;
pub mod profile;
pub mod session;
pub mod steps;
pub mod visible;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Run(#[from] grel_pipeline::Error),
    /// It cannot be done as it was asked for.
    #[error("{0}")]
    Refused(String),
}
