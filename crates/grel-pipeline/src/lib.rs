//! The path of a recipe, which is a one-way street:
//!
//! | Module | Its one job | It must not know |
//! | --- | --- | --- |
//! | [`steps`] | operations and facets as typed data, to and from OpenRefine's JSON | threads, files, partitions |
//! | [`plan`] | from steps and a header to a [`Plan`](plan::Plan), with every diagnostic | JSON, files, how a pass is run |
//! | [`executors`] | run a plan, on a table in one piece or on partitions | JSON, particular operations |
//! | [`engine`] | batches, passes, spilling and sorting | plans, JSON, particular operations |
//!
//! Internal to grel: any release may change it. Programs use `grel-recipe`.

#![allow(missing_docs, reason = "the crate is internal")]

mod apply;
pub mod engine;
mod error;
pub mod executors;
mod options;
pub mod plan;

mod report;
pub mod run_options;
pub mod steps;

pub use error::{Error, Problem, render, run_warning, warning_of};
pub use grel_net::{AskAgain, HostHeader};
pub use grel_table::internal::Note;
pub use options::{Matched, Options};
pub use report::{Report, Sample, StepName, Trouble, TroubleKind};
