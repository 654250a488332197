//! The client: it turns what a caller wants into questions, and answers them from the cache or the network.

mod cache;
mod dispatch;
mod forward;
mod health;
mod http;
mod protocol;
mod proxy;
mod question;
mod request;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use self::dispatch::Dispatcher;
use self::protocol::{Errand, Service, Task};
use self::question::{Headers, Question, Target};
use crate::{Answer, Failure, FailureKind, Host, Progress, Settings};

/// Any number of threads may ask at once. Each call gives one answer for each question, in order, and a question
/// is sent only once however often it is asked.
pub struct Client {
    settings: Settings,
    /// Made on first use, since most runs ask nothing.
    dispatcher: OnceLock<Result<Arc<Dispatcher>, Failure>>,
    services: Mutex<HashMap<String, Arc<Service>>>,
}

impl Client {
    pub fn new(settings: Settings) -> Client {
        Client { settings, dispatcher: OnceLock::new(), services: Mutex::default() }
    }

    /// Checks the settings and opens the cache, so that a fault in them is found before any work is done.
    pub fn open(&self) -> Result<(), Failure> {
        self.dispatcher().map(drop)
    }

    /// Each query is the JSON of one query object, and its answer is the JSON of the `result` array. The
    /// service's own batch size goes before `batch_size`.
    pub fn reconcile(&self, service: &str, queries: &[&str], batch_size: Option<usize>) -> Vec<Answer> {
        self.ask_service(service, Task::Reconcile { batch_size }, queries)
    }

    /// `properties` is a JSON array. The answer for an id is `{"meta": [...], "row": {...} or null}`.
    pub fn extend(&self, service: &str, properties: &str, ids: &[&str]) -> Vec<Answer> {
        self.ask_service(service, Task::Extend { properties: properties.to_owned() }, ids)
    }

    /// Gets pages as text. With a delay, requests go one at a time, and start at least that far apart.
    /// Each address has a label, and is asked for anew under each label.
    pub fn fetch(&self, urls: &[(&str, &str)], headers: &[(String, String)], delay: Duration) -> Vec<Answer> {
        let headers = Headers::new(headers);
        let question = |&(url, label): &(&str, &str)| {
            let (target, headers) = (Target::new(url, &self.settings.services)?, headers.clone()?);
            let errand = Errand { target, headers, delay, task: Task::Fetch, service: Arc::default() };
            Ok(Question::new(&Arc::new(errand), "", label))
        };
        self.ask(urls.iter().map(question).collect())
    }

    pub fn progress(&self) -> Progress {
        self.started().map(Dispatcher::progress).unwrap_or_default()
    }

    /// Makes every call return at once, and sends nothing more until [`Client::resume`].
    pub fn cancel(&self) {
        self.started().inspect(|dispatcher| dispatcher.set_cancelled(true));
    }

    pub fn resume(&self) {
        self.started().inspect(|dispatcher| dispatcher.set_cancelled(false));
    }

    fn ask_service(&self, address: &str, task: Task, texts: &[&str]) -> Vec<Answer> {
        let errand = Target::new(address, &self.settings.services).map(|target| {
            let service = Arc::clone(lock(&self.services).entry(target.url.to_string()).or_default());
            Arc::new(Errand { target, headers: Headers::default(), delay: Duration::ZERO, task, service })
        });
        self.ask(texts.iter().map(|text| Ok(Question::new(&errand.clone()?, text, ""))).collect())
    }

    fn ask(&self, questions: Vec<Result<Question, Failure>>) -> Vec<Answer> {
        let sound: Vec<&Question> = questions.iter().flatten().collect();
        let answers = match self.dispatcher().and_then(|dispatcher| dispatcher.ask(&sound)) {
            Ok(answers) => answers,
            Err(failure) => return vec![Err(failure); questions.len()],
        };
        questions.into_iter().map(|question| answers[&question?.key].clone()).collect()
    }

    fn dispatcher(&self) -> Result<&Arc<Dispatcher>, Failure> {
        let start = || {
            for host in &self.settings.allowed_hosts {
                let wrong = |why| Failure::new(FailureKind::Unusable, format!("a host is not valid: {why}"));
                host.parse::<Host>().map_err(wrong)?;
            }
            Dispatcher::new(self.settings.clone()).map(Arc::new)
        };
        self.dispatcher.get_or_init(start).as_ref().map_err(Failure::clone)
    }

    fn started(&self) -> Option<&Dispatcher> {
        self.dispatcher.get()?.as_deref().ok()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.started().inspect(|dispatcher| dispatcher.close());
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
