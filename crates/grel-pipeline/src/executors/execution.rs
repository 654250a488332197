//! What all executors share: planning as findings come in, checking, running a pass, and the report.

use std::ops::Range;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use foldhash::{HashMap, HashSet};
use grel_eval::{Compiler, Limits, Program, Table};
use grel_net::Client;
use grel_table::internal::{Note, NoteKind, SpillStore, parallel};
use grel_value::internal::{Counts, Quoted};

use super::{Job, network};
use crate::engine::{
    Batch, CacheBudget, Compiled, CompiledScript, Lookups, Operator, Pass, Source, Tally, Work, lock,
};
use crate::error::{Error, Problem, warning_of};
use crate::plan::{Finding, Header, Lookup, Plan, PlannedExpression, Request, Step, StepKind, Summaries};
use crate::report::{Report, Trouble};

/// A job whose expressions have been looked at, before its input is opened.
pub(super) struct PreparedJob<'j> {
    pub(super) job: Job<'j>,
    summaries: Summaries,
    network: Client,
    /// The columns that it takes from the input.
    pub(super) required: Vec<String>,
    pub(super) has_large_cells: bool,
}

pub(super) struct Execution<'j> {
    pub(super) job: Job<'j>,
    prepared: Rc<PreparedJob<'j>>,
    header: Option<Header>,
    findings: Vec<Finding>,
    pub(super) plan: Plan,
    /// For each of the plan's expressions that was checked, whether its columns were known then.
    checked: Vec<bool>,
    /// What the stages of these numbers made for `facetCount` and `cross`, until it is used.
    pub(super) counts: HashMap<usize, Box<dyn Counts>>,
    pub(super) copies: HashMap<usize, Arc<Table>>,
    /// Where rows and counts wait between passes.
    pub(super) spill: Arc<SpillStore>,
    cache_budget: CacheBudget,
    passes: usize,
    pub(super) notes: Mutex<Vec<Note>>,
    /// The notes and problems that the observer has heard, so that a new plan does not repeat them.
    reported: HashSet<String>,
    pub(super) tally: Tally,
    pub(super) report: Report,
}

impl<'j> PreparedJob<'j> {
    pub(super) fn new(job: Job<'j>) -> Rc<Self> {
        let mut prepared = PreparedJob::without_input(job);
        let plan = prepared.ask(|request| request.plan(None, &[]));
        prepared.has_large_cells = plan.has_large_cells;
        prepared.required = plan.into_required();
        Rc::new(prepared)
    }

    /// Prepares a job for a table that is read already, and so needs no look at the steps beforehand.
    pub(super) fn without_input(job: Job<'j>) -> Self {
        PreparedJob {
            job,
            summaries: Summaries::new(job.options),
            network: network::client(job.options),
            required: Vec::new(),
            has_large_cells: false,
        }
    }

    pub(super) fn header(&self, names: &[String], table_name: Option<String>) -> Header {
        Header::new(names, table_name, &self.required, &self.job.options.renames)
    }

    pub(super) fn ask<T>(&self, ask: impl FnOnce(Request<'_>) -> T) -> T {
        let Job { steps, options, .. } = self.job;
        ask(Request { steps, options, summarise: &|source| self.summaries.of(source) })
    }
}

impl<'j> Execution<'j> {
    /// Plans for a header. `table_name` is the name by which `cross` may ask for the table itself.
    pub(super) fn new(prepared: &Rc<PreparedJob<'j>>, names: &[String], table_name: Option<String>) -> Self {
        Execution::planned(prepared, Some(prepared.header(names, table_name)))
    }

    /// Plans with no header to go by. Such a plan can only be looked at.
    pub(super) fn without_header(prepared: &Rc<PreparedJob<'j>>) -> Self {
        Execution::planned(prepared, None)
    }

    pub(super) fn planned(prepared: &Rc<PreparedJob<'j>>, header: Option<Header>) -> Self {
        if let Some(header) = &header {
            prepared.job.observer.columns(&header.names);
        }
        Execution {
            job: prepared.job,
            plan: prepared.ask(|request| request.plan(header.as_ref(), &[])),
            prepared: Rc::clone(prepared),
            header,
            findings: Vec::new(),
            checked: Vec::new(),
            counts: HashMap::default(),
            copies: HashMap::default(),
            spill: SpillStore::new(prepared.job.options.memory_budget),
            cache_budget: CacheBudget::default(),
            passes: 0,
            notes: Mutex::default(),
            reported: HashSet::default(),
            tally: Tally::default(),
            report: Report::default(),
        }
    }

