//! `recon`: asks a service for the candidates of each cell, by the Reconciliation Service API 0.2.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use grel_net::{Failure, FailureKind};
use grel_table::internal::ReconConfig;
use grel_value::internal::{Arena, Candidate, Judgment, Recon, Val};
use serde_json::{Value, json};

use super::{features, fresh, judged, service};
use crate::engine::{Batch, Parallel, Work};
use crate::error::Error;
use crate::plan::{Access, Operation, Planner, Service, Stage, Text};
use crate::steps::Column;
use crate::steps::facets::Facets;
use crate::steps::json::Parsed;

operation! {
    /// Asks a service which entities the cells of a column may name. A matched cell is exported as its entity's name.
    pub struct Reconcile: "core/recon" {
        /// The rows to reconcile.
        "engineConfig" facets: Facets = Facets::none(),
        /// The column to reconcile.
        "columnName" column: Column,
        /// Whom to ask, and how.
        "config" config: Config,
    }
    example: r#"{"columnName": "city", "config": {"service": "http://service.test/recon", "autoMatch": true}}"#,
        "city\noslo\nAtlantis\n" => "city\nOslo\nAtlantis\n"
}

record! {
    /// A reconciliation service, and what is asked of it.
    pub struct Config {
        /// The protocol. There is only this one.
        "mode" mode: Text = "standard-service".into(),
        /// The service's address. Its host must be allowed.
        "service" address: Text,
        /// What its identifiers start with.
        "identifierSpace" identifier_space: Option<Text> = None,
        /// What its types and properties start with.
        "schemaSpace" schema_space: Option<Text> = None,
        /// The type of entity to look for.
        "type" kind: Option<Named> = None,
        /// Whether a cell is matched when the service is sure of its best candidate.
        "autoMatch" matches_when_sure: bool = false,
        /// Other columns whose cells are sent along, to tell candidates apart.
        "columnDetails" details: Arc<[Detail]> = Arc::default(),
        /// The most candidates for a cell. With 0, the service decides.
        "limit" limit: i32 = 0,
        /// The most queries in one request. A service may allow fewer.
        "batchSize" batch_size: Option<usize> = None,
    }
}

record! {
    /// A type or a property of the service.
    pub struct Named {
        /// The identifier of the type to match, such as Q5.
        "id" id: Option<Text> = None,
        /// Its label.
        "name" name: Option<Text> = None,
    }
}

record! {
    /// A column whose cell is sent as the value of a property. A blank one is taken from the first row of its record.
    pub struct Detail {
        /// The column.
        "column" column: Column,
        /// The property's label.
        "propertyName" name: Option<Text> = None,
        /// The property's identifier.
        "propertyID" id: Option<Text> = None,
        /// What some recipes have instead of those two.
        "property" property: Option<Named> = None,
    }
}

impl Config {
    /// The service with these settings, which a project stores with the column.
    fn service(&self) -> Service {
        let service = service(Some(&self.address), &self.identifier_space, &self.schema_space);
        let detail = |detail: &Detail| {
            let (id, name) = match &detail.property {
                Some(property) => (&property.id, &property.name),
                None => (&detail.id, &detail.name),
            };
            json!({"column": &*detail.column.text, "propertyName": name.as_deref(), "propertyID": id.as_deref()})
        };
        let ReconConfig(mut config) = service.to_config().unwrap_or_default();
        config["autoMatch"] = self.matches_when_sure.into();
        config["columnDetails"] = self.details.iter().map(detail).collect();
        config["limit"] = self.limit.into();
        if let Some(Named { id: Some(id), name }) = &self.kind {
            config["type"] = json!({"id": id.text, "name": name.as_deref().unwrap_or(id)});
        }
        if let Some(size) = self.batch_size {
            config["batchSize"] = size.into();
        }
        Service { config: Some(Arc::new(ReconConfig(config))), ..service }
    }
}

