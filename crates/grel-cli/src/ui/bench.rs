//! What the workbench holds, and how it is described to the page.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use anyhow::{Context, ensure};
use grel_edit::session::{Session, State};
use grel_pipeline::{Problem, Report};
use grel_value::internal::Shell;
use serde_json::{Value, json};

use super::Flags;
use super::saved::Saved;
use super::task::Task;
use crate::quoting;

/// The lane of the work that changes the table. Only one such runs at a time.
const CHANGE: &str = "change";

/// A version of the table, and the facets on it.
type Choice = (u64, Value);

pub(super) struct Bench {
    /// Those of the command.
    pub(super) flags: Flags,
    shared: Mutex<Shared>,
}

#[derive(Default)]
pub(super) struct Shared {
    pub(super) work: Option<Work>,
    /// Rises with each change, so that nothing meant for an earlier table is done to this one.
    version: u64,
    /// The latest task of each lane, while it runs.
    lanes: HashMap<String, Weak<Task>>,
    /// Why the table could not be opened, and how that was tried.
    pub(super) failure: Option<(Saved, Value)>,
    /// The facets that were last asked about, with their version and their rows.
    pub(super) chosen: Option<(Choice, Arc<Vec<u64>>)>,
    /// The latest export, and its name.
    pub(super) export: Option<(tempfile::TempDir, String)>,
}

/// An open table.
#[derive(Clone)]
pub(super) struct Work {
    pub(super) saved: Saved,
    pub(super) flags: Flags,
    pub(super) session: Session,
    /// Only its first rows are read so far.
    pub(super) is_partial: bool,
    /// Steps of a recipe that have not run, and why the first did not.
    pub(super) waiting: Vec<Value>,
    pub(super) obstacle: Value,
}

impl Bench {
    pub(super) fn new(flags: Flags) -> Bench {
        Bench { flags, shared: Mutex::default() }
    }

    pub(super) fn shared(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn work(&self) -> anyhow::Result<(Work, u64)> {
        let shared = self.shared();
        Ok((shared.work.clone().context("no table is open")?, shared.version))
    }

    pub(super) fn task(&self, lane: &str) -> Option<Arc<Task>> {
        self.shared().lanes.get(lane)?.upgrade()
    }

    /// Cancels the work before it in its lane, whose answer nobody wants any more.
    pub(super) fn begin(&self, lane: &str) -> Arc<Task> {
        let (task, mut shared) = (Arc::<Task>::default(), self.shared());
        shared.lanes.retain(|_, task| task.strong_count() > 0);
        let earlier = shared.lanes.insert(lane.into(), Arc::downgrade(&task));
        earlier.and_then(|earlier| earlier.upgrade()).inspect(|earlier| earlier.cancel());
        task
    }

    /// `seen` is the version that the change is meant for.
    pub(super) fn begin_change(&self, seen: Option<u64>) -> anyhow::Result<Arc<Task>> {
        let (task, mut shared) = (Arc::<Task>::default(), self.shared());
        ensure!(
            shared.lanes.get(CHANGE).is_none_or(|task| task.strong_count() == 0),
            "wait for the work that is going on, or cancel it"
        );
        ensure!(
            seen.is_none_or(|seen| seen == shared.version),
            "the table has changed, perhaps in another tab; look again"
        );
        shared.lanes.insert(CHANGE.into(), Arc::downgrade(&task));
        Ok(task)
    }

    /// Puts the steps on disk, and only then shows them.
    pub(super) fn publish(&self, mut work: Option<Work>) -> anyhow::Result<()> {
        if let Some(work) = work.as_mut().filter(|work| !work.is_partial) {
            work.saved.steps =
                work.session.steps().iter().map(|state| &state.step).chain(&work.waiting).cloned().collect();
            work.saved.reading = work.flags.reading();
            work.saved.write()?;
        }
        let mut shared = self.shared();
        (shared.work, shared.version, shared.failure, shared.chosen) = (work, shared.version + 1, None, None);
        Ok(())
    }

    pub(super) fn state(&self) -> anyhow::Result<Value> {
        let is_busy = self.task(CHANGE).is_some();
        let shared = self.shared();
        let failure = shared
            .failure
            .as_ref()
            .map(|(saved, error)| json!({"name": saved.name(), "reading": saved.reading, "error": error}));
        let recent = |saved: Saved| {
            let place = if saved.is_copy() { "a copy".into() } else { saved.table.to_string_lossy() };
            json!({"id": saved.id, "name": saved.name(), "place": place, "steps": saved.steps.len()})
        };
        let recent =
            if shared.work.is_none() { Saved::all()?.into_iter().map(recent).collect() } else { Vec::new() };
        let table = shared.work.as_ref().map(Work::describe);
        Ok(
            json!({"version": shared.version, "busy": is_busy, "table": table, "failure": failure, "recent": recent}),
        )
    }
}

impl Work {
    fn describe(&self) -> Value {
        let (session, table) = (&self.session, self.session.table());
        let step = |state: &Arc<State>| json!({"step": state.step, "description": state.description(), "troubles": remarks(&state.report)});
        let delimiter = table
            .origin
            .delimiter
            .map(|byte| if byte == b'\t' { "tab".into() } else { char::from(byte).to_string() });
        json!({
            "name": self.saved.name(),
            "columns": table.columns(),
            "rows": table.rows(),
            "partial": self.is_partial,
            "format": table.origin.format.to_string(),
            "extension": table.origin.format.usual_output().extension(),
            "delimiter": delimiter,
            "reading": self.flags.reading(),
            "guesses": remarks(session.opening()),
            "steps": Vec::from_iter(session.steps().iter().map(step)),
            "undone": Vec::from_iter(session.undone().iter().map(step)),
            "waiting": self.waiting.len(),
            "obstacle": self.obstacle,
        })
    }

