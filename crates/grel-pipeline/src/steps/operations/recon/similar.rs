//! Judging all the cells that have one text. A recipe has such a step for each value that someone looked at.

use grel_value::internal::{self, Arena, Recon, Val};

use super::{Cells, Entity, Judge, judged};
use crate::engine::Work;
use crate::plan::{Operation, Planner, Refusal, Service, Text};
use crate::steps::Column;
use crate::steps::facets::Facets;
use crate::steps::json::Parsed;

operation! {
    /// Judges every cell that has some text: as a match for an entity, as a new one, or as neither.
    pub struct JudgeSimilar: "core/recon-judge-similar-cells" {
        /// The rows to judge.
        "engineConfig" facets: Facets = Facets::none(),
        /// The column to judge.
        "columnName" column: Column,
        /// The text of the cells.
        "similarValue" text: Text,
        /// What they are judged to be.
        "judgment" judgment: Judgment,
        /// The entity that they match.
        "match" entity: Option<Entity> = None,
        /// Whether cells that are judged new all stand for one entity.
        "shareNewTopics" is_shared: bool = false,
    }
    example: r#"{"columnName": "city", "similarValue": "Atlantis", "judgment": "new", "shareNewTopics": true}"#,
        "city\nAtlantis\nLima\n" => "city\nAtlantis\nLima\n"
}

words! {
    pub enum Judgment {
        None = "none",
        Matched = "matched",
        New = "new",
        Error = "error" | "errors",
    }
}

impl From<Judgment> for internal::Judgment {
    fn from(judgment: Judgment) -> Self {
        [Self::None, Self::Matched, Self::New, Self::Error][judgment as usize]
    }
}

impl Operation for JudgeSimilar {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        match (self.judgment, &self.entity) {
            (Judgment::Matched, None) => return Err(plan.missing("match")),
            (Judgment::Error, _) => return Err(plan.malformed("a cell cannot be judged to be an error")),
            _ => {}
        }
        let is_reconciled =
            plan.columns().slot(&self.column).is_some_and(|slot| plan.may_be_reconciled(slot));
        if plan.options().skip_unsupported && !is_reconciled {
            return Err(Refusal::Unsupported("nothing has reconciled its column".into()));
        }
        let cells = Cells { facets: &self.facets, column: &self.column, similar_to: Some(&self.text) };
        cells.plan(plan, |service| Similar(self.clone(), service.clone().unwrap_or_default()))
    }

    fn judged_text(&self, column: &str) -> Option<&str> {
        (self.column.text == column && self.judgment != Judgment::None).then_some(&self.text)
    }
}

struct Similar(JudgeSimilar, Service);

impl Judge for Similar {
    fn judge<'a>(
        &'a self,
        cell: Val<'a>,
        _: u64,
        work: &Work<'a>,
        arena: &'a Arena,
    ) -> Option<&'a Recon<'a>> {
        let Similar(step, service) = self;
        if cell.is_blank() {
            return cell.recon();
        }
        // OpenRefine fails on a cell that was never reconciled. Here a judgment needs no service.
        let kept = cell.recon().filter(|_| !(step.is_shared && step.judgment == Judgment::New));
        let old = kept.copied().unwrap_or(Recon { service: service.borrow(), ..Recon::default() });
        let entity = step.entity.as_ref().filter(|_| step.judgment == Judgment::Matched);
        let is_failed = step.judgment == Judgment::None && old.error.is_some();
        let new = Recon {
            judgment: if is_failed { Judgment::Error } else { step.judgment }.into(),
            action: Some("similar"),
            matched: entity.map(|entity| &*arena.alloc(entity.candidate(arena))),
            rank: entity
                .and_then(|entity| old.candidates.iter().position(|one| one.id == entity.id.text))
                .map(|rank| rank as u32),
            ..old
        };
        Some(arena.alloc(judged(new, old.id, work)))
    }
}

operation! {
    /// Takes the reconciliation away from every cell that has some text.
    pub struct ClearSimilar: "core/recon-clear-similar-cells" {
        /// The rows to clear.
        "engineConfig" facets: Facets = Facets::none(),
        /// The column to clear.
        "columnName" column: Column,
        /// The text of the cells.
        "similarValue" text: Text,
    }
    example: r#"{"columnName": "city", "similarValue": "Lima"}"#, "city\nLima\n" => "city\nLima\n"
}

impl Operation for ClearSimilar {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        Cells { facets: &self.facets, column: &self.column, similar_to: Some(&self.text) }
            .plan(plan, |_| Clear)
    }
}

pub(super) struct Clear;

impl Judge for Clear {
    fn judge<'a>(&'a self, _: Val<'a>, _: u64, _: &Work<'a>, _: &'a Arena) -> Option<&'a Recon<'a>> {
        None
    }
}
