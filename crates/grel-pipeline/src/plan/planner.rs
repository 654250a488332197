//! The walk over the steps, and what an operation may ask of it.

use std::ops::Range;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use grel_eval::{Diagnostic, Severity};
use grel_table::internal::Note;
use grel_value::internal::{Advice, Frozen, Remedy};

use super::columns::UnlistedColumns;
use super::{
    CarriedState, Finding, Header, Measures, Need, Operation, Plan, Refusal, Request, Service, Stage, Step,
    Task,
};
use crate::engine::Boundary;
use crate::error::Problem;
use crate::options::Options;

pub struct Planner<'p> {
    pub(super) request: Request<'p>,
    pub(super) header: Option<&'p Header>,
    /// The findings that no stage has asked for yet.
    findings: &'p [Finding],
    /// The place of the current step.
    pub(super) step: usize,
    pub(super) unlisted: UnlistedColumns,
    /// The slots that may hold reconciled cells, each with its service if it has one.
    pub(super) services: HashMap<usize, Option<Service>>,
    /// The slots whose cells a step spread over rows.
    spread: HashSet<usize>,
    /// The slots of the columns that steps added for their own use.
    pub(super) hidden_slots: Vec<usize>,
    pub(super) plan: Plan,
}

impl<'p> Planner<'p> {
    pub(super) fn new(request: Request<'p>, header: Option<&'p Header>, findings: &'p [Finding]) -> Self {
        let names = header.map_or(&[][..], |header| &header.names);
        let CarriedState { slots, services, gone, spread, project, names_in_project } =
            header.map(|header| header.carried.clone()).unwrap_or_default();
        let slots = slots.unwrap_or_else(|| (0..names.len()).collect());
        let mut unlisted = UnlistedColumns::new(header.is_none());
        unlisted.gone = gone;
        let plan = Plan {
            columns: Arc::new(names.iter().cloned().zip(slots).collect()),
            input_width: names.len(),
            problems: header.map(|header| header.problems.clone()).unwrap_or_default(),
            notes: header.iter().flat_map(|header| &header.notes).map(Note::remark).collect(),
            carried: CarriedState { project, names_in_project, ..CarriedState::default() },
            ..Plan::default()
        };
        Planner {
            request,
            header,
            findings,
            step: 0,
            unlisted,
            services,
            spread,
            hidden_slots: Vec::new(),
            plan,
        }
    }

    pub(super) fn plan(mut self) -> Plan {
        let part = self.header.and_then(|header| header.steps.clone());
        for index in part.unwrap_or(0..self.request.steps.len()) {
            let step = &self.request.steps[index];
            self.step = index;
            self.forget_made_up_columns();
            for warning in &step.warnings {
                self.problem(warning.clone(), None);
            }
            if let Err(refusal) = self.try_step(step) {
                self.refuse(step, refusal);
            }
        }
        self.export_matches();
        let columns = &self.plan.columns;
        let gone = &self.unlisted.gone;
        let names = match self.header {
            Some(header) => header.restore(columns, gone),
            None => columns.names().to_vec(),
        };
        let is_sure = self.is_sure();
        let carried = CarriedState {
            slots: Some(self.slots()),
            services: self.services,
            gone: self.unlisted.gone,
            spread: self.spread,
            ..self.plan.carried
        };
        Plan { names, is_sure, carried, ..self.plan }
    }

    /// Plans a step, or leaves the plan as it was. Its expressions stay, so that an editor can help with them.
    fn try_step(&mut self, step: &Step) -> Result<(), Refusal> {
        let stage_count = self.plan.stages.len();
        let problem_count = self.plan.problems.len();
        let required_count = self.plan.required.len();
        let first_site = self.plan.sites.len();
        let columns = Arc::clone(&self.plan.columns);
        let unsure_after = self.plan.unsure_after;
        let findings = self.findings;

        let Err(refusal) = step.operation.clone()?.plan(self) else { return Ok(()) };

        self.plan.columns = columns;
        self.plan.unsure_after = unsure_after;
        self.findings = findings;
        self.plan.stages.truncate(stage_count);
        self.plan.problems.truncate(problem_count);
        self.plan.required.truncate(required_count);
        self.plan.access.retain(|&(step, _)| step != self.step);
        for site in &mut self.plan.sites[first_site..] {
            site.is_passed_over = true;
        }
        Err(refusal)
    }