    /// Plans again, with what the stage at [`Plan::unsure_after`] found.
    pub(super) fn learn(&mut self, finding: Finding) {
        self.findings.push(finding);
        self.plan = self.prepared.ask(|request| request.plan(self.header.as_ref(), &self.findings));
    }

    /// Tells of what is new in the plan, and fails if that is an error, or in a strict run a warning.
    pub(super) fn check(&mut self) -> Result<(), Error> {
        self.check_with(self.plan.refusals(self.job.steps, self.job.options))?;
        if self.plan.uses_network() {
            self.prepared.network.open()?;
        }
        Ok(())
    }

    /// Checks a plan that is only looked at, and so needs no consent.
    pub(super) fn check_without_running(&mut self) -> Result<(), Error> {
        let needs = self.plan.needs(self.job.steps, self.job.options);
        self.plan.notes.extend(needs);
        self.check_with(Vec::new())
    }

    fn check_with(&mut self, refusals: Vec<Problem>) -> Result<(), Error> {
        let mut new_notes = Vec::new();
        for note in std::mem::take(&mut self.plan.notes) {
            if self.reported.insert(note.text.clone()) {
                new_notes.push(note);
            }
        }
        self.tell(new_notes);

        let mut problems = std::mem::take(&mut self.plan.problems);
        problems.extend(refusals);
        for (index, site) in self.plan.sites.iter().enumerate() {
            if self.checked.get(index).is_none_or(|was_sure| !was_sure && site.columns.is_some()) {
                problems
                    .extend(site.check(self.job.options, self.header.as_ref().and_then(Header::table_name)));
            }
        }
        self.checked = self.plan.sites.iter().map(|site| site.columns.is_some()).collect();
        problems.sort_by_key(|problem| problem.step.as_ref().map(|step| step.number));
        problems.retain(|Problem { step, diagnostic, expression }| {
            self.reported
                .insert(format!("{step:?} {expression:?} {:?} {}", diagnostic.span, diagnostic.message))
        });
        if problems.iter().any(|problem| problem.diagnostic.is_error()) {
            if let Some(header) = &self.header {
                problems = header.explain_emptiness(problems);
            }
            return Err(Error::Problems(problems));
        }
        for warning in &problems {
            self.job.observer.warning(warning);
        }
        self.report.warnings.append(&mut problems);
        let may_stop_early = self.passes == 0 || !self.report.warnings.is_empty();
        if self.job.options.strict && may_stop_early {
            self.report()?;
        }
        Ok(())
    }

    pub(super) fn tell(&self, notes: Vec<Note>) {
        tell(self.job, &self.notes, notes);
    }

    /// Runs the operators of some stages. `prepare` makes something of each batch, and `accept` takes those in order.
    pub(super) fn run_pass<Part: Send>(
        &mut self,
        source: &mut dyn Source,
        stages: Range<usize>,
        operators: &[(usize, Operator)],
        prepare: impl for<'a> Fn(&mut Batch<'a>, &mut Work<'a>) -> Result<Part, Error> + Sync,
        accept: impl FnMut(Part) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        let last_step = self.plan.stages[stages.clone()].last().map_or(0, |stage| stage.step);
        let expressions = self.compile(stages)?;
        self.passes += 1;
        let job = self.job;
        let notes = &self.notes;
        let number = self.passes;
        let network = &self.prepared.network;
        let read = Mutex::new(source.progress());
        let should_continue = || {
            let (done, total) = *lock(&read);
            job.observer.progress(number, done, total)
        };
        let watch = |source: &mut dyn Source| {
            tell(job, notes, source.take_notes());
            *lock(&read) = source.progress();
            should_continue()
        };
        let threads = parallel::threads(job.options.threads);
        let limits = job.options.limits;
        let pass = Pass {
            source,
            operators,
            last_step,
            expressions: &expressions,
            threads,
            limits,
            network,
            watch: &watch,
        };
        let totals = if self.plan.uses_network() {
            network::watching(network, job.observer, should_continue, || pass.run(prepare, accept))?
        } else {
            pass.run(prepare, accept)?
        };
        self.spill.check().map_err(Error::Temporary)?;
        for expression in expressions.iter().flatten() {
            expression.check()?;
        }
        self.report.rows_in += totals.input_rows;
        self.report.rows_out = totals.output_rows;
        self.tally.merge(totals.tally);
        for (column, (_, text)) in totals.rounded_integers {
            self.warn_of_rounded_integers(column, &text);
        }
        Ok(())
    }

