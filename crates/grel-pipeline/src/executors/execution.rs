//! What all executors share: planning as findings come in, checking, running a pass, and the report.

use std::ops::Range;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use foldhash::{HashMap, HashSet};
use grel_eval::{Compiler, Table};
use grel_net::Client;
use grel_table::{Note, NoteKind, SpillStore, parallel};
use grel_value::internal::{Counts, Quoted};

use super::{Job, network};
use crate::engine::{
    Batch, CacheBudget, Compiled, CompiledScript, Lookups, Operator, Pass, Source, Tally, Work, lock,
};
use crate::error::{Error, Problem, warning_of};
use crate::plan::{Finding, Header, Lookup, Plan, Planned, Request, Summaries};
use crate::report::{Report, Trouble};

/// A job whose expressions have been looked at, before its input is opened.
pub(super) struct Prepared<'j> {
    pub(super) job: Job<'j>,
    summaries: Summaries,
    network: Client,
    /// The columns that it takes from the input.
    pub(super) required: Vec<String>,
    pub(super) has_large_cells: bool,
}

pub(super) struct Execution<'j> {
    pub(super) job: Job<'j>,
    prepared: Rc<Prepared<'j>>,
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
    said: HashSet<String>,
    pub(super) tally: Tally,
    pub(super) report: Report,
}

impl<'j> Prepared<'j> {
    pub(super) fn new(job: Job<'j>) -> Rc<Self> {
        let mut prepared = Prepared::without_input(job);
        let plan = prepared.ask(|request| request.plan(None, &[]));
        prepared.has_large_cells = plan.has_large_cells;
        prepared.required = plan.into_required();
        Rc::new(prepared)
    }

