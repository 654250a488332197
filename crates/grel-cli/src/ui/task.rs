//! Work that the page can watch and cancel.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use grel_pipeline::executors::Observer;

#[derive(Default)]
pub(super) struct Task {
    is_cancelled: AtomicBool,
    /// Of the current pass, or of the requests if there are any.
    thousandths: AtomicU64,
    has_requests: AtomicBool,
}

impl Task {
    pub(super) fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    pub(super) fn goes_on(&self) -> bool {
        !self.is_cancelled.load(Ordering::Relaxed)
    }

    pub(super) fn share_done(&self) -> f64 {
        self.thousandths.load(Ordering::Relaxed) as f64 / 1000.0
    }

    fn reach(&self, done: u64, total: u64) {
        self.thousandths.store((done.saturating_mul(1000) / total.max(1)).min(1000), Ordering::Relaxed);
    }
}

impl Observer for Task {
    fn progress(&self, _: usize, done: u64, total: Option<u64>) -> bool {
        total
            .filter(|_| !self.has_requests.load(Ordering::Relaxed))
            .into_iter()
            .for_each(|total| self.reach(done, total));
        self.goes_on()
    }

    fn requests(&self, done: u64, asked: u64) {
        self.has_requests.store(true, Ordering::Relaxed);
        self.reach(done, asked);
    }
}
