//! The client: it turns what a caller wants into questions, and answers them from the cache or the network.

mod batch;
mod cache;
mod charset;
mod coding;
mod cookies;
mod dispatch;
mod forward;
mod headers;
mod health;
mod http;
mod json;
mod protocol;
mod proxy;
mod question;
mod reason;
mod request;
mod tls;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use self::batch::Service;
use self::dispatch::Dispatcher;
use self::headers::Headers;
use self::protocol::{RequestTemplate, Task};
use self::question::{Question, Target};
use crate::{Answer, Failure, FailureKind, Host, MOST_REQUESTS_AT_ONCE, Progress, Settings};

/// Any number of threads may ask at once. Each call gives one answer for each question, in order, and a question
/// is sent only once however often it is asked.
pub struct Client {
    settings: Settings,
    /// The dispatcher is made on first use, since most runs ask nothing.
    dispatcher: OnceLock<Result<Arc<Dispatcher>, Failure>>,
    /// What is known of each service, by its address and the name of its task.
    services: Mutex<HashMap<(String, &'static str), Arc<Service>>>,
}

impl Client {
    pub fn new(settings: Settings) -> Client {
        Client { settings, dispatcher: OnceLock::new(), services: Mutex::default() }
    }

    /// Checks the settings and opens the cache, so that a fault in them is found before any work is done.
    pub fn open(&self) -> Result<(), Failure> {
        self.dispatcher().map(drop)
    }

    /// Each query is the JSON of one query object, and its answer is the JSON of the `result` array. No request
    /// has more queries than `batch_size`, or than the service's manifest allows.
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
        let of_step = Headers::of_step(headers);
        let question = |&(url, label): &(&str, &str)| {
            let target = Target::new(url, &self.settings.services)?;
            let headers = of_step.clone()?.for_target(&target, &self.settings.headers)?;
            let template =
                RequestTemplate { target, headers, delay, task: Task::Fetch, service: Arc::default() };
            Ok(Question::new(&Arc::new(template), "", label))
        };
        self.ask(urls.iter().map(question).collect())
    }

    pub fn progress(&self) -> Progress {
        self.started().map(Dispatcher::progress).unwrap_or_default()
    }

    /// Makes every call return at once, and sends nothing more until [`Client::resume`].
    pub fn cancel(&self) {
        if let Some(dispatcher) = self.started() {
            dispatcher.set_cancelled(true);
        }
    }

    pub fn resume(&self) {
        if let Some(dispatcher) = self.started() {
            dispatcher.set_cancelled(false);
        }
    }

    fn ask_service(&self, address: &str, task: Task, texts: &[&str]) -> Vec<Answer> {
        let template = Target::new(address, &self.settings.services).and_then(|target| {
            let name = (target.url.to_string(), task.name());
            let service = Arc::clone(lock(&self.services).entry(name).or_default());
            let headers = Headers::default().for_target(&target, &self.settings.headers)?;
            Ok(Arc::new(RequestTemplate { target, headers, delay: Duration::ZERO, task, service }))
        });
        self.ask(texts.iter().map(|text| Ok(Question::new(&template.clone()?, text, ""))).collect())
    }

    fn ask(&self, questions: Vec<Result<Question, Failure>>) -> Vec<Answer> {
        let valid: Vec<&Question> = questions.iter().flatten().collect();
        let answers = match self.dispatcher().and_then(|dispatcher| dispatcher.ask(&valid)) {
            Ok(answers) => answers,
            Err(failure) => return vec![Err(failure); questions.len()],
        };
        questions.into_iter().map(|question| answers[&question?.key].clone()).collect()
    }

    fn dispatcher(&self) -> Result<&Arc<Dispatcher>, Failure> {
        let start = || {
            check(&self.settings).map_err(|why| Failure::new(FailureKind::Unusable, why))?;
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
        if let Some(dispatcher) = self.started() {
            dispatcher.close();
        }
    }
}

/// Says what is wrong with the settings, if anything is.
fn check(settings: &Settings) -> Result<(), String> {
    for host in &settings.allowed_hosts {
        host.parse::<Host>().map_err(|why| format!("a host is not valid: {why}"))?;
    }
    for header in &settings.headers {
        headers::check_host_header(header)?;
    }
    if let Some(contact) = &settings.contact {
        headers::check_contact(contact)?;
    }
    let at_once = settings.limits.requests_at_once;
    if !(1..=MOST_REQUESTS_AT_ONCE).contains(&at_once) {
        return Err(format!("the requests at once must be from 1 to {MOST_REQUESTS_AT_ONCE}, not {at_once}"));
    }
    if settings.offline && !settings.ask_again.is_empty() {
        return Err("a run that is offline cannot ask again".into());
    }
    Ok(())
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
