//! The requests that change what is open. Each gives the new state, or leaves all as it was.

use std::time::Duration;

use anyhow::{Context, bail, ensure};
use grel_edit::clusters::Merges;
use grel_edit::session::Session;
use grel_edit::steps::{self, Merge, Transform};
use grel_pipeline::steps::{decode_text, entries, read_field};
use grel_table::Input;
use serde_json::Value;

use super::bench::{Bench, Work, failure};
use super::forms;
use super::looks::{facets, text};
use super::saved::Saved;
use super::task::Task;

/// The rows that are shown while the rest are read, if the file has so many bytes.
const FIRST_ROWS: usize = 200;
const LARGE: u64 = 8 << 20;
/// How long the browser has the cores to itself, to draw those.
const HEAD_START: Duration = Duration::from_millis(400);

/// Opens a table, and runs its saved steps.
pub(super) fn open(bench: &Bench, saved: Saved, task: &Task) -> anyhow::Result<()> {
    let mut reading = saved.reading.as_object().cloned().unwrap_or_default();
    reading.extend(bench.flags.reading().as_object().cloned().unwrap_or_default());
    read(bench, Saved { reading: reading.into(), ..saved }, &bench.flags, task)
}

fn read(bench: &Bench, saved: Saved, flags: &super::Flags, task: &Task) -> anyhow::Result<()> {
    let (before, flags) = (bench.shared().work.clone(), flags.with_reading(&saved.reading));
    let attempt = |is_partial: bool| -> anyhow::Result<()> {
        let mut options = flags.options()?;
        options.read.limit = if is_partial { Some(FIRST_ROWS) } else { options.read.limit };
        let session = Session::open(Input::Path(saved.table.clone()), options, task)?;
        let waiting = if is_partial { Vec::new() } else { saved.steps.clone() };
        let mut work = Work {
            saved: saved.clone(),
            flags: flags.clone(),
            session,
            is_partial,
            waiting,
            obstacle: Value::Null,
        };
        work.catch_up(task);
        bench
            .publish(Some(work))
            .inspect(|()| std::thread::sleep(if is_partial { HEAD_START } else { Duration::ZERO }))
    };
    let is_large = saved.steps.is_empty() && saved.table.metadata().is_ok_and(|file| file.len() > LARGE);
    is_large.then(|| attempt(true)).transpose().and_then(|_| attempt(false)).inspect_err(|error| {
        // The steps are on disk as they were, whether or not they can be written again.
        _ = bench.publish(before.clone());
        bench.shared().failure = before.is_none().then(|| (saved.clone(), failure(error)["error"].take()));
    })
}

impl Work {
    /// Runs the steps that wait, as far as they will.
    fn catch_up(&mut self, task: &Task) {
        self.obstacle = Value::Null;
        while let Some(step) = self.waiting.first() {
            match self.session.keep([step.clone()], task) {
                Ok(()) => _ = self.waiting.remove(0),
                Err(error) => return self.obstacle = failure(&error.into()),
            }
        }
    }
}

pub(super) fn change(bench: &Bench, action: &str, request: &Value) -> anyhow::Result<()> {
    let task =
        &*bench.begin_change(Some(request["version"].as_u64().context("the request names no version")?))?;
    match action {
        "open" => return open(bench, Saved::named(text(request, "id")?)?, task),
        "forget" => return Saved::named(text(request, "id")?)?.forget(),
        "close" => return bench.publish(None),
        "reread" => {
            let (open, failed) =
                (bench.work().ok().map(|(work, _)| (work.saved, work.flags)), bench.shared().failure.clone());
            let (saved, flags) =
                open.or(failed.map(|(saved, _)| (saved, bench.flags.clone()))).context("no table is open")?;
            return read(bench, Saved { reading: request["reading"].clone(), ..saved }, &flags, task);
        }
        _ => {}
    }
    let (mut work, number) =
        (bench.work()?.0, |key: &str| request[key].as_u64().map(|number| number as usize));
    let session = &mut work.session;
    match action {
        "go-to" => session.go_to(number("steps").context("the request names no step")?)?,
        "transform" => {
            let (column, expression, into) =
                (text(request, "column")?, text(request, "expression")?, request["into"].as_str());
            ensure!(into != Some(""), "the new column needs a name");
            let on_error = read_field(&request["onError"]).ok().flatten();
            let step = Transform { facets: facets(request, None)?, column, expression, into, on_error };
            session.keep([step.to_json(session.table().columns())], task)?;
        }
        "merge" => {
            let mut merges = Merges::default();
            for merge in request["merges"].as_array().into_iter().flatten() {
                merges.add(
                    merge["from"].as_array().into_iter().flatten().filter_map(Value::as_str),
                    text(merge, "to")?,
                );
            }
            let merges: &[Merge] = &merges.merges;
            ensure!(!merges.is_empty(), "that changes nothing");
            session
                .keep([steps::mass_edit(text(request, "column")?, merges, facets(request, None)?)], task)?;
        }
        "step" => match number("index") {
            Some(index) => session.replace(index, Some(forms::completed(&request["step"], None)?), task)?,
            None => {
                session.keep([forms::completed(&request["step"], Some(facets(request, None)?))?], task)?
            }
        },
        "remove" => session.replace(number("index").context("the request names no step")?, None, task)?,
        "load" => {
            let bytes: Vec<u8> = serde_json::from_value(request["bytes"].clone())?;
            work.waiting.extend(entries(&decode_text(&bytes).0)?);
            work.catch_up(task);
        }
        "catch-up" => {
            work.waiting.drain(..number("skip").unwrap_or(0).min(work.waiting.len()));
            work.catch_up(task);
        }
        "allow" => {
            work.flags = work.flags.allowing(request["host"].as_str());
            session.options = work.flags.options()?;
            work.catch_up(task);
        }
        _ => bail!("there is no such change"),
    }
    bench.publish(Some(work))
}
