//! What is sent for some questions, and what a response says of each: the Reconciliation Service API 0.2, or a page.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use serde_json::value::RawValue;
use serde_json::{Value, json};

use super::batch::Service;
use super::headers::Headers;
use super::question::{Question, Target};
use super::{json, reason};
use crate::{Answer, Failure};

const USUAL_BATCH: usize = 10;

/// What the questions of one request have in common.
pub(super) struct RequestTemplate {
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

/// A JSON object whose values stay as the service wrote them, so that no number changes its spelling.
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

    /// Whether an answer says nothing: no candidate, no value for any property, or a page with no content.
    pub(super) fn is_empty_answer(&self, answer: &str) -> bool {
        let Ok(json) = serde_json::from_str::<Value>(answer) else { return answer.trim().is_empty() };
        match self {
            Task::Fetch | Task::Reconcile { .. } => holds_nothing(&json),
            Task::Extend { .. } => holds_nothing(&json["row"]),
        }
    }
}

impl RequestTemplate {
    /// How many questions go into one request.
    pub(super) fn batch_size(&self, manifest: impl FnOnce() -> Option<String>) -> usize {
        let stated = || {
            let manifest: Value = serde_json::from_str(manifest()?.trim_start_matches('\u{FEFF}')).ok()?;
            usize::try_from(manifest["batchSize"].as_u64()?).ok().filter(|&size| size > 0)
        };
        let size = match self.task {
            Task::Fetch => 1,
            Task::Reconcile { batch_size } => {
                let of_recipe = batch_size.filter(|&size| size > 0);
                let of_service = *self.service.stated_size.get_or_init(stated);
                of_recipe.into_iter().chain(of_service).min().unwrap_or(USUAL_BATCH)
            }
            Task::Extend { .. } => USUAL_BATCH,
        };
        self.service.limit(size)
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
        let body = json::repair(body);
        let whole = object(&body);
        let rows = whole.as_ref().and_then(|whole| object(whole.get("rows")?.get()));
        let mut answers = Vec::new();
        for (index, question) in questions.iter().enumerate() {
            let entry = whole.as_ref().and_then(|whole| whole.get(&format!("q{index}")).copied());
            let found = match (&whole, &self.task) {
                (None, _) => Err("is not a JSON object"),
                (Some(whole), Task::Extend { .. }) => extension(whole, rows.as_ref(), &question.text),
                (Some(_), _) => candidates(entry),
            };
            answers.push(found.map_err(|fault| self.unreadable(fault, entry.map_or(&body, RawValue::get))));
        }
        answers
    }

    /// The failure for a response, or for its part about one question, that holds no answer.
    fn unreadable(&self, fault: &str, text: &str) -> Failure {
        let shown = match reason::in_json(text) {
            Some(reason) => format!("it says {}", reason::quote(&reason, &self.headers)),
            None => format!("it starts {}", reason::quote(text, &self.headers)),
        };
        Failure::failed(format!("the answer of {} {fault}; {shown}", self.target.url))
    }
}

fn object(text: &str) -> Option<Object<'_>> {
    serde_json::from_str(text).ok()
}

fn holds_nothing(json: &Value) -> bool {
    match json {
        Value::Null => true,
        Value::String(text) => text.is_empty(),
        Value::Array(items) => items.iter().all(holds_nothing),
        Value::Object(members) => members.values().all(holds_nothing),
        Value::Bool(_) | Value::Number(_) => false,
    }
}

/// Whether it is an object with an id. Services often leave out the rest.
fn has_id(thing: &RawValue) -> bool {
    serde_json::from_str::<Value>(thing.get())
        .is_ok_and(|thing| thing["id"].is_string() || thing["id"].is_number())
}

fn list(json: &RawValue) -> Option<Vec<&RawValue>> {
    serde_json::from_str(json.get()).ok()
}

/// The candidates in the entry for a query. One that has no id is left out, and does not cost the others.
fn candidates(entry: Option<&RawValue>) -> Result<Arc<str>, &'static str> {
    const NO_LIST: &str = "has a \"result\" that is no list of candidates";
    let entry = object(entry.ok_or("leaves out the query")?.get()).unwrap_or_default();
    let result = entry.get("result").ok_or("has no \"result\" for the query")?;
    let all = list(result).ok_or(NO_LIST)?;
    let with_ids: Vec<&str> = all.iter().filter(|one| has_id(one)).map(|one| one.get()).collect();
    if with_ids.is_empty() && !all.is_empty() {
        return Err(NO_LIST);
    }
    Ok(format!("[{}]", with_ids.join(",")).into())
}

fn extension(whole: &Object<'_>, rows: Option<&Object<'_>>, id: &str) -> Result<Arc<str>, &'static str> {
    let lists_properties = |meta: &&&RawValue| list(meta).is_some_and(|all| all.into_iter().all(has_id));
    let meta = whole.get("meta").filter(lists_properties).ok_or("has no list of properties in \"meta\"")?;
    let row = rows.ok_or("has no \"rows\"")?.get(id).map_or("null", |row| row.get());
    serde_json::from_str::<Option<HashMap<String, Option<Vec<Option<Object<'_>>>>>>>(row)
        .map_err(|_| "has a row that is not lists of values")?;
    Ok(format!(r#"{{"meta":{meta},"row":{row}}}"#).into())
}
