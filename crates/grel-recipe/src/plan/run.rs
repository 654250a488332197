//! The second walk over the steps, which runs a pass wherever one must end.

use std::sync::{Mutex, PoisonError};

use grel_table::{Note, NoteKind};

use super::names::Names;
use super::{Outline, Partition, Planner};
use crate::engine::{Batch, Packed, Pass, Source, Stage, Store, Work};
use crate::error::{Error, Problem};
use crate::job::{Job, Observer};
use crate::report::Report;
use crate::tally::Tally;

pub(super) struct Run<'p> {
    observer: &'p dyn Observer,
    source: Box<dyn Source + 'p>,
    pub(super) stages: Vec<(usize, Stage)>,
    passes: usize,
    restored: Vec<(String, String)>,
    notes: Mutex<Vec<Note>>,
    pub(super) tally: Tally,
    pub(super) report: Report,
}

/// What is known of the input before it is opened.
pub(crate) struct Setting {
    /// The name by which `cross` may ask for the table itself.
    name: Option<String>,
    /// The columns that the recipe takes from it.
    pub(crate) required: Vec<String>,
}

impl Setting {
    pub(crate) fn of(job: Job<'_>, name: Option<String>) -> Setting {
        Setting { name, required: Outline::required_columns(job.recipe, job.options) }
    }
}

impl Run<'_> {
    pub(super) fn note(&self, note: String) {
        note_to(self.observer, &self.notes, note.into());
    }
}

fn note_to(observer: &dyn Observer, notes: &Mutex<Vec<Note>>, note: Note) {
    Problem::of_note(&note).map_or_else(|| observer.note(&note.text), |warning| observer.warning(&warning));
    notes.lock().unwrap_or_else(PoisonError::into_inner).push(note);
}

impl<'p> Planner<'p> {
    pub(crate) fn start(
        job: Job<'p>,
        header: &[String],
        Setting { name, required }: &Setting,
        mut source: Box<dyn Source + 'p>,
        partition: Option<Partition<'p>>,
    ) -> Result<Self, Error> {
        let Job { recipe, options, observer } = job;
        let Names { header, restored, notes, mut problems } = Names::of(header, required, &options.renames);
        problems.extend(Outline::of(recipe, Some(&header), options).check(options, name.as_deref()));

        // Every column is missing from an empty file, and once is enough to say so.
        if let Some(missing) = problems.iter().find(|problem| {
            header.is_empty() && problem.diagnostic.name == "missing-column" && problem.diagnostic.is_error()
        }) {
            let mut missing = missing.clone();
            missing.diagnostic.help("the table is empty: it has not even a header");
            problems = vec![missing];
        }
        let matters = |note: &Note| note.kind != NoteKind::UnlikeOpenRefine || recipe.is_recorded();
        let found = source.take_notes().into_iter().filter(matters).chain(notes.into_iter().map(Note::from));
        let (stages, notes, tally, report) = Default::default();
        let run = Run { observer, source, stages, passes: 0, restored, notes, tally, report };
        found.for_each(|note| note_to(observer, &run.notes, note));
        let mut planner = Planner {
            run: Some(run),
            table_name: name.clone(),
            partition,
            ..Planner::new(recipe, options, Some(&header))
        };
        planner.found.problems = problems;
        planner.settle()?;
        planner.walk()?;
        planner.settle()?;
        Ok(planner)
    }

    /// Fails if an error has been found, and passes on the warnings that are new.
    fn settle(&mut self) -> Result<(), Error> {
        let Some(run) = &mut self.run else { return Ok(()) };
        let same = |one: &Problem, other: &Problem| {
            (&one.step, &one.expression, &one.diagnostic.span, &one.diagnostic.message)
                == (&other.step, &other.expression, &other.diagnostic.span, &other.diagnostic.message)
        };
        let mut new = std::mem::take(&mut self.found.problems);
        new.retain(|problem| !run.report.warnings.iter().any(|known| same(known, problem)));
        if new.iter().any(|problem| problem.diagnostic.is_error()) {
            return Err(Error::Problems(new));
        }
        new.iter().for_each(|warning| run.observer.warning(warning));
        run.report.warnings.append(&mut new);
        if self.options.strict && run.passes == 0 { self.report().map(drop) } else { Ok(()) }
    }

