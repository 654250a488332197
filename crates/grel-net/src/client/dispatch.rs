//! Who asks what. Callers queue the questions that nobody has asked yet, and wait. The requests are made by
//! threads that nobody joins, so that a run can end at once while a server keeps it waiting.

use std::collections::{HashMap, HashSet, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::cache::Cache;
use super::health::Health;
use super::http::Http;
use super::lock;
use super::protocol::RequestTemplate;
use super::question::{Key, Question};
use crate::{Answer, AskAgain, Failure, FailureKind, Host, Progress, Settings};

pub(super) struct Dispatcher {
    pub(super) settings: Settings,
    pub(super) http: Http,
    /// The cache, until the client is dropped. It is locked after `state`, never before.
    cache: Mutex<Option<Cache>>,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
pub(super) struct State {
    /// The questions that are under way, and those that failed. The answers are only in the cache.
    open: HashMap<Key, Option<Failure>>,
    /// The empty answers that this run has got, if it asks again for such answers: once is enough.
    fresh_empties: HashSet<Key>,
    lanes: HashMap<LaneName, Lane>,
    pub(super) health: HashMap<Host, Health>,
    /// When the latest request with a delay began.
    pub(super) paced: Option<Instant>,
    progress: Progress,
    is_cancelled: bool,
    /// Why nothing more can be asked.
    end: Option<Failure>,
}

/// Which queue a question waits in.
#[derive(Clone, PartialEq, Eq, Hash)]
enum LaneName {
    Host(Host),
    /// The requests with a delay go one at a time, whatever their host.
    Delayed,
}

#[derive(Default)]
struct Lane {
    queue: VecDeque<Question>,
    workers: usize,
}

fn cancelled() -> Failure {
    Failure::new(FailureKind::Cancelled, "the run was stopped")
}

impl Dispatcher {
    pub(super) fn new(settings: Settings) -> Result<Dispatcher, Failure> {
        let cache = Mutex::new(Some(Cache::open(&settings)?));
        let http = Http::new(settings.limits);
        Ok(Dispatcher { settings, http, cache, state: Mutex::default(), changed: Condvar::new() })
    }

    /// Blocks until each question has its answer. It fails as a whole only if the run must stop.
    pub(super) fn ask(self: &Arc<Self>, questions: &[&Question]) -> Result<HashMap<Key, Answer>, Failure> {
        if !self.settings.offline {
            self.enqueue(questions)?;
        }
        let mut answers = HashMap::new();
        for Question { key, template, .. } in questions {
            if answers.contains_key(key) {
                continue;
            }
            let answer = match self.wait_for(key)? {
                Some(failure) => Err(failure),
                None => match self.with_cache(|cache| cache.get(key))? {
                    Some(answer) => answer,
                    None => {
                        let message = format!("the cache has no answer from {}", template.target.url);
                        Err(Failure::new(FailureKind::NotCached, message))
                    }
                },
            };
            answers.insert(key.clone(), answer);
        }
        Ok(answers)
    }

    pub(super) fn progress(&self) -> Progress {
        self.state().progress
    }

    /// What is queued stays so, since a run that begins again will want the same.
    pub(super) fn set_cancelled(&self, is_cancelled: bool) {
        self.state().is_cancelled = is_cancelled;
        self.changed.notify_all();
    }

    pub(super) fn close(&self) {
        self.state().end = Some(cancelled());
        self.changed.notify_all();
        lock(&self.cache).take();
    }

    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    /// Tells those who wait that the state has changed.
    pub(super) fn notify(&self) {
        self.changed.notify_all();
    }

    /// Waits until the moment that `due` gives, which may move meanwhile. It waits on for as long as `due` gives no
    /// moment, or the run is cancelled.
    pub(super) fn wait_until(
        &self,
        due: impl Fn(&mut State) -> Result<Option<Instant>, Failure>,
    ) -> Result<MutexGuard<'_, State>, Failure> {
        let mut state = self.state();
        loop {
            if let Some(failure) = &state.end {
                return Err(failure.clone());
            }
            let left = due(&mut state)?.map(|due| due.saturating_duration_since(Instant::now()));
            state = match left {
                Some(left) if !state.is_cancelled => {
                    if left.is_zero() {
                        return Ok(state);
                    }
                    self.changed.wait_timeout(state, left).unwrap_or_else(PoisonError::into_inner).0
                }
                _ => self.changed.wait(state).unwrap_or_else(PoisonError::into_inner),
            };
        }
    }

    fn with_cache<T>(&self, act: impl FnOnce(&mut Cache) -> Result<T, Failure>) -> Result<T, Failure> {
        act(lock(&self.cache).as_mut().ok_or_else(cancelled)?)
    }

    fn enqueue(self: &Arc<Self>, questions: &[&Question]) -> Result<(), Failure> {
        let mut state = self.state();
        for &question in questions {
            let is_asked =
                state.open.contains_key(&question.key) || state.fresh_empties.contains(&question.key);
            if is_asked || self.cache_settles(question)? {
                continue;
            }
            let host = Host::of_url(&question.template.target.url);
            let refusal = self.permit(&host).err();
            if refusal.is_none() {
                let name =
                    if question.template.delay.is_zero() { LaneName::Host(host) } else { LaneName::Delayed };
                state.lanes.entry(name).or_default().queue.push_back(question.clone());
                state.progress.asked += 1;
            }
            state.open.insert(question.key.clone(), refusal);
        }
        let State { lanes, health, end, .. } = &mut *state;
        for (name, lane) in lanes {
            while lane.workers < self.width(name, health).min(lane.queue.len()) {
                let dispatcher = Arc::clone(self);
                let name = name.clone();
                match std::thread::Builder::new().spawn(move || dispatcher.work(&name)) {
                    Ok(_) => lane.workers += 1,
                    Err(_) if lane.workers > 0 => break,
                    Err(cause) => {
                        let failure =
                            Failure::new(FailureKind::Unusable, format!("cannot start a thread: {cause}"));
                        return Err(end.insert(failure).clone());
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether the cache has an outcome for the question that is not to be asked for again.
    fn cache_settles(&self, question: &Question) -> Result<bool, Failure> {
        let ask_again = &self.settings.ask_again;
        let is_settled = match self.with_cache(|cache| cache.get(&question.key))? {
            None => false,
            Some(Ok(text)) => {
                !(ask_again.contains(&AskAgain::Empty) && question.template.task.is_empty_answer(&text))
            }
            Some(Err(_)) if ask_again.contains(&AskAgain::Failed) => false,
            // Consent that was given since is the wish to go there.
            Some(Err(Failure { redirected_to: Some(origin), .. })) => {
                !Host::of(&origin).is_ok_and(|host| self.permit(&host).is_ok())
            }
            // A refusal may pass, or be mended by a login.
            Some(Err(Failure { kind: FailureKind::Status(401..=403 | 407), .. })) => {
                self.settings.remember_failures
            }
            Some(Err(_)) => true,
        };
        Ok(is_settled)
    }

    /// Gives the question's failure, if it had one.
    fn wait_for(&self, key: &Key) -> Result<Option<Failure>, Failure> {
        let is_waiting = |state: &mut State| {
            state.end.is_none() && !state.is_cancelled && matches!(state.open.get(key), Some(None))
        };
        let state = self.changed.wait_while(self.state(), is_waiting).unwrap_or_else(PoisonError::into_inner);
        match &state.end {
            Some(failure) => Err(failure.clone()),
            None if state.is_cancelled => Err(cancelled()),
            None => Ok(state.open.get(key).cloned().flatten()),
        }
    }

    fn work(&self, name: &LaneName) {
        let serve = || {
            while let Some(template) = self.next_template(name) {
                let size = template.batch_size(|| self.manifest(&template));
                let mut state = self.state();
                let queue = &mut state.lanes.entry(name.clone()).or_default().queue;
                let count =
                    queue.iter().take(size).take_while(|next| Arc::ptr_eq(&next.template, &template)).count();
                let questions: Vec<Question> = queue.drain(..count).collect();
                drop(state);
                if !questions.is_empty() {
                    self.ask_batch(&template, &questions);
                }
            }
        };
        // Without this, a panic would leave the callers waiting for ever.
        if catch_unwind(AssertUnwindSafe(serve)).is_err() {
            self.state().end =
                Some(Failure::new(FailureKind::Unusable, "a request ended in a fault of grel's"));
            self.changed.notify_all();
        }
    }

    /// The template of the next question in a lane. If there is none for this worker, it is counted as gone.
    fn next_template(&self, name: &LaneName) -> Option<Arc<RequestTemplate>> {
        let State { lanes, health, end, .. } = &mut *self.state();
        let lane = lanes.get_mut(name)?;
        let may_continue = end.is_none() && lane.workers <= self.width(name, health);
        if may_continue && let Some(question) = lane.queue.front() {
            return Some(Arc::clone(&question.template));
        }
        lane.workers -= 1;
        None
    }

    /// Keeps the outcomes of one request, and wakes those who wait for them.
    pub(super) fn finish(&self, questions: &[Question], answers: Vec<Answer>) {
        let kept = self.with_cache(|cache| cache.put(questions, &answers));
        let renews_empties = self.settings.ask_again.contains(&AskAgain::Empty);
        let mut state = self.state();
        if state.end.is_none() {
            state.end = kept.err();
        }
        state.progress.done += questions.len() as u64;
        for (question, answer) in questions.iter().zip(answers) {
            match answer {
                Ok(text) => {
                    state.open.remove(&question.key);
                    if renews_empties && question.template.task.is_empty_answer(&text) {
                        state.fresh_empties.insert(question.key.clone());
                    }
                }
                Err(failure) => {
                    state.open.insert(question.key.clone(), Some(failure));
                }
            }
        }
        self.changed.notify_all();
    }

    /// How many workers a lane may have.
    fn width(&self, name: &LaneName, health: &HashMap<Host, Health>) -> usize {
        match name {
            LaneName::Host(host) if !health.get(host).is_some_and(Health::was_busy) => {
                self.settings.limits.requests_at_once
            }
            _ => 1,
        }
    }
}