impl Operation for Reconcile {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        let config = &self.config;
        plan.needs(Access::Address(config.address.text.clone()))?;
        let slot = plan.column(&self.column);
        let details: Vec<usize> = config.details.iter().map(|detail| plan.column(&detail.column)).collect();
        self.facets.plan_in_records(plan, !details.is_empty())?;
        let key = if details.is_empty() { None } else { plan.key_slot() };
        let service = config.service();
        // Offline, a cell that the recipe itself goes on to judge needs no answer.
        let mut judged = HashSet::default();
        if plan.options().offline {
            for operation in plan.later_operations() {
                if let Some(text) = operation.judged_text(&self.column) {
                    judged.insert(text.to_owned());
                }
            }
        }
        let ask = Ask {
            config: config.clone(),
            service: service.clone(),
            slot,
            details: details.clone(),
            key,
            judged,
        };
        plan.push(
            Stage::each("ask the service", ask).reading([slot]).reading(details).reading(key).writing([slot]),
        );
        plan.reconciled([slot], Some(service));
        Ok(())
    }
}

struct Ask {
    config: Config,
    service: Service,
    slot: usize,
    details: Vec<usize>,
    key: Option<usize>,
    judged: HashSet<String>,
}

impl Parallel for Ask {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let mut rows = batch.take_selection();
        let arena = batch.arena();
        let record_starts = self.record_starts(batch);
        let columns = batch.columns(&[&[self.slot], &self.details[..]].concat());
        rows.retain(|&row| !columns[0][row as usize].is_blank());

        let mut places = HashMap::default();
        let mut queries = Vec::new();
        let place_of = |&row: &u32| {
            let row = row as usize;
            let text = columns[0][row].plain().printed(arena);
            let detail = |cells: &&[Val<'_>]| {
                detail_json(cells[if cells[row].is_blank() { record_starts[row] } else { row }])
            };
            let details: Vec<Option<String>> = columns[1..].iter().map(detail).collect();
            *places.entry((text, details)).or_insert_with_key(|(text, details)| {
                queries.push((*text, self.query(text, details)));
                queries.len() - 1
            })
        };
        let places: Vec<usize> = rows.iter().map(place_of).collect();
        let asked: Vec<&str> = queries.iter().map(|(_, query)| query.as_str()).collect();
        let answers = work.network().reconcile(&self.config.address, &asked, self.config.batch_size);

        let mut recons = Vec::new();
        for ((text, query), answer) in queries.iter().zip(&answers) {
            let recon = match answer {
                Ok(found) => self.read(found, text, arena),
                Err(failure) => self.failed(failure, arena),
            };
            recons.push(arena.alloc(judged(recon, query, work)));
        }
        for (&row, &place) in rows.iter().zip(&places) {
            let (text, _) = queries[place];
            if let Err(failure) = &answers[place]
                && !(failure.kind == FailureKind::NotCached && self.judged.contains(text))
            {
                work.count_failure(failure, batch.tags[row as usize], Some(Val::Text(text)))?;
            }
        }
        let mut places = places.into_iter();
        batch.rejudge(self.slot, &rows, |_, _| places.next().map(|place| recons[place]));
        Ok(())
    }
}

/// A matched cell is sent as its entity.
fn detail_json(cell: Val<'_>) -> Option<String> {
    let value = match (cell.recon().and_then(|recon| recon.matched), cell.plain()) {
        _ if cell.is_blank() => return None,
        (Some(entity), _) => json!({"id": entity.id, "name": entity.name}),
        (_, Val::Bool(flag)) => flag.into(),
        (_, Val::Int(number, _)) => number.into(),
        (_, Val::Float(number)) => number.into(),
        (_, other) => other.to_string().into(),
    };
    Some(value.to_string())
}

impl Ask {
    /// For each row, the first row of its record.
    fn record_starts(&self, batch: &mut Batch<'_>) -> Vec<usize> {
        let Some(key) = self.key else { return Vec::new() };
        let mut starts = Vec::with_capacity(batch.len());
        let mut first = None;
        for (row, key) in batch.columns(&[key])[0].iter().enumerate() {
            if !key.is_blank() {
                first = Some(row);
            }
            starts.push(first.unwrap_or(row));
        }
        starts
    }

