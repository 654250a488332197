//! Getting the answers out of a batch that fails.
//!
//! A service seldom says whether it failed because it is throttling, because the batch is too large, or because of
//! one bad question: Wikidata's answers 403 to the first and the last. One treatment cures all three. The batch is
//! asked again in rounds, with a wait before each, and every part that failed is cut in half.

use std::sync::{Mutex, OnceLock};
use std::time::Instant;

use super::dispatch::Dispatcher;
use super::lock;
use super::protocol::{RequestTemplate, Task};
use super::question::Question;
use crate::{Answer, Failure, FailureKind};

/// How often a question is asked alone before the failure is taken for its own.
const TRIES_ALONE: u32 = 4;
/// How often a question is asked alone, once the service has answered one that it had refused alone.
const TRIES_ALONE_IF_THROTTLING: u32 = 8;
/// How often the wait between rounds is doubled at most.
const MOST_DOUBLINGS: u32 = 4;
/// Once so many questions in a row have failed, waiting seems not to help, and there is no more of it.
const FAILURES_TO_STOP_WAITING: usize = 30;
/// Once so many questions in a row have failed, the service seems to refuse everything, and batches are no longer split.
const FAILURES_TO_STOP_SPLITTING: usize = 200;

/// What a run has learnt of a service.
#[derive(Default)]
pub(super) struct Service {
    /// The `batchSize` of its manifest.
    pub(super) stated_size: OnceLock<Option<usize>>,
    history: Mutex<History>,
}

#[derive(Default)]
struct History {
    /// A size of batch that it managed, after a larger one was too much.
    lowered_size: Option<usize>,
    /// How many questions have failed for good since it last answered one.
    failures_in_a_row: usize,
    is_throttling: bool,
}

/// Questions for one request.
struct Part<'q> {
    questions: &'q [Question],
    /// How often its one question has failed in a request of its own.
    failures_alone: u32,
}

/// What a failure says about the batch.
#[derive(Clone, Copy)]
struct RetryHints {
    /// A part of the batch may succeed.
    part_may_succeed: bool,
    /// The same request may succeed later.
    is_transient: bool,
    is_too_large: bool,
}

impl Service {
    /// The size of batch to use: `size`, or less if the service could not manage that.
    pub(super) fn limit(&self, size: usize) -> usize {
        lock(&self.history).lowered_size.map_or(size, |lowered| lowered.min(size))
    }

    fn lower_size(&self, size: usize) {
        let mut history = lock(&self.history);
        history.lowered_size = Some(history.lowered_size.map_or(size, |lowered| lowered.min(size)));
    }

    fn note_outcome(&self, part: &Part<'_>, answers: &[Answer]) {
        let mut history = lock(&self.history);
        if answers.iter().any(Result::is_ok) {
            history.failures_in_a_row = 0;
            history.is_throttling |= part.failures_alone > 0;
        } else {
            history.failures_in_a_row += answers.len();
        }
    }

    fn is_worth_waiting_for(&self) -> bool {
        lock(&self.history).failures_in_a_row < FAILURES_TO_STOP_WAITING
    }

    /// What to ask in the next round in place of a part that failed. With nothing, its failure is final.
    fn retries<'q>(&self, part: &Part<'q>, hints: RetryHints) -> Vec<Part<'q>> {
        let history = lock(&self.history);
        let count = part.questions.len();
        if count > 1 {
            if !hints.part_may_succeed || history.failures_in_a_row >= FAILURES_TO_STOP_SPLITTING {
                return Vec::new();
            }
            let halves = part.questions.chunks(count.div_ceil(2));
            return halves.map(|questions| Part { questions, failures_alone: 0 }).collect();
        }
        let failures_alone = part.failures_alone + 1;
        let most = if history.is_throttling { TRIES_ALONE_IF_THROTTLING } else { TRIES_ALONE };
        if hints.is_transient && failures_alone < most && history.failures_in_a_row < FAILURES_TO_STOP_WAITING
        {
            return vec![Part { questions: part.questions, failures_alone }];
        }
        Vec::new()
    }
}

impl RetryHints {
    /// The hints for a response that came with status 200, but holds no answer at all.
    const UNREADABLE: RetryHints =
        RetryHints { part_may_succeed: true, is_transient: false, is_too_large: false };

    fn of(failure: &Failure) -> RetryHints {
        let status = if let FailureKind::Status(status) = failure.kind { Some(status) } else { None };
        RetryHints {
            part_may_succeed: matches!(status, Some(400 | 403 | 404 | 413 | 422 | 500 | 504)),
            is_transient: matches!(status, Some(403 | 500 | 504)),
            is_too_large: matches!(status, Some(413 | 504)),
        }
    }
}

impl Dispatcher {
    /// Asks the questions, in as many requests as that takes, and finishes each with its answer or its failure.
    pub(super) fn ask_batch(&self, template: &RequestTemplate, questions: &[Question]) {
        if let Task::Fetch = template.task {
            return self.finish(questions, self.ask_once(template, questions).0);
        }
        let service = &template.service;
        let mut parts = vec![Part { questions, failures_alone: 0 }];
        let mut was_too_large = false;
        let mut rounds_without_answer = 0;
        loop {
            let mut next_parts = Vec::new();
            let mut is_too_large = false;
            let mut needs_wait = false;
            let mut largest_answered = None;
            for part in &parts {
                let (answers, hints) = self.ask_once(template, part.questions);
                let mut retries = Vec::new();
                match hints {
                    Some(hints) => {
                        is_too_large |= hints.is_too_large;
                        needs_wait |= hints.is_transient;
                        retries = service.retries(part, hints);
                    }
                    None => largest_answered = largest_answered.max(Some(part.questions.len())),
                }
                if retries.is_empty() {
                    service.note_outcome(part, &answers);
                    self.finish(part.questions, answers);
                }
                next_parts.extend(retries);
            }
            // While some part is still too much, the cause may be one slow question and not the size.
            if was_too_large
                && !is_too_large
                && let Some(size) = largest_answered
            {
                service.lower_size(size);
            }
            let Some(failures_alone) = next_parts.iter().map(|part| part.failures_alone).max() else {
                return;
            };
            rounds_without_answer = if largest_answered.is_some() { 0 } else { rounds_without_answer + 1 };
            if needs_wait && service.is_worth_waiting_for() {
                self.back_off(failures_alone.max(rounds_without_answer));
            }
            parts = next_parts;
            was_too_large = is_too_large;
        }
    }

    /// One answer for each question, and hints for a retry if all of them are failures.
    fn ask_once(
        &self,
        template: &RequestTemplate,
        questions: &[Question],
    ) -> (Vec<Answer>, Option<RetryHints>) {
        match self.request(template, template.form(questions).as_deref()) {
            Ok(body) => {
                let answers = template.read(questions, &body);
                if answers.iter().all(Result::is_err) {
                    return (answers, Some(RetryHints::UNREADABLE));
                }
                (answers, None)
            }
            Err(failure) => (vec![Err(failure.clone()); questions.len()], Some(RetryHints::of(&failure))),
        }
    }

    /// Waits as long as is due after so many failures in a row.
    fn back_off(&self, failures: u32) {
        let doublings = failures.saturating_sub(1).min(MOST_DOUBLINGS);
        let due = Instant::now() + self.settings.limits.back_off * (1 << doublings);
        // If the run has ended, the next request finds that out.
        drop(self.wait_until(|_| Ok(Some(due))));
    }
}
