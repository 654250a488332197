//! Which columns may hold reconciled cells. A plan with none has no stage for them.

use std::sync::Arc;

use grel_table::internal::ReconConfig;
use grel_value::internal::{self, Judgment, Val};

use super::{Planner, Stage};
use crate::engine::{Batch, Parallel, Work};
use crate::error::Error;
use crate::options::Matched;

/// The service that a column was reconciled with.
#[derive(Clone, Default)]
pub(crate) struct Service {
    pub(crate) address: Option<String>,
    pub(crate) identifier_space: Option<String>,
    pub(crate) schema_space: Option<String>,
    /// All that OpenRefine stores of it, such as the type that was asked for, if more is known than the above.
    pub(crate) config: Option<Arc<ReconConfig>>,
}

impl Service {
    /// The service that a `reconConfig` of OpenRefine names.
    pub(super) fn of_config(config: ReconConfig) -> Service {
        Service {
            address: config.address().map(str::to_owned),
            identifier_space: config.identifier_space().map(str::to_owned),
            schema_space: config.schema_space().map(str::to_owned),
            config: Some(Arc::new(config)),
        }
    }

    /// The service's `reconConfig`, if it has an address.
    pub(crate) fn to_config(&self) -> Option<ReconConfig> {
        if let Some(config) = &self.config {
            return Some(ReconConfig::clone(config));
        }
        let internal::Service { address, identifier_space, schema_space } = self.borrow();
        address?;
        Some(ReconConfig::plain(address, identifier_space, schema_space))
    }

    pub(crate) fn borrow(&self) -> internal::Service<'_> {
        let Service { address, identifier_space, schema_space, .. } = self;
        internal::Service {
            address: address.as_deref(),
            identifier_space: identifier_space.as_deref(),
            schema_space: schema_space.as_deref(),
        }
    }
}

impl Planner<'_> {
    /// Says that the latest stage reconciles cells in these slots.
    pub(crate) fn reconciled(&mut self, slots: impl IntoIterator<Item = usize>, service: Option<Service>) {
        self.services.extend(slots.into_iter().map(|slot| (slot, service.clone())));
    }

    pub(crate) fn may_be_reconciled(&self, slot: usize) -> bool {
        self.services.contains_key(&slot)
    }

    pub(crate) fn service_of(&self, slot: usize) -> Option<Service> {
        self.services.get(&slot)?.clone()
    }

    /// A stage that reads a reconciled cell may put it anywhere that it writes.
    pub(super) fn follow_cells(&mut self) {
        let Some(stage) = self.plan.stages.last() else { return };
        if stage.reads.iter().any(|slot| self.services.contains_key(slot)) {
            for &slot in &stage.writes {
                self.services.entry(slot).or_default();
            }
        }
    }

    /// Ends the plan with plain cells, unless the output can hold a reconciliation.
    pub(super) fn export_matches(&mut self) {
        let slots: Vec<usize> =
            self.slots().into_iter().filter(|&slot| self.may_be_reconciled(slot)).collect();
        if !slots.is_empty() && !self.header.is_some_and(|header| header.keeps_reconciliations) {
            let export = Export { slots: slots.clone(), matched: self.options().matched };
            self.push(
                Stage::each("at the end, write the matches as text", export)
                    .reading(slots.clone())
                    .writing(slots),
            );
        }
    }
}

struct Export {
    slots: Vec<usize>,
    matched: Matched,
}

impl Parallel for Export {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        for &slot in &self.slots {
            for cell in batch.column(slot) {
                let Val::Reconciled(&internal::Reconciled { value, recon }) = *cell else { continue };
                let is_matched = recon.judgment == Judgment::Matched && !value.is_null();
                let entity = if is_matched { recon.matched } else { None };
                let text = entity.and_then(|entity| match self.matched {
                    Matched::Name => entity.name,
                    Matched::Id => Some(entity.id),
                    Matched::Text => None,
                });
                *cell = text.map_or(value, Val::Text);
            }
        }
        Ok(())
    }
}
