//! Judging all the chosen cells of a column at once. None of this asks a service.

use grel_value::internal::{Arena, Candidate, Judgment, Recon, Val};

use super::similar::Clear;
use super::{Cells, Entity, Judge, fresh, judged, service};
use crate::engine::Work;
use crate::plan::{Operation, Planner, Service, Text};
use crate::steps::Column;
use crate::steps::facets::Facets;
use crate::steps::json::Parsed;

fn cells<'c>(facets: &'c Facets, column: &'c Column) -> Cells<'c> {
    Cells { facets, column, similar_to: None }
}

/// `old` with a judgment that was made for many cells.
fn mass_judged<'a>(
    old: Recon<'a>,
    judgment: Judgment,
    matched: Option<&'a Candidate<'a>>,
    work: &Work<'_>,
) -> Recon<'a> {
    judged(Recon { judgment, matched, rank: None, action: Some("mass"), ..old }, old.id, work)
}

operation! {
    /// Matches each cell to its best candidate, if it has one.
    pub struct MatchBest: "core/recon-match-best-candidates" {
        /// The rows to match.
        "engineConfig" facets: Facets = Facets::none(),
        /// The reconciled column.
        "columnName" column: Column,
    }
    example after "core/recon": r#"{"columnName": "city"}"#, "city\nLimma\n" => "city\nLima\n"
}

impl Operation for MatchBest {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        cells(&self.facets, &self.column).plan(plan, |_| Best)
    }
}

struct Best;

impl Judge for Best {
    fn judge<'a>(
        &'a self,
        cell: Val<'a>,
        _: u64,
        work: &Work<'a>,
        arena: &'a Arena,
    ) -> Option<&'a Recon<'a>> {
        let old = cell.recon()?;
        let Some(best) = old.candidates.first() else { return Some(old) };
        Some(arena.alloc(Recon { rank: Some(0), ..mass_judged(*old, Judgment::Matched, Some(best), work) }))
    }
}

operation! {
    /// Matches every chosen cell to one entity.
    pub struct MatchEntity: "core/recon-match-specific-topic-to-cells" {
        /// The rows to match.
        "engineConfig" facets: Facets = Facets::none(),
        /// The column to match.
        "columnName" column: Column,
        /// The entity. Its score is always 100.
        "match" entity: Entity,
        /// What the service's identifiers start with.
        "identifierSpace" identifier_space: Option<Text> = None,
        /// What its types and properties start with.
        "schemaSpace" schema_space: Option<Text> = None,
    }
    example: r#"{"columnName": "city", "match": {"id": "E1", "name": "Oslo"}}"#, "city\nKristiania\nChristiania\n" => "city\nOslo\nOslo\n"
}

impl Operation for MatchEntity {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        let identifier_space = self.identifier_space.as_deref().map(str::to_owned);
        let schema_space = self.schema_space.as_deref().map(str::to_owned);
        let service = Service { address: None, identifier_space, schema_space, config: None };
        cells(&self.facets, &self.column)
            .plan(plan, |_| ToEntity(Entity { score: 100.0, ..self.entity.clone() }, service))
    }
}

struct ToEntity(Entity, Service);

impl Judge for ToEntity {
    fn judge<'a>(
        &'a self,
        cell: Val<'a>,
        _: u64,
        work: &Work<'a>,
        arena: &'a Arena,
    ) -> Option<&'a Recon<'a>> {
        let old = cell.recon().copied().unwrap_or_else(|| fresh(&self.1));
        let entity = arena.alloc(self.0.candidate(arena));
        Some(arena.alloc(mass_judged(old, Judgment::Matched, Some(entity), work)))
    }
}

operation! {
    /// Takes back the judgments of the chosen cells.
    pub struct DiscardJudgments: "core/recon-discard-judgments" {
        /// The rows to take them from.
        "engineConfig" facets: Facets = Facets::none(),
        /// The reconciled column.
        "columnName" column: Column,
        /// Whether the candidates go too.
        "clearData" clears_all: bool = false,
    }
    example after "core/recon": r#"{"columnName": "city", "clearData": true}"#, "city\noslo\n" => "city\noslo\n"
}