    /// Warns once for each column of the input, though several passes may read it.
    fn warn_of_rounded_integers(&mut self, column: usize, example: &str) {
        let Some(name) = self.header.as_ref().and_then(|header| header.names.get(column)) else { return };
        let subject = format!("the column {} has integers", Quoted(name));
        if self.reported.insert(subject.clone()) {
            let text = format!(
                "{subject} that are too long to stay whole, such as {}, and guessing types made floats of them; \
                 read the table without guessing types, and use toNumber() on the columns that need it",
                Quoted(example)
            );
            self.tell(vec![NoteKind::RoundedIntegers.note(text)]);
        }
    }

    /// The expressions of some stages, each in its place among all of the plan's.
    fn compile(&mut self, stages: Range<usize>) -> Result<Vec<Option<Compiled>>, Error> {
        let mut compiled: Vec<Option<Compiled>> = self.plan.expressions.iter().map(|_| None).collect();
        for stage in &self.plan.stages[stages] {
            for expression in &stage.expressions {
                let planned = &self.plan.expressions[expression.0];
                let options = self.job.options;
                let script = planned.as_script(&self.job.steps[stage.step]);
                if let Some((script, python)) = script.zip(options.interpreter()) {
                    let script = CompiledScript::new(script, python, options.limits.memory);
                    compiled[expression.0] = Some(Compiled::Jython(script.into()));
                    continue;
                }
                let PlannedExpression { source, columns, lookups, .. } = planned;
                let program = compile_program(planned, &self.job.steps[stage.step], options.limits)?;
                let tables = self.job.options.tables.clone();
                let needs_records = source.contains("record");
                let mut found = Lookups { tables, counts: Vec::new(), needs_records };
                for lookup in lookups {
                    let table = match lookup {
                        Lookup::Counts(key, stage) => {
                            if let Some(counts) = self.counts.remove(stage) {
                                found.counts.push((key.clone(), counts));
                            }
                            continue;
                        }
                        Lookup::Table(stage) => self.copies.remove(stage),
                        Lookup::Header => Some(Table::new(columns.names(), [[""; 0]; 0]).into()),
                    };
                    let Some(table) = table else { continue };
                    if let Some(name) = self.header.as_ref().and_then(Header::table_name) {
                        found.tables.push((name.to_owned(), Arc::clone(&table)));
                    }
                    found.tables.push((String::new(), table));
                }
                compiled[expression.0] = Some(Compiled::new(program, found, &self.cache_budget));
            }
        }
        Ok(compiled)
    }

    /// What has happened so far, as an error if the run is strict and anything was amiss.
    pub(super) fn report(&self) -> Result<Report, Error> {
        let notes = lock(&self.notes).clone();
        let mut report = Report {
            warnings: notes.iter().filter_map(warning_of).chain(self.report.warnings.clone()).collect(),
            notes: Vec::new(),
            advised_notes: Vec::new(),
            troubles: self.tally.troubles(|step| self.job.steps.get(step)?.name.clone()),
            ..self.report
        };
        for note in notes {
            if note.kind.warning().is_none() {
                report.add_note(note);
            }
        }
        let is_clean = report.warnings.is_empty() && !report.troubles.iter().any(Trouble::is_warning);
        if is_clean || !self.job.options.strict { Ok(report) } else { Err(Error::Strict(report.into())) }
    }
}

/// Compiles a GREL expression for the columns at its step.
fn compile_program(planned: &PlannedExpression, step: &Step, limits: Limits) -> Result<Program, Error> {
    let mut compiler = Compiler::new().limits(limits).schema(planned.columns.clone());
    if let Some(column) = &planned.column {
        compiler = compiler.current_column(column);
    }
    compiler.compile(&planned.source).map_err(|error| {
        let problem = |diagnostic| Problem {
            step: step.name.clone(),
            diagnostic,
            expression: Some(planned.source.clone()),
        };
        Error::Problems(error.diagnostics().iter().cloned().map(problem).collect())
    })
}

/// Gives the observer each note that applies to the job, and adds it to `told`.
fn tell(job: Job<'_>, told: &Mutex<Vec<Note>>, notes: Vec<Note>) {
    for note in notes {
        if note.kind == NoteKind::UnlikeOpenRefine && !job.is_replay() {
            continue;
        }
        match warning_of(&note) {
            Some(warning) => job.observer.warning(&warning),
            None => job.observer.note(&note),
        }
        lock(told).push(note);
    }
}

impl Job<'_> {
    /// The columns that the steps take from their input.
    pub fn required_columns(self) -> Vec<String> {
        PreparedJob::new(self).required.clone()
    }

    /// Whether the steps are OpenRefine's JSON, and not a lone expression.
    pub(super) fn is_replay(self) -> bool {
        self.steps.iter().all(|step| step.kind == StepKind::Recipe)
    }
}
