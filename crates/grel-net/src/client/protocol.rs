//! What is sent for some questions, and what a response says of each: the Reconciliation Service API 0.2, or a page.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use serde_json::value::RawValue;
use serde_json::{Value, json};

use super::question::{Headers, Question, Target};
use crate::{Answer, Failure};

const USUAL_BATCH: usize = 10;

/// What the questions of one request have in common.
pub(super) struct Errand {
    pub(super) target: Target,
    pub(super) headers: Headers,
    pub(super) delay: Duration,
    pub(super) task: Task,
    pub(super) service: Arc<Service>,
}

pub(super) enum Task {
    Fetch,
    Reconcile { batch_size: Option<usize> },
    Extend { properties: String },
}

/// What a run has learnt of a service.
#[derive(Default)]
pub(super) struct Service {
    stated_size: OnceLock<Option<usize>>,
    /// Half the latest batch that it refused as too large, or 0.
    lowered_size: AtomicUsize,
}

/// Its values stay as the service wrote them, so that no number changes its spelling.
type Object<'t> = HashMap<String, &'t RawValue>;

impl Task {
    pub(super) fn name(&self) -> &'static str {
        match self {
            Task::Fetch => "fetch",
            Task::Reconcile { .. } => "reconcile",
            Task::Extend { .. } => "extend",
        }
    }

    /// What else the answer depends on.
    pub(super) fn detail(&self) -> &str {
        if let Task::Extend { properties } = self { properties } else { "" }
    }
}

impl Errand {
    /// How many questions go into one request.
    pub(super) fn batch_size(&self, manifest: impl FnOnce() -> Option<String>) -> usize {
        let stated = || {
            let manifest: Value = serde_json::from_str(manifest()?.trim_start_matches('\u{FEFF}')).ok()?;
            usize::try_from(manifest["batchSize"].as_u64()?).ok().filter(|&size| size > 0)
        };
        let size = match self.task {
            Task::Fetch => 1,
            Task::Reconcile { batch_size } => {
                let stated = *self.service.stated_size.get_or_init(stated);
                stated.or(batch_size).filter(|&size| size > 0).unwrap_or(USUAL_BATCH)
            }
            Task::Extend { .. } => USUAL_BATCH,
        };
        match self.service.lowered_size.load(Ordering::Relaxed) {
            0 => size,
            lowered => size.min(lowered),
        }
    }

    pub(super) fn note_too_large(&self, size: usize) {
        self.service.lowered_size.store(size.div_ceil(2), Ordering::Relaxed);
    }

    /// The body to post, if it is not a page that is wanted.
    pub(super) fn form(&self, questions: &[Question]) -> Option<String> {
        let texts = questions.iter().map(|question| &*question.text);
        let (field, json) = match &self.task {
            Task::Fetch => return None,
            Task::Reconcile { .. } => {
                let queries = texts.enumerate().map(|(index, query)| format!("\"q{index}\":{query}"));
                ("queries", format!("{{{}}}", queries.collect::<Vec<_>>().join(",")))
            }
            Task::Extend { properties } => (
                "extend",
                format!(r#"{{"ids":{},"properties":{properties}}}"#, json!(texts.collect::<Vec<_>>())),
            ),
        };
        Some(url::form_urlencoded::Serializer::new(String::new()).append_pair(field, &json).finish())
    }

    /// One answer for each question.
    pub(super) fn read(&self, questions: &[Question], body: &str) -> Vec<Answer> {
        if let Task::Fetch = self.task {
            return vec![Ok(body.into())];
        }
        let whole = object(body.trim_start_matches('\u{FEFF}'));
        let rows = whole.as_ref().and_then(|whole| object(whole.get("rows")?.get()));
        let answer = |(index, question): (usize, &Question)| {
            let found = match (&whole, &self.task) {
                (None, _) => Err("is not a JSON object"),
                (Some(whole), Task::Extend { .. }) => extension(whole, rows.as_ref(), &question.text),
                (Some(whole), _) => candidates(whole, index),
            };
            found.map_err(|fault| {
                let start: String = body.trim().chars().take(80).collect();
                Failure::failed(format!("the answer of {} {fault}; it starts {start:?}", self.target.url))
            })
        };
        questions.iter().enumerate().map(answer).collect()
    }
}

fn object(text: &str) -> Option<Object<'_>> {
    serde_json::from_str(text).ok()
}

/// Whether it is an array of objects with an id each. Services often leave out the rest.
fn lists_things(list: &RawValue) -> bool {
    let has_id = |thing: &Value| thing["id"].is_string() || thing["id"].is_number();
    serde_json::from_str::<Vec<Value>>(list.get()).is_ok_and(|things| things.iter().all(has_id))
}

fn candidates(whole: &Object<'_>, index: usize) -> Result<Arc<str>, &'static str> {
    let entry = whole.get(&format!("q{index}")).ok_or("leaves out the query")?;
    let result = object(entry.get()).and_then(|entry| entry.get("result").copied());
    let result = result.ok_or("has no \"result\" for the query")?;
    lists_things(result).then(|| result.get().into()).ok_or("has a \"result\" that is no list of candidates")
}

fn extension(whole: &Object<'_>, rows: Option<&Object<'_>>, id: &str) -> Result<Arc<str>, &'static str> {
    let meta =
        whole.get("meta").filter(|meta| lists_things(meta)).ok_or("has no list of properties in \"meta\"")?;
    let row = rows.ok_or("has no \"rows\"")?.get(id).map_or("null", |row| row.get());
    serde_json::from_str::<Option<HashMap<String, Option<Vec<Object<'_>>>>>>(row)
        .map_err(|_| "has a row that is not lists of values")?;
    Ok(format!(r#"{{"meta":{meta},"row":{row}}}"#).into())
}
