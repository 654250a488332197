//! Reconciliation: asking a service which entities the cells name, judging its answers, and adding what it knows.

pub mod ask;
pub mod copy;
pub mod extend;
mod features;
pub mod judge;
pub mod similar;

use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::quality::FixedState;
use grel_value::internal::{Arena, Candidate, Recon, Val};

use crate::engine::{Batch, Parallel, Work};
use crate::error::Error;
use crate::plan::{Planner, Service, Stage, Text};
use crate::steps::Column;
use crate::steps::facets::{Facets, StepEffect};
use crate::steps::json::Parsed;

record! {
    /// An entity of the service.
    pub struct Entity {
        /// Its identifier.
        "id" id: Text,
        /// Its name, which a matched cell is exported as.
        "name" name: Option<Text> = None,
        /// The identifiers of its types.
        "types" types: Arc<[Text]> = Arc::default(),
        /// The score that the service gave it.
        "score" score: f64 = 0.0,
    }
}

impl Entity {
    fn candidate<'a>(&'a self, arena: &'a Arena) -> Candidate<'a> {
        let types = arena.list(self.types.iter().map(|id| Val::Text(id)));
        Candidate { id: &self.id, name: self.name.as_deref(), types, score: self.score }
    }
}

/// OpenRefine gives a service that names no spaces these.
fn service(address: Option<&str>, identifier_space: &Option<Text>, schema_space: &Option<Text>) -> Service {
    Service {
        address: address.map(str::to_owned),
        identifier_space: Some(identifier_space.as_deref().unwrap_or("http://localhost/identifier").into()),
        schema_space: Some(schema_space.as_deref().unwrap_or("http://localhost/schema").into()),
        config: None,
    }
}

fn fresh(service: &Service) -> Recon<'_> {
    Recon { service: service.borrow(), ..Recon::default() }
}

/// A reconciliation as a step has changed it. Its id is the same for the same `key`, in every run.
fn judged<'a>(recon: Recon<'a>, key: impl std::hash::Hash, work: &Work<'_>) -> Recon<'a> {
    let step = work.step() as i64 + 1;
    Recon { id: (FixedState::with_seed(0).hash_one((step, key)) >> 1) as i64, step, ..recon }
}

/// Changes the reconciliation of one cell that is not null. `None` takes it away.
trait Judge: Send + Sync + 'static {
    fn judge<'a>(
        &'a self,
        cell: Val<'a>,
        row: u64,
        work: &Work<'a>,
        arena: &'a Arena,
    ) -> Option<&'a Recon<'a>>;
}

struct Judging<J> {
    slot: usize,
    judge: J,
}

/// What every step has that judges the cells of one column.
struct Cells<'c> {
    facets: &'c Facets,
    column: &'c Column,
    /// Only the cells with this text.
    similar_to: Option<&'c Text>,
}

impl Cells<'_> {
    /// `judge` gets the service that the column was reconciled with, and may give it another.
    fn plan<J: Judge>(
        self,
        plan: &mut Planner<'_>,
        judge: impl FnOnce(&mut Option<Service>) -> J,
    ) -> Parsed<()> {
        let slot = plan.column(self.column);
        self.facets.plan_among(
            plan,
            StepEffect::Cells,
            self.similar_to.map(|text| (slot, text.text.clone())),
        )?;
        let mut service = plan.service_of(slot);
        let judge = judge(&mut service);
        plan.push(Stage::each("judge the cells", Judging { slot, judge }).reading([slot]).writing([slot]));
        plan.reconciled([slot], service);
        Ok(())
    }
}

impl<J: Judge> Parallel for Judging<J> {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let rows = batch.take_selection();
        let arena = batch.arena();
        batch.rejudge(self.slot, &rows, |cell, tag| {
            if cell.is_null() { None } else { self.judge.judge(cell, tag.input_row(), work, arena) }
        });
        Ok(())
    }
}
