//! Running the step list on its start, as far as it will go.

use grel_pipeline::executors::{Job, Observer};
use grel_pipeline::{Options, Report, TroubleKind, plan};
use grel_value::internal::Remedy;

use super::start::Start;
use super::states::{Keys, State, States};
use crate::Error;

pub(super) struct Replay<'r> {
    pub(super) start: &'r Start,
    /// The whole list, since a step is planned with an eye on those after it.
    pub(super) steps: &'r [plan::Step],
    pub(super) keys: &'r Keys,
    pub(super) states: &'r States,
    pub(super) options: &'r Options,
    pub(super) observer: &'r dyn Observer,
}

/// How far a replay came.
#[derive(Clone)]
pub(super) struct Reached {
    pub(super) state: State,
    /// Why the next step cannot run, if that is why it came no further.
    pub(super) blocked_by: Option<Error>,
}

impl Replay<'_> {
    /// Makes the table after so many steps. It runs as many at once as it can, and fewer only to find one that fails.
    pub(super) fn run_to(&self, wanted: usize) -> Reached {
        let mut state = self.states.nearest(self.keys, wanted).unwrap_or_else(|| State {
            table: self.start.table.clone(),
            steps_done: 0,
            steps_known: 0,
            lacks_consent: false,
        });
        let mut end = wanted;
        while state.steps_done < wanted {
            let first = state.steps_done;
            match self.run(&state, end) {
                Ok((next, report)) => {
                    self.states.keep(self.keys, &next, first, report);
                    state = next;
                    end = wanted;
                }
                Err(error) if end == first + 1 || error.is_cancelled() => {
                    return Reached { state, blocked_by: Some(error) };
                }
                Err(error) => {
                    end = match failing_place(&error) {
                        Some(place) => place.clamp(first + 1, end - 1),
                        None => first.midpoint(end),
                    };
                }
            }
        }
        Reached { state, blocked_by: None }
    }

    /// Consent ends with the process, but answers are kept. So a step that may not ask still runs if it need not.
    fn run(&self, state: &State, end: usize) -> Result<(State, Report), Error> {
        let outcome = self.run_with(self.options, state, end);
        let lacks_consent = match &outcome {
            Ok((_, report)) => has_trouble(report, TroubleKind::HostNotAllowed),
            Err(error) => needs_host(error),
        };
        // Whoever wants to ask again must be allowed to.
        if !lacks_consent || !self.options.ask_again.is_empty() {
            return outcome;
        }
        let mut offline = self.options.clone();
        offline.offline = true;
        match self.run_with(&offline, state, end) {
            Ok((next, report)) if !has_trouble(&report, TroubleKind::NotCached) => {
                Ok((State { lacks_consent: true, ..next }, report))
            }
            Err(error) if error.is_cancelled() => Err(error),
            _ => outcome,
        }
    }

    fn run_with(&self, options: &Options, state: &State, end: usize) -> Result<(State, Report), Error> {
        let job = Job { steps: self.steps, options, observer: self.observer };
        let (table, report) = job.carry_on(&state.table, end)?;
        let steps_known = if table.depends_on_later_steps() { self.steps.len() } else { end };
        let next = State {
            table,
            steps_done: end,
            steps_known: steps_known.max(state.steps_known),
            lacks_consent: state.lacks_consent,
        };
        Ok((next, report))
    }
}

/// The place in the list of the first step that an error names.
fn failing_place(error: &Error) -> Option<usize> {
    let errors = error.problems().iter().filter(|problem| problem.diagnostic.is_error());
    errors.filter_map(|problem| Some(problem.step.as_ref()?.number - 1)).min()
}

fn needs_host(error: &Error) -> bool {
    error.problems().iter().any(|problem| matches!(problem.diagnostic.remedy, Some(Remedy::AllowHost(_))))
}

fn has_trouble(report: &Report, kind: TroubleKind) -> bool {
    report.troubles.iter().any(|trouble| trouble.kind == kind)
}