    /// For a table that is read already, and so needs no look at the steps beforehand.
    pub(super) fn without_input(job: Job<'j>) -> Self {
        Prepared {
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
    pub(super) fn new(prepared: &Rc<Prepared<'j>>, names: &[String], table_name: Option<String>) -> Self {
        Execution::planned(prepared, Some(prepared.header(names, table_name)))
    }

    /// Such a plan can only be looked at.
    pub(super) fn without_header(prepared: &Rc<Prepared<'j>>) -> Self {
        Execution::planned(prepared, None)
    }

    pub(super) fn planned(prepared: &Rc<Prepared<'j>>, header: Option<Header>) -> Self {
        header.iter().for_each(|header| prepared.job.observer.columns(&header.names));
        let (findings, checked, counts, copies, cache_budget, notes, said, tally, report) =
            Default::default();
        Execution {
            job: prepared.job,
            plan: prepared.ask(|request| request.plan(header.as_ref(), &[])),
            prepared: Rc::clone(prepared),
            header,
            findings,
            checked,
            counts,
            copies,
            spill: SpillStore::new(prepared.job.options.memory_budget),
            cache_budget,
            passes: 0,
            notes,
            said,
            tally,
            report,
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
        if self.plan.uses_network() { Ok(self.prepared.network.open()?) } else { Ok(()) }
    }

    /// The same for a plan that is only looked at, and so needs no consent.
    pub(super) fn check_without_running(&mut self) -> Result<(), Error> {
        let needs = self.plan.needs(self.job.steps, self.job.options);
        self.plan.notes.extend(needs);
        self.check_with(Vec::new())
    }

    fn check_with(&mut self, refusals: Vec<Problem>) -> Result<(), Error> {
        let notes = std::mem::take(&mut self.plan.notes);
        let notes: Vec<Note> =
            notes.into_iter().filter(|note| self.said.insert(note.clone())).map(Note::from).collect();
        self.tell(notes);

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
            self.said.insert(format!("{step:?} {expression:?} {:?} {}", diagnostic.span, diagnostic.message))
        });
        if problems.iter().any(|problem| problem.diagnostic.is_error()) {
            return Err(Error::Problems(
                self.header.iter().fold(problems, |problems, header| header.explain_emptiness(problems)),
            ));
        }
        problems.iter().for_each(|warning| self.job.observer.warning(warning));
        self.report.warnings.append(&mut problems);
        let is_doomed = self.passes == 0 || !self.report.warnings.is_empty();
        if self.job.options.strict && is_doomed { self.report().map(drop) } else { Ok(()) }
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
        let goes_on = || {
            let (done, total) = *lock(&read);
            job.observer.progress(number, done, total)
        };
        let watch = |source: &mut dyn Source| {
            tell(job, notes, source.take_notes());
            *lock(&read) = source.progress();
            goes_on()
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
            network::watching(network, job.observer, goes_on, || pass.run(prepare, accept))?
        } else {
            pass.run(prepare, accept)?
        };
        self.spill.check().map_err(Error::Temporary)?;
        expressions.iter().flatten().try_for_each(Compiled::check)?;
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
        if self.said.insert(subject.clone()) {
            let text = format!(
                "{subject} that are too long to stay whole, such as {}, and guessing types made floats of them; \
                 read the table without guessing types, and use toNumber() on the columns that need it",
                Quoted(example)
            );
            self.tell(vec![Note { text, kind: NoteKind::RoundedIntegers }]);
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
                let Planned { source, column, columns, lookups, .. } = planned;
                let compiler = Compiler::new().limits(self.job.options.limits).schema(columns.clone());
                let program =
                    column.iter().fold(compiler, Compiler::current_column).compile(source).map_err(
                        |error| {
                            let step = &self.job.steps[stage.step].name;
                            let problem = |diagnostic| Problem {
                                step: step.clone(),
                                diagnostic,
                                expression: Some(source.clone()),
                            };
                            Error::Problems(error.diagnostics().iter().cloned().map(problem).collect())
                        },
                    )?;
                let tables = self.job.options.tables.clone();
                let needs_records = source.contains("record");
                let mut found = Lookups { tables, counts: Vec::new(), needs_records };
                for lookup in lookups {
                    let table = match lookup {
                        Lookup::Counts(key, stage) => {
                            found
                                .counts
                                .extend(self.counts.remove(stage).map(|counts| (key.clone(), counts)));
                            continue;
                        }
                        Lookup::Table(stage) => self.copies.remove(stage),
                        Lookup::Header => Some(Table::new(columns.names(), [[""; 0]; 0]).into()),
                    };
                    let names =
                        self.header.iter().filter_map(Header::table_name).chain([""]).map(str::to_owned);
                    found.tables.extend(names.filter_map(|name| Some((name, table.clone()?))));
                }
                compiled[expression.0] = Some(Compiled::new(program, found, &self.cache_budget));
            }
        }
        Ok(compiled)
    }

    /// What has happened so far, as an error if the run is strict and anything was amiss.
    pub(super) fn report(&self) -> Result<Report, Error> {
        let notes = lock(&self.notes).clone();
        let report = Report {
            warnings: notes.iter().filter_map(warning_of).chain(self.report.warnings.clone()).collect(),
            notes: notes
                .into_iter()
                .filter(|note| note.kind.warning().is_none())
                .map(|note| note.text)
                .collect(),
            troubles: self.tally.troubles(|step| self.job.steps.get(step)?.name.clone()),
            ..self.report
        };
        let is_clean = report.warnings.is_empty() && !report.troubles.iter().any(Trouble::is_warning);
        if is_clean || !self.job.options.strict { Ok(report) } else { Err(Error::Strict(report.into())) }
    }
}

fn tell(job: Job<'_>, told: &Mutex<Vec<Note>>, notes: Vec<Note>) {
    for note in notes.into_iter().filter(|note| note.kind != NoteKind::UnlikeOpenRefine || job.is_replay()) {
        warning_of(&note)
            .map_or_else(|| job.observer.note(&note.text), |warning| job.observer.warning(&warning));
        lock(told).push(note);
    }
}

impl Job<'_> {
    /// The columns that the steps take from their input.
    pub fn required_columns(self) -> Vec<String> {
        Prepared::new(self).required.clone()
    }

    /// Whether the steps are OpenRefine's JSON, and not a lone expression.
    pub(super) fn is_replay(self) -> bool {
        self.steps.iter().all(|step| step.name.is_some())
    }
}
