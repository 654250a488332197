//! Judging all the cells that have one text. A recipe has such a step for each value that someone looked at.

use grel_value::internal::{self, Arena, Recon, Val};

use super::{Cells, Entity, Judge, fresh, judged};
use crate::engine::Work;
use crate::plan::{Operation, Planner, Service, Text};
use crate::steps::Column;
use crate::steps::facets::Facets;
use crate::steps::json::Parsed;

operation! {
    /// Judges every reconciled cell whose text is `similarValue`: as a match for an entity, as a new one, or as neither.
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
    example after "core/recon": r#"{"columnName": "city", "similarValue": "Kristiania", "judgment": "matched", "match": {"id": "E1", "name": "Oslo"}}"#,
        "city\nKristiania\nLima\n" => "city\nOslo\nLima\n"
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
        match judgment {
            Judgment::None => Self::None,
            Judgment::Matched => Self::Matched,
            Judgment::New => Self::New,
            Judgment::Error => Self::Error,
        }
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
        if !is_reconciled && !self.makes_one_new_entity() {
            plan.warning(
                "not-reconciled",
                self.column.span.clone(),
                "judges a column that nothing has reconciled, so it changes no cell".into(),
            );
        }
        let cells = Cells { facets: &self.facets, column: &self.column, similar_to: Some(&self.text) };
        cells.plan(plan, |service| Similar(self.clone(), service.clone().unwrap_or_default()))
    }

    fn judged_text(&self, column: &str) -> Option<&str> {
        if self.column.text == column && self.judgment != Judgment::None { Some(&self.text) } else { None }
    }
}

impl JudgeSimilar {
    /// Whether all the cells become one new entity. Only then may a cell be judged that has no reconciliation.
    fn makes_one_new_entity(&self) -> bool {
        self.is_shared && self.judgment == Judgment::New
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
        let old = if step.makes_one_new_entity() { fresh(service) } else { *cell.recon()? };
        let entity = if step.judgment == Judgment::Matched { step.entity.as_ref() } else { None };
        let is_failed = step.judgment == Judgment::None && old.error.is_some();
        let new = Recon {
            judgment: if is_failed { Judgment::Error } else { step.judgment }.into(),
            action: Some("similar"),
            matched: entity.map(|entity| arena.alloc(entity.candidate(arena))),
            rank: entity
                .and_then(|entity| old.candidates.iter().position(|one| one.id == entity.id.text))
                .map(|rank| rank as u32),
            ..old
        };
        Some(arena.alloc(judged(new, old.id, work)))
    }
}

operation! {
    /// Takes the reconciliation away from every cell whose text is `similarValue`.
    pub struct ClearSimilar: "core/recon-clear-similar-cells" {
        /// The rows to clear.
        "engineConfig" facets: Facets = Facets::none(),
        /// The column to clear.
        "columnName" column: Column,
        /// The text of the cells.
        "similarValue" text: Text,
    }
    example after "core/recon": r#"{"columnName": "city", "similarValue": "oslo"}"#, "city\noslo\nOSLO\n" => "city\noslo\nOslo\n"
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