    /// What an export with this extension is called.
    pub(super) fn export_name(&self, extension: &str) -> String {
        format!("{}-clean.{extension}", self.saved.table.file_prefix().unwrap_or_default().display())
    }

    pub(super) fn command(&self, extension: &str) -> String {
        let table = if self.saved.is_copy() {
            format!("./{}", self.saved.name())
        } else {
            self.saved.table.display().to_string()
        };
        let flags = quoting::flags(&self.flags.without_secrets());
        let output = Shell::OWN.word(&format!("./{}", self.export_name(extension)));
        let dedups = self
            .saved
            .steps
            .iter()
            .any(|step| step["op"].as_str().is_some_and(|op| op.ends_with("duplicate-removal")));
        let exact = if dedups { " --exact-duplicates" } else { "" };
        format!("grel apply recipe.json {} --keep-spaces{exact}{flags} -o {output}", Shell::OWN.word(&table))
    }
}

fn words(problem: &Problem) -> String {
    let help = problem.diagnostic.help.as_ref().map(|help| format!("; {help}")).unwrap_or_default();
    format!("{}{help}", problem.diagnostic.message)
}

pub(super) fn remarks(report: &Report) -> Vec<String> {
    let troubles = report.troubles.iter().filter(|trouble| trouble.is_warning()).map(|trouble| {
        let mut alone = trouble.clone();
        alone.step = None;
        alone.to_string()
    });
    report.warnings.iter().map(words).chain(troubles).chain(report.notes.iter().cloned()).collect()
}

/// An error for the page, with what the user could allow to get past it.
pub(super) fn failure(error: &anyhow::Error) -> Value {
    let run = match error.downcast_ref() {
        Some(grel_edit::Error::Run(run)) => Some(&**run),
        _ => error.downcast_ref(),
    };
    let Some(grel_pipeline::Error::Problems(problems)) = run else {
        return json!({"error": format!("{error:#}"), "cancelled": matches!(run, Some(grel_pipeline::Error::Cancelled))});
    };
    let errors = problems.iter().filter(|problem| problem.diagnostic.is_error());
    let consent = errors.clone().filter(|problem| problem.diagnostic.name == "needs-consent").find_map(|Problem { diagnostic, .. }| {
        let flag = diagnostic.help.as_deref()?.rsplit_once("--allow-")?.1;
        Some(json!({"need": diagnostic.message, "host": flag.strip_prefix("host ").map(|host| if host == "HOST" { "" } else { host })}))
    });
    json!({"error": Vec::from_iter(errors.map(words)).join("\n"), "consent": consent})
}