    fn wanted_type(&self) -> Option<&str> {
        self.config.kind.as_ref()?.id.as_deref()
    }

    fn query(&self, text: &str, details: &[Option<String>]) -> String {
        let mut query = json!({"query": text});
        if let Some(kind) = self.wanted_type() {
            query["type"] = kind.into();
            query["type_strict"] = "should".into();
        }
        let properties = self.config.details.iter().zip(details).filter_map(|(detail, value)| {
            let id = detail.property.as_ref().map_or(&detail.id, |property| &property.id);
            Some(json!({"pid": id.as_deref(), "v": value.as_ref()?.parse::<Value>().ok()?}))
        });
        let properties: Vec<Value> = properties.collect();
        if !properties.is_empty() {
            query["properties"] = properties.into();
        }
        if self.config.limit > 0 {
            query["limit"] = self.config.limit.into();
        }
        query.to_string()
    }

    /// `found` is a JSON array of candidates, in any order.
    fn read<'a>(&'a self, found: &str, text: &str, arena: &'a Arena) -> Recon<'a> {
        let found: Vec<Value> = serde_json::from_str(found).unwrap_or_default();
        let mut found: Vec<(Candidate<'a>, bool)> =
            found.iter().map(|one| (candidate(one, arena), is_true(&one["match"]))).collect();
        found.sort_by(|one, other| other.0.score.total_cmp(&one.0.score));
        let is_matched = self.config.matches_when_sure && found.first().is_some_and(|&(_, is_sure)| is_sure);
        let candidates = arena.list(found.iter().map(|&(candidate, _)| candidate));
        let features = candidates
            .first()
            .map(|best| features::compare(text, best, self.wanted_type()))
            .unwrap_or_default();
        let recon = Recon { candidates, features, service: self.service.borrow(), ..Recon::default() };
        if !is_matched {
            return recon;
        }
        Recon {
            judgment: Judgment::Matched,
            action: Some("auto"),
            matched: candidates.first(),
            rank: Some(0),
            ..recon
        }
    }

    /// Offline, a cell is only not judged yet, so that the facets of the recipe's own judgments still choose it.
    fn failed<'a>(&'a self, failure: &Failure, arena: &'a Arena) -> Recon<'a> {
        let recon = fresh(&self.service);
        match failure.kind {
            FailureKind::NotCached => recon,
            _ => Recon { judgment: Judgment::Error, error: Some(arena.print(failure)), ..recon },
        }
    }
}

/// Services also write true as text or as 1, and OpenRefine takes both.
fn is_true(json: &Value) -> bool {
    match json {
        Value::Bool(flag) => *flag,
        Value::String(text) => text.trim().eq_ignore_ascii_case("true"),
        Value::Number(number) => number.as_i64().is_some_and(|number| number != 0),
        _ => false,
    }
}

/// Services give numbers for identifiers, text for scores, and types with or without their names.
pub(super) fn candidate<'a>(json: &Value, arena: &'a Arena) -> Candidate<'a> {
    let text = |value: &Value| match value {
        Value::String(text) => Some(&*arena.copy(text)),
        Value::Number(_) | Value::Bool(_) => Some(arena.print(value)),
        _ => None,
    };
    let types =
        json["type"].as_array().into_iter().flatten().filter_map(|kind| text(kind.get("id").unwrap_or(kind)));
    let types: Vec<Val<'a>> = types.map(Val::Text).collect();
    let score = json["score"]
        .as_f64()
        .or_else(|| json["score"].as_str()?.parse().ok().filter(|score: &f64| score.is_finite()));
    Candidate {
        id: text(&json["id"]).unwrap_or_default(),
        name: text(&json["name"]),
        types: arena.slice(&types),
        score: score.unwrap_or(0.0),
    }
}