    /// The names of the columns, with the input's own spelling where the recipe had another.
    pub fn output_names(&self) -> Vec<String> {
        let restored = self.run.iter().flat_map(|run| &run.restored).rev();
        let mut names = self.columns.names().to_vec();
        for (used, original) in restored {
            if let (Some(position), false) =
                (self.columns.position(used), self.gone.contains(used) || names.contains(original))
            {
                names[position].clone_from(original);
            }
        }
        names
    }

    /// Runs the stages so far. `prepare` makes something of each batch, and `accept` takes those in order.
    pub fn drain<Part: Send>(
        &mut self,
        prepare: impl for<'a> Fn(&mut Batch<'a>, &mut Work<'a>) -> Result<Part, Error> + Sync,
        accept: impl FnMut(Part) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        self.settle()?;
        self.is_numbered = false;
        let Some(run) = &mut self.run else { return Ok(()) };
        run.passes += 1;
        let (observer, notes, number) = (run.observer, &run.notes, run.passes);
        let watch = |source: &mut dyn Source| {
            source.take_notes().into_iter().for_each(|note| note_to(observer, notes, note));
            let (done, total) = source.progress();
            observer.progress(number, done, total)
        };
        let threads = self
            .options
            .threads
            .or(std::thread::available_parallelism().ok().map(usize::from))
            .unwrap_or(1)
            .clamp(1, 256);
        let stages = std::mem::take(&mut run.stages);
        let totals = Pass {
            source: &mut *run.source,
            stages: &stages,
            threads,
            limits: self.options.limits,
            watch: &watch,
        }
        .run(prepare, accept)?;
        run.report.rows_in += totals.input_rows;
        run.report.rows_out = totals.output_rows;
        run.tally.merge(totals.tally);
        Ok(())
    }

    /// Runs the stages so far, and holds the rows for [`Planner::resume`].
    pub(crate) fn store(&mut self) -> Result<Store, Error> {
        let slots = self.slots();
        let mut store = Store::new(&slots, self.options.memory_budget);
        if self.is_partitioned() {
            self.refuse_whole_table();
        } else {
            self.drain(|batch, _| Ok(Packed::of(batch, &slots)), |packed| store.push(packed))?;
        }
        Ok(store)
    }

    /// Gives the next pass its rows.
    pub(crate) fn resume(&mut self, source: impl Source + 'p) {
        if let Some(run) = &mut self.run {
            run.source = Box::new(source);
        }
    }

    /// Lets every row pass the stages so far before any goes further. For a table in parts, the step's
    /// border does that.
    pub(crate) fn barrier(&mut self) -> Result<(), Error> {
        if self.is_partitioned() {
            return Ok(());
        }
        self.store().map(|store| self.resume(store))
    }

    /// What has happened so far, as an error if the run is strict and anything was amiss.
    pub fn report(&self) -> Result<Report, Error> {
        let Some(run) = &self.run else { return Ok(Report::default()) };
        let notes = run.notes.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let report = Report {
            warnings: notes.iter().filter_map(Problem::of_note).chain(run.report.warnings.clone()).collect(),
            notes: notes
                .into_iter()
                .filter(|note| note.kind.warning().is_none())
                .map(|note| note.text)
                .collect(),
            troubles: run.tally.troubles(|step| self.step_name(step)),
            ..run.report.clone()
        };
        let is_clean = report.warnings.is_empty() && report.troubles.is_empty();
        if is_clean || !self.options.strict { Ok(report) } else { Err(Error::Strict(report.into())) }
    }
}
