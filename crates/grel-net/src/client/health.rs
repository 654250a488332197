//! How a host has been doing: how many requests it has, when to try again, and when to give up on it.

use std::time::{Duration, Instant};

use super::http::Fault;
use crate::Failure;

/// The longest `Retry-After` that is waited for.
const LONGEST_WAIT: Duration = Duration::from_secs(120);
/// Past so many strikes a request gets only one try, so that a run of bad addresses is soon behind us.
const STRIKES_TO_STOP_RETRYING: u32 = 40;
const STRIKES_TO_GIVE_UP: u32 = 200;
/// A host that fails slowly is given up after this long, and a few strikes.
const LONGEST_FAILING_TIME: Duration = Duration::from_secs(300);

#[derive(Default)]
pub(super) struct Health {
    /// The open requests. Each hop counts, since redirects and steps with a delay reach a host from other queues.
    pub(super) in_flight: usize,
    /// One for each failed try since the host last answered, and five if it said that it was busy.
    strikes: u32,
    failing_since: Option<Instant>,
    /// The host has asked us to stay away until then.
    busy_until: Option<Instant>,
    given_up: Option<Failure>,
}

impl Health {
    /// The earliest moment for the next request.
    pub(super) fn due(&self) -> Result<Option<Instant>, Failure> {
        match &self.given_up {
            Some(failure) => Err(failure.clone()),
            None => Ok(self.busy_until),
        }
    }

    pub(super) fn was_busy(&self) -> bool {
        self.busy_until.is_some()
    }

    pub(super) fn answered(&mut self) {
        self.strikes = 0;
        self.failing_since = None;
    }

    /// Notes that a request's try of this number failed, and says when to make the next, if at all.
    pub(super) fn failed(&mut self, fault: &Fault, tries: u32, back_off: Duration) -> Option<Instant> {
        let now = Instant::now();
        let back_off = back_off * (1 << (tries - 1));
        let (strikes, most_tries, wait) = match *fault {
            Fault::Permanent(_) | Fault::OfBatch(..) => (1, 1, back_off),
            Fault::Transient(_) => (1, if self.strikes < STRIKES_TO_STOP_RETRYING { 4 } else { 1 }, back_off),
            Fault::Busy(_, wait) => (5, 8, wait.unwrap_or_default().max(back_off)),
        };
        self.strikes += strikes;
        let is_slow =
            self.failing_since.get_or_insert(now).elapsed() > LONGEST_FAILING_TIME && self.strikes >= 8;
        let reason = if wait > LONGEST_WAIT {
            format!("it asks for a wait of {} seconds", wait.as_secs())
        } else if self.strikes >= STRIKES_TO_GIVE_UP || is_slow {
            "it keeps failing".to_owned()
        } else {
            if let Fault::Busy(..) = fault {
                self.busy_until = self.busy_until.max(Some(now + wait));
            }
            return if tries < most_tries { Some(now + wait) } else { None };
        };
        self.given_up.get_or_insert(Failure::failed(format!("gave up on the host, since {reason}: {fault}")));
        // The next try finds that out at once.
        Some(now)
    }
}
