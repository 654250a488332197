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

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

pub use address::{Host, flags_for_wikidata, moved, split_move, without_userinfo};
pub use client::Client;
pub use failure::{Failure, FailureKind};

pub type Answer = Result<Arc<str>, Failure>;

/// What the user permits.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Each as `HOST` or `HOST:PORT`.
    pub allowed_hosts: Vec<String>,
    /// The start of an address, and what takes its place.
    pub services: Vec<(String, String)>,
    /// Without it, answers are kept in a temporary file.
    pub cache: Option<PathBuf>,
    pub offline: bool,
    pub limits: Limits,
}

/// The bounds on one request. `docs/limits.md` states the defaults.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Of a response, once it is unpacked.
    pub bytes: u64,
    /// How long a server may say nothing.
    pub silence: Duration,
    /// From the start of a request to the end of its response.
    pub time: Duration,
    /// The wait before the second try. It doubles with each further one.
    pub back_off: Duration,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            bytes: 32 << 20,
            silence: Duration::from_secs(60),
            time: Duration::from_secs(180),
            back_off: Duration::from_millis(250),
        }
    }
}

/// Counts the questions that the cache could not answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    pub done: u64,
    /// So far: later rows may bring more.
    pub asked: u64,
}