impl Operation for DiscardJudgments {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        let cells = cells(&self.facets, &self.column);
        if self.clears_all { cells.plan(plan, |_| Clear) } else { cells.plan(plan, |_| Discard) }
    }
}

struct Discard;

impl Judge for Discard {
    fn judge<'a>(
        &'a self,
        cell: Val<'a>,
        _: u64,
        work: &Work<'a>,
        arena: &'a Arena,
    ) -> Option<&'a Recon<'a>> {
        Some(arena.alloc(mass_judged(*cell.recon()?, Judgment::None, None, work)))
    }
}

operation! {
    /// Judges the chosen cells to name entities that the service does not have yet.
    pub struct MarkNew: "core/recon-mark-new-topics" {
        /// The rows to mark.
        "engineConfig" facets: Facets = Facets::none(),
        /// The column to mark.
        "columnName" column: Column,
        /// Whether cells with the same text stand for one entity.
        "shareNewTopics" is_shared: bool = false,
        /// The service's address, if the column was never reconciled. It is not asked.
        "service" service: Option<Text> = None,
        /// What its identifiers start with.
        "identifierSpace" identifier_space: Option<Text> = None,
        /// What its types and properties start with.
        "schemaSpace" schema_space: Option<Text> = None,
    }
    example after "core/recon": r#"{"columnName": "city", "shareNewTopics": true}"#, "city\noslo\n" => "city\noslo\n"
}

impl Operation for MarkNew {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        let own = service(self.service.as_deref(), &self.identifier_space, &self.schema_space);
        cells(&self.facets, &self.column)
            .plan(plan, |known| New { service: known.get_or_insert(own).clone(), is_shared: self.is_shared })
    }
}

struct New {
    service: Service,
    is_shared: bool,
}

impl Judge for New {
    fn judge<'a>(
        &'a self,
        cell: Val<'a>,
        row: u64,
        work: &Work<'a>,
        arena: &'a Arena,
    ) -> Option<&'a Recon<'a>> {
        let old = match cell.recon() {
            Some(old) if !self.is_shared => *old,
            _ => fresh(&self.service),
        };
        let own_row = if self.is_shared { None } else { Some(row) };
        let key = (cell.plain().printed(arena), own_row);
        Some(arena.alloc(judged(mass_judged(old, Judgment::New, None, work), key, work)))
    }
}

operation! {
    /// Treats each cell as an entity's identifier, and matches it to that entity, without asking the service.
    pub struct UseIdentifiers: "core/recon-use-values-as-identifiers" {
        /// The rows to match.
        "engineConfig" facets: Facets = Facets::none(),
        /// The column of identifiers.
        "columnName" column: Column,
        /// The service's address.
        "service" service: Option<Text> = None,
        /// What its identifiers start with. That is taken off a cell that has it.
        "identifierSpace" identifier_space: Option<Text> = None,
        /// What its types and properties start with.
        "schemaSpace" schema_space: Option<Text> = None,
    }
    example: r#"{"columnName": "id", "service": "http://service.test/recon", "identifierSpace": "urn:entity:", "schemaSpace": "urn:property:"}"#,
        "id\nurn:entity:E1\nE2\n" => "id\nE1\nE2\n"
}

impl Operation for UseIdentifiers {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        let own = service(self.service.as_deref(), &self.identifier_space, &self.schema_space);
        cells(&self.facets, &self.column).plan(plan, |known| AsIdentifier(known.insert(own).clone()))
    }
}

struct AsIdentifier(Service);

impl Judge for AsIdentifier {
    fn judge<'a>(
        &'a self,
        cell: Val<'a>,
        _: u64,
        work: &Work<'a>,
        arena: &'a Arena,
    ) -> Option<&'a Recon<'a>> {
        if cell.is_blank() {
            return cell.recon();
        }
        let text = cell.plain().printed(arena);
        let id = text.strip_prefix(self.0.identifier_space.as_deref().unwrap_or_default()).unwrap_or(text);
        let candidates = arena.slice(&[Candidate { id, name: Some(id), types: &[], score: 100.0 }]);
        let new =
            mass_judged(Recon { candidates, ..fresh(&self.0) }, Judgment::Matched, candidates.first(), work);
        Some(arena.alloc(judged(new, id, work)))
    }
}
