//! Running a recipe on a table that a host, such as Spark, holds in ordered parts on many machines.
//!
//! Wherever a step must know something of other parts, it puts a *border* in the plan. The stages between two
//! borders are a *leg*. The host runs a leg on every part, does the border's [`Exchange`], and hands the
//! parts' [`Summary`]s to the next leg. Each leg walks the steps from the first, with what the borders behind
//! it found, so every machine arrives at the same plan and no plan has to travel.

mod border;
mod leg;

use std::sync::Arc;

use border::Findings;
pub use border::{Exchange, Summary};
use grel_value::internal::Unanswered;
pub use leg::{Ending, Outgoing};

use super::{Planner, Setting};
use crate::engine::{Batch, Piece, Source, Stage};
use crate::error::Error;
use crate::job::Job;

/// Which leg to plan, and for which part.
#[derive(Default)]
pub struct Leg {
    /// For each border behind it, the summary of every part, in their order.
    pub history: Vec<Vec<Summary>>,
    /// Whether the order of the rows means something.
    pub is_ordered: bool,
    pub part: u64,
    /// Whether no part comes after this one. Only a leg after [`Exchange::Rows`] asks.
    pub is_last_part: bool,
    /// The entries that the host has looked up for this part.
    pub notes: Vec<Entry>,
}

/// A key, which starts with its border's number, and what goes with it.
pub type Entry = (Vec<u8>, u64);

pub(crate) struct Partition<'p> {
    leg: &'p Leg,
    /// A survey passes every border knowing nothing, only to find the steps that must be refused.
    is_survey: bool,
    borders_passed: usize,
    /// The slots of the rows that come in, unless they are the input's.
    entrance: Option<Arc<[usize]>>,
    exit: Option<Exit>,
    /// By border.
    unanswered: Vec<(usize, Arc<Unanswered>)>,
}

/// The plan as it was at the border that ends the leg.
struct Exit {
    exchange: Exchange,
    probe: Probe,
    stages: Vec<(usize, Stage)>,
    slots: Arc<[usize]>,
    origins: Vec<Option<usize>>,
    problems: usize,
}

type Probe = Box<dyn FnMut(&mut Batch<'_>, &mut Findings) + Send>;

impl<'j> Job<'j> {
    /// Fails if any step cannot be run exactly on parts. It reads no row.
    pub fn survey(self, header: &[String], first_leg: &'j Leg) -> Result<(), Error> {
        self.start_partition(header, first_leg, true).map(drop)
    }

    /// Plans a leg, for [`Planner::run_leg`].
    pub fn start_leg(self, header: &[String], leg: &'j Leg) -> Result<Planner<'j>, Error> {
        self.start_partition(header, leg, false)
    }

    fn start_partition(self, header: &[String], leg: &'j Leg, is_survey: bool) -> Result<Planner<'j>, Error> {
        let (borders_passed, entrance, exit, unanswered) = Default::default();
        let partition = Partition { leg, is_survey, borders_passed, entrance, exit, unanswered };
        Planner::start(self, header, &Setting::of(self, None), Box::new(NoRows), Some(partition))
    }
}

impl Planner<'_> {
    pub(crate) fn is_partitioned(&self) -> bool {
        self.partition.is_some()
    }

    pub(super) fn is_survey(&self) -> bool {
        self.partition.as_ref().is_some_and(|partition| partition.is_survey)
    }

    /// Whether the last batch of a pass is the end of the whole table.
    pub(crate) fn has_last_rows(&self) -> bool {
        self.partition.as_ref().is_none_or(|partition| partition.leg.is_last_part)
    }

    /// Whether the leg has ended. The rest of that step was planned blind, so its problems are forgotten.
    pub(super) fn halts(&mut self) -> bool {
        let exit = self.partition.as_ref().and_then(|partition| partition.exit.as_ref());
        exit.map(|exit| self.found.problems.truncate(exit.problems)).is_some()
    }

    pub(super) fn refuse_whole_table(&mut self) {
        let (span, message) =
            (self.recipe.steps[self.step].span.clone(), "needs the whole table in one place");
        self.error("needs-whole-table", span, format!("cannot run on partitions, because it {message}")).help(
            "so does any step that makes columns of keys, calls cross on its own table or on one whose name is \
             computed, or calls facetCount with a column or an expression that is computed",
        );
    }
}

struct NoRows;

impl Source for NoRows {
    fn next(&mut self) -> Result<Option<Piece>, Error> {
        Ok(None)
    }

    fn progress(&self) -> (u64, Option<u64>) {
        (0, None)
    }
}
