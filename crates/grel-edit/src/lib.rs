//! Looking at a table and editing it, with no terminal and no page. The commands, the REPL, the workbench and the
//! Python package only show what they get from here.
//!
//! | Module | Its one job |
//! | --- | --- |
//! | [`project`] | the work on one table, with every command that changes it and every query about it |
//! | [`OpenTable`] | a table that is held, to be looked at again and again |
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
mod error;
pub mod facet;
pub mod histogram;
pub mod lost_types;
mod open_table;
pub mod preview;
pub mod profile;
pub mod project;
pub mod steps;
pub mod visible;

pub use error::Error;
pub use open_table::OpenTable;
