//! Running a plan: on a table in one piece with threads, or on partitions that a host such as Spark holds.

mod execution;
mod file;
mod file_lock;
mod network;
mod operators;
mod overlap;
pub mod partitions;
mod saved_limit;
mod stored;
mod threads;
mod watch;

pub use file::{Framing, PendingOutput};
pub use file_lock::FileLock;
pub use overlap::{is_same_file, is_same_place};
pub use stored::{Origin, StoredTable, read_table};
pub use threads::LastPass;

use crate::error::Problem;
use crate::options::Options;
use crate::plan::Step;

/// Some steps, and how to run them. Each executor adds its own ways to start one.
#[derive(Clone, Copy)]
pub struct Job<'j> {
    pub steps: &'j [Step],
    pub options: &'j Options,
    pub observer: &'j dyn Observer,
}

/// Hears of a run as it goes. Any thread may call it.
pub trait Observer: Sync {
    /// The columns of the input, as the steps know them.
    fn columns(&self, _names: &[String]) {}

    /// The format of the input, once it is open.
    fn format(&self, _format: grel_table::Format) {}

    fn note(&self, _note: &grel_table::internal::Note) {}

    /// Errors come in [`Error::Problems`](crate::Error::Problems) instead.
    fn warning(&self, _warning: &Problem) {}

    /// `pass` counts from 1, and `done` and `total` are in bytes or in rows. Returning false stops the run.
    fn progress(&self, _pass: usize, _done: u64, _total: Option<u64>) -> bool {
        true
    }

    /// How many questions to the network are done, of those asked so far. While any are open,
    /// [`Observer::progress`] is called again and again, so that it can stop the run.
    fn requests(&self, _done: u64, _asked: u64) {}
}

pub struct Silent;

impl Observer for Silent {}
