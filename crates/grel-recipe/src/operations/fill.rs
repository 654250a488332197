//! `fill-down` and `blank-down`. "The cell above" is that of the last row which the facets chose.

use grel_value::internal::{Frozen, Val};

use super::Operation;
use crate::engine::{Batch, InOrder, Work};
use crate::error::Error;
use crate::facets::Facets;
use crate::json::{Json, Parsed, Text};
use crate::plan::{Exchange, Planner};

pub(super) fn read_fill_down(json: Json<'_>) -> Parsed<Box<dyn Operation>> {
    Ok(Box::new(Down { facets: Facets::read(json)?, column: json.name("columnName")?, fills: true }))
}

pub(super) fn read_blank_down(json: Json<'_>) -> Parsed<Box<dyn Operation>> {
    Ok(Box::new(Down { facets: Facets::read(json)?, column: json.name("columnName")?, fills: false }))
}

struct Down {
    facets: Facets,
    column: Text,
    fills: bool,
}

impl Operation for Down {
    fn plan(&self, plan: &mut Planner<'_>) -> Result<(), Error> {
        let slot = plan.column(&self.column);
        self.facets.plan(plan, None)?;
        let key = plan.key_slot().filter(|_| self.facets.is_by_record);
        let fills = self.fills;
        let known = plan.border(Exchange::Carry, move |batch, findings| {
            carried(batch, slot, key, fills).into_iter().for_each(|cell| findings.carry(cell));
        });
        plan.load(key.into_iter().chain([slot]).collect::<Vec<_>>());
        plan.cells_change(slot);
        plan.in_order(Carry { slot, key, fills, above: known.carried() });
        Ok(())
    }
}

/// What [`Carry`] has above it after this batch, or `None` if that is what it had before.
fn carried<'a>(batch: &mut Batch<'a>, slot: usize, key: Option<usize>, fills: bool) -> Option<Val<'a>> {
    batch.take_selection().into_iter().rev().find_map(|row| {
        let cell = batch.column(slot)[row as usize];
        let is_start = key.is_some_and(|key| !batch.columns(&[key])[0][row as usize].is_blank());
        if cell.is_blank() { (is_start || !fills).then_some(Val::Null) } else { Some(cell) }
    })
}

struct Carry {
    slot: usize,
    /// In record mode, nothing carries past a filled cell here.
    key: Option<usize>,
    fills: bool,
    above: Frozen,
}

impl InOrder for Carry {
    fn run<'a>(&mut self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        let rows = batch.take_selection();
        let starts: Vec<bool> = self
            .key
            .map(|key| batch.column(key).iter().map(|key| !key.is_blank()).collect())
            .unwrap_or_default();
        let mut above = self.above.get().copy_to(batch.arena());
        let cells = batch.column(self.slot);
        for row in rows.into_iter().map(|row| row as usize) {
            if starts.get(row) == Some(&true) {
                above = Val::Null;
            }
            let cell = cells[row];
            match (cell.is_blank(), self.fills) {
                (false, false) if cell == above => cells[row] = Val::Null,
                (false, _) => above = cell,
                (true, false) => above = Val::Null,
                (true, true) if above.is_null() => {}
                (true, true) => cells[row] = above,
            }
        }
        self.above = Frozen::new(above);
        Ok(())
    }
}
