//! All that touches the network: who may be asked, how, and the cache of what they answered. It knows nothing of
//! GREL, rows or recipes.
//!
//! One [`Client`] serves all threads of a run. Without the feature `network`, it only says that it is absent.
//!
//! Internal to grel: any release may change it. Programs use `grel-recipe`.

#![allow(missing_docs, reason = "the crate is internal")]

mod address;
#[cfg_attr(not(feature = "network"), path = "absent.rs")]
mod client;
mod failure;
mod settings;

use std::sync::Arc;

pub use address::{Host, moved, remedies_for_wikidata, split_move, without_userinfo};
pub use client::Client;
pub use failure::{Failure, FailureKind};
pub use settings::{AskAgain, HostHeader, Limits, MOST_REQUESTS_AT_ONCE, Settings};

pub type Answer = Result<Arc<str>, Failure>;

/// Counts the questions that the cache could not answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    pub done: u64,
    /// So far: later rows may bring more.
    pub asked: u64,
}