    fn refuse(&mut self, step: &Step, refusal: Refusal) {
        if let Some(column) = &step.new_column {
            self.unlisted.unmade.insert(column.clone(), self.step);
        }
        match refusal {
            Refusal::Malformed(diagnostic) => {
                self.problem(*diagnostic, None);
            }
            Refusal::NotAllowed { need, remedy } => {
                let message = format!("left out, because it {need}, and that is not allowed");
                let advice = Advice::new(" without ", remedy, "");
                self.warning("skipped-step", step.span.clone(), message).advise(advice);
            }
            Refusal::Unsupported(reason) if self.options().skip_unsupported => {
                self.warning("skipped-step", step.span.clone(), format!("left out, because {reason}"));
            }
            Refusal::Unsupported(reason) => {
                self.error("unsupported-step", step.span.clone(), format!("cannot be run, because {reason}"))
                    .advise(Advice::help("", Remedy::option("skip-unsupported"), " leaves such steps out"));
                // It may have added a column, and one error is enough.
                self.expect_any_column();
            }
        }
    }

    pub(crate) fn options(&self) -> &'p Options {
        self.request.options
    }

    pub(super) fn current_step(&self) -> &'p Step {
        &self.request.steps[self.step]
    }

    pub(crate) fn later_operations(&self) -> impl Iterator<Item = &'p dyn Operation> + use<'p> {
        self.request.steps[self.step + 1..].iter().filter_map(|step| Some(&**step.operation.as_ref().ok()?))
    }

    pub(super) fn table_name(&self) -> Option<&'p str> {
        self.header?.table_name()
    }

    pub(crate) fn problem(&mut self, diagnostic: Diagnostic, expression: Option<&str>) -> &mut Diagnostic {
        let step = self.current_step().name.clone();
        let problem = Problem { step, diagnostic, expression: expression.map(str::to_owned) };
        &mut self.plan.problems.push_mut(problem).diagnostic
    }

    pub(crate) fn error(
        &mut self,
        name: &'static str,
        span: Range<usize>,
        message: String,
    ) -> &mut Diagnostic {
        self.problem(Diagnostic::new(name, Severity::Error, span, message), None)
    }

    pub(crate) fn warning(
        &mut self,
        name: &'static str,
        span: Range<usize>,
        message: String,
    ) -> &mut Diagnostic {
        self.problem(Diagnostic::new(name, Severity::Warning, span, message), None)
    }

    pub(crate) fn malformed(&self, message: &str) -> Refusal {
        Refusal::malformed(self.current_step().span.clone(), message)
    }

    /// Refuses the current step for a field that it needs here, and lacks.
    pub(crate) fn missing(&self, key: &str) -> Refusal {
        let mut refusal = self.malformed(&format!("\"{key}\" is missing"));
        if let Refusal::Malformed(diagnostic) = &mut refusal {
            diagnostic.remedy(Remedy::FillIn(key.into()));
        }
        refusal
    }

    /// Says something of the current step that is no cause for worry.
    pub(crate) fn note(&mut self, predicate: &str, advice: Option<Advice>) {
        if let Some(step) = &self.current_step().name {
            let mut note = Note::remark(format!("{step} {predicate}"));
            note.advice.extend(advice);
            self.plan.notes.push(note);
        }
    }

    /// Gives the table a schema of an extension, and says whether the output is a project, which keeps it.
    pub(crate) fn save_schema(&mut self, name: &str, schema: &str) -> bool {
        Arc::make_mut(&mut self.plan.carried.project).set_schema(name, schema);
        self.header.is_some_and(|header| header.keeps_reconciliations)
    }

    pub(crate) fn expect_large_cells(&mut self) {
        self.plan.has_large_cells = true;
    }

    /// Adds a stage, and gives its number.
    pub(crate) fn push(&mut self, mut stage: Stage) -> usize {
        stage.step = self.step;
        stage.columns = Arc::clone(&self.plan.columns);
        stage.hidden_slots.clone_from(&self.hidden_slots);
        stage.reads.extend(
            stage.expressions.iter().flat_map(|expression| self.plan.expressions[expression.0].slots()),
        );
        let mut sources = stage.expressions.iter().map(|one| &self.plan.expressions[one.0].source);
        stage.runs_script = sources.any(|source| grel_jython::script_of(source).is_some());
        stage.reads.sort_unstable();
        stage.reads.dedup();
        if stage.moves_rows {
            self.spread.extend(&stage.writes);
        }
        self.plan.stages.push(stage);
        self.follow_cells();
        self.plan.stages.len() - 1
    }

    /// Adds a [`Task::Measure`], and gives what it found if it has run.
    pub(crate) fn measure(&mut self, stage: Stage) -> Option<Measures> {
        if let Finding::Greatest(greatest) = self.find_out(stage)? { Some(*greatest) } else { None }
    }

    /// Adds a [`Task::Rebuild`], and gives the names that it found if it has run.
    pub(crate) fn rebuild(&mut self, stage: Stage) -> Option<&'p [String]> {
        if let Finding::Names(names) = self.find_out(stage)? { Some(names) } else { None }
    }

    /// Adds a [`Task::Gather`], and gives what it found if it has run.
    pub(crate) fn gather(&mut self, stage: Stage) -> Option<Arc<Frozen>> {
        if let Finding::Value(value) = self.find_out(stage)? { Some(Arc::clone(value)) } else { None }
    }

    fn find_out(&mut self, stage: Stage) -> Option<&'p Finding> {
        let number = self.push(stage);
        let finding = self.findings.split_off_first();
        if finding.is_none() && self.plan.unsure_after.is_none() {
            self.plan.unsure_after = Some(number);
        }
        finding
    }

    /// Says that the columns are now those of the latest stage's rows, and that it filled these slots.
    pub(crate) fn rebuilt(&mut self, slots: Range<usize>) {
        if let Some(stage) = self.plan.stages.last_mut() {
            stage.writes = slots.collect();
            stage.result = Some(Arc::clone(&self.plan.columns));
        }
        self.follow_cells();
    }

    /// Whether an earlier step spread the cells of any column over rows.
    pub(crate) fn has_spread_cells(&self) -> bool {
        !self.spread.is_empty()
    }

    /// Whether an earlier step spread this slot's cells over rows, as a split of cells does.
    pub(crate) fn was_spread(&self, slot: usize) -> bool {
        self.spread.contains(&slot)
    }

    /// Makes each batch know the index of its first row, unless it still does.
    pub(crate) fn number_rows(&mut self) {
        let latest = self.plan.stages.iter().rfind(|stage| stage.moves_rows || stage.need() != Need::Rows);
        if !latest.is_some_and(|stage| matches!(stage.task, Task::Number | Task::Records(_))) {
            self.push(Stage::new("number the rows", Task::Number));
        }
    }

    /// Makes each batch hold whole groups.
    pub(crate) fn regroup(&mut self, boundary: Boundary) {
        self.push(Stage::new("group the rows", Task::Regroup(boundary.clone())).reading(boundary.slots()));
    }

    /// Makes each batch hold whole records, and know them. Each step asks anew, since any step before it may have
    /// filled or emptied a key.
    pub(crate) fn group_records(&mut self) {
        let boundary = Boundary::Where(self.key_slot().into_iter().collect(), |key| !key.is_blank());
        self.push(Stage::new("find the records", Task::Records(boundary)).reading(self.slots()));
    }
}
