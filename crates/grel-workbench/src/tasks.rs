//! Work that the page can watch and cancel.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, Weak};

use grel_pipeline::executors::Observer;

use crate::lock;

/// The latest task of each lane, while it runs.
#[derive(Default)]
pub(crate) struct Tasks(Mutex<HashMap<String, Weak<Task>>>);

#[derive(Default)]
pub(crate) struct Task {
    is_cancelled: AtomicBool,
    /// How much is done of the current pass, or of the requests if there are any.
    thousandths: AtomicU64,
    has_requests: AtomicBool,
}

impl Tasks {
    /// Starts a task, and cancels the one before it in its lane, whose answer nobody wants any more.
    pub(crate) fn begin(&self, lane: &str) -> Arc<Task> {
        let task = Arc::<Task>::default();
        let mut lanes = lock(&self.0);
        lanes.retain(|_, task| task.strong_count() > 0);
        if let Some(earlier) = lanes.insert(lane.into(), Arc::downgrade(&task))
            && let Some(earlier) = earlier.upgrade()
        {
            earlier.cancel();
        }
        task
    }

    pub(crate) fn running(&self, lane: &str) -> Option<Arc<Task>> {
        lock(&self.0).get(lane)?.upgrade()
    }
}

impl Task {
    pub(crate) fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    pub(crate) fn share_done(&self) -> f64 {
        self.thousandths.load(Ordering::Relaxed) as f64 / 1000.0
    }

    fn reach(&self, done: u64, total: u64) {
        self.thousandths.store((done.saturating_mul(1000) / total.max(1)).min(1000), Ordering::Relaxed);
    }
}

impl Observer for Task {
    fn progress(&self, _: usize, done: u64, total: Option<u64>) -> bool {
        if let Some(total) = total
            && !self.has_requests.load(Ordering::Relaxed)
        {
            self.reach(done, total);
        }
        !self.is_cancelled.load(Ordering::Relaxed)
    }

    fn requests(&self, done: u64, asked: u64) {
        self.has_requests.store(true, Ordering::Relaxed);
        self.reach(done, asked);
    }
}
