//! `extend-reconciled-data`: new columns from what a service knows of the matched entities. The service names them,
//! so they are known only once it has answered.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;
use grel_value::internal::{Arena, Candidate, Frozen, Judgment, Recon, Val};
use serde_json::{Value, json};

use super::ask::candidate;
use super::judged;
use crate::engine::{BLANK_ROW, Batch, Boundary, Parallel, Source, Work, for_each_cell};
use crate::error::Error;
use crate::plan::{Access, Gather, Operation, Planner, Service, Stage, Task, Text};
use crate::steps::facets::{Facets, StepEffect};
use crate::steps::json::Parsed;
use crate::steps::operations::{is_filled, unused_name};
use crate::steps::{Column, NewColumn};

operation! {
    /// Adds a column for each of some properties of the matched entities. Several values get a row each.
    pub struct Extend: "core/extend-reconciled-data" {
        /// The rows to fill.
        "engineConfig" facets: Facets = Facets::none(),
        /// The reconciled column.
        "baseColumnName" column: Column,
        /// The service's address. Its host must be allowed.
        "endpoint" address: Text,
        /// What its identifiers start with.
        "identifierSpace" identifier_space: Option<Text> = None,
        /// What its types and properties start with.
        "schemaSpace" schema_space: Option<Text> = None,
        /// What to ask for.
        "extension" extension: Extension,
        /// The place of the first new column, counted from 0.
        "columnInsertIndex" position: usize = 0,
        /// The new columns' names. Without them, the service names each. If no cell is matched, no column is added.
        "resultColumnNames" names: Option<Arc<[NewColumn]>> = None,
    }
    example after "core/recon": r#"{"baseColumnName": "city", "endpoint": "http://service.test/recon", "extension": {"properties": [{"id": "P1"}]}, "columnInsertIndex": 1}"#,
        "city\noslo\n" => "city,country\nOslo,Norway\n"
}

record! {
    /// What to ask for.
    pub struct Extension {
        /// One for each new column.
        "properties" properties: Arc<[Property]>,
    }
}

record! {
    /// A property of the service.
    pub struct Property {
        /// Its identifier.
        "id" id: Text,
        /// Its label.
        "name" name: Option<Text> = None,
        /// Options that the service defines, which are sent as they are.
        "settings" settings: Option<Value> = None,
    }
}

impl Operation for Extend {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        if self.names.as_ref().is_some_and(|names| names.len() != self.extension.properties.len()) {
            return Err(plan.malformed("\"resultColumnNames\" must have one name for each property"));
        }
        plan.needs(Access::Address(self.address.text.clone()))?;
        let slot = plan.column(&self.column);
        self.facets.plan(plan, StepEffect::Cells, None)?;
        let width = plan.columns().len();
        let answers = plan.add_hidden("answers", plan.columns().len());
        let ask =
            Ask { address: self.address.text.clone(), properties: self.properties_json(), slot, answers };
        plan.push(Stage::each("ask the service", ask).reading([slot]).writing([answers]));
        let found = plan.gather(
            Stage::new("learn the columns", Task::Gather(Arc::new(FirstAnswer(answers)))).reading([answers]),
        );
        if found.is_none() {
            plan.expect_any_column();
        }

        let keys: Vec<usize> = plan.key_slot().into_iter().chain([slot]).collect();
        plan.regroup(Boundary::Where(keys.clone(), is_filled));
        let columns = found.map(|answer| self.columns(answer.get())).unwrap_or_default();
        // The first new column takes their slot, since a gap would move the cells of a row that is added later.
        plan.edit_columns(|columns| columns.retain(|&(_, other)| other != answers));
        let kept = plan.slots();
        let position = plan.place(self.position, width, &self.column);
        let first = plan.add_all(Vec::new(), position).start;
        for ((_, name), offset) in columns.iter().zip(0..) {
            plan.add(&unused_name(name.clone(), plan.columns()), position + offset);
        }
        let service = Service {
            address: Some(self.address.text.clone()),
            identifier_space: self.identifier_space.as_deref().map(str::to_owned),
            schema_space: self.schema_space.as_deref().map(str::to_owned),
            config: None,
        };
        let made = first..first + columns.len();
        let properties = columns.into_iter().map(|(id, _)| id).collect();
        let fill = FillColumns {
            answers,
            keys: keys.clone(),
            kept,
            made: made.clone(),
            properties,
            service: service.clone(),
        };
        plan.push(
            Stage::each("put the values into new columns", fill)
                .reading([answers])
                .reading(keys)
                .writing(made.clone())
                .moving_rows(),
        );
        plan.reconciled(made, Some(service));
        Ok(())
    }
}

impl Extend {
    fn properties_json(&self) -> String {
        let property = |Property { id, settings, .. }: &Property| match settings {
            Some(settings) => json!({"id": id.text, "settings": settings}),
            None => json!({"id": id.text}),
        };
        self.extension.properties.iter().map(property).collect::<Value>().to_string()
    }

    /// Each new column's property and name. If the service never answered, the recipe's own labels stand in.
    fn columns(&self, answer: Val<'_>) -> Vec<(String, String)> {
        let answer: Value = match answer {
            Val::Null if self.names.is_none() => return Vec::new(),
            answer => answer.as_text().and_then(|text| text.parse().ok()).unwrap_or_default(),
        };
        let column = |(place, property): (usize, &Property)| {
            let told =
                answer["meta"].as_array().into_iter().flatten().find(|meta| meta["id"] == *property.id.text);
            let name =
                self.names.as_ref().map(|names| &*names[place].text).or_else(|| told?["name"].as_str());
            (property.id.text.clone(), name.or(property.name.as_deref()).unwrap_or(&property.id).to_owned())
        };
        self.extension.properties.iter().enumerate().map(column).collect()
    }
}

/// Fills a column of its own with the JSON for each matched cell, or `false` if there is none to be had.
struct Ask {
    address: String,
    properties: String,
    slot: usize,
    answers: usize,
}

impl Parallel for Ask {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let rows = batch.take_selection();
        let arena = batch.arena();
        let tags = batch.tags.clone();
        let cells = batch.columns(&[self.slot])[0];
        let mut places = HashMap::default();
        let mut ids = Vec::new();
        let mut matched = Vec::new();
        for row in rows.into_iter().map(|row| row as usize) {
            let Some(entity) = cells[row].recon().and_then(|recon| recon.matched) else { continue };
            let place = *places.entry(entity.id).or_insert(ids.len());
            if place == ids.len() {
                ids.push(entity.id);
            }
            matched.push((row, place));
        }
        let found = work.network().extend(&self.address, &self.properties, &ids);
        let texts: Vec<Val<'a>> = found
            .iter()
            .map(|one| one.as_ref().map_or(Val::Bool(false), |text| Val::Text(arena.copy(text))))
            .collect();
        let mut answers = vec![Val::Null; tags.len()];
        for (row, place) in matched {
            answers[row] = texts[place];
            if let Err(failure) = &found[place] {
                work.count_failure(failure, tags[row], Some(Val::Text(ids[place])))?;
            }
        }
        batch.set(self.answers, answers);
        Ok(())
    }
}

/// The first answer; or else `false` if something was asked, and null if nothing was.
struct FirstAnswer(usize);

impl Gather for FirstAnswer {
    fn run(&self, rows: &mut dyn Source) -> Result<Frozen, Error> {
        let mut first = Frozen::new(Val::Null);
        for_each_cell(rows, self.0, |cell| {
            if first.get().as_text().is_none() && !cell.is_null() {
                first = Frozen::new(cell);
            }
        })?;
        Ok(first)
    }
}

/// The keys under which a service gives a value. The first that is not null counts.
const VALUE_KINDS: [&str; 6] = ["id", "str", "float", "int", "date", "bool"];

struct FillColumns {
    answers: usize,
    /// A row below takes a further value if it has nothing in these.
    keys: Vec<usize>,
    kept: Vec<usize>,
    made: Range<usize>,
    properties: Vec<String>,
    service: Service,
}

impl Parallel for FillColumns {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let answers = batch.take(self.answers);
        let arena = batch.arena();
        let keys = batch.columns(&self.keys);
        let has_room = |row: &usize| keys.iter().all(|column| !is_filled(&column[*row]));
        let mut picks = Vec::new();
        let mut columns = vec![Vec::new(); self.made.len()];
        let mut known = HashMap::default();
        let mut rows = (0..answers.len()).peekable();
        while let Some(row) = rows.next() {
            let answer = answers[row].as_text().unwrap_or_default();
            let values: &Vec<Vec<Val<'a>>> =
                known.entry(answer).or_insert_with(|| self.values(answer, work, arena));
            picks.push(row as u32);
            for _ in 1..values.iter().map(Vec::len).max().unwrap_or(0) {
                picks.push(rows.next_if(has_room).map_or(BLANK_ROW, |row| row as u32));
            }
            for (column, values) in columns.iter_mut().zip(values) {
                column.extend(values);
                column.resize(picks.len(), Val::Null);
            }
        }
        batch.spread(&self.kept, &picks);
        for (slot, cells) in self.made.clone().zip(columns) {
            batch.set(slot, cells);
        }
        Ok(())
    }
}

impl FillColumns {
    /// For each property, its values.
    fn values<'a>(&'a self, answer: &str, work: &Work<'a>, arena: &'a Arena) -> Vec<Vec<Val<'a>>> {
        let answer: Value = answer.parse().unwrap_or_default();
        let of = |id: &String| {
            let values = answer["row"][id].as_array().map_or(&[][..], Vec::as_slice);
            // As in OpenRefine, an entry of no known kind keeps its place, but gets no row at the end.
            let has_kind = |value: &Value| VALUE_KINDS.iter().any(|kind| value.get(kind).is_some());
            let count = values.iter().rposition(has_kind).map_or(0, |last| last + 1);
            values[..count].iter().map(|one| self.cell(one, work, arena)).collect()
        };
        self.properties.iter().map(of).collect()
    }

    fn cell<'a>(&'a self, json: &Value, work: &Work<'a>, arena: &'a Arena) -> Val<'a> {
        let text = |value: &Value| value.as_str().map_or_else(|| arena.print(value), |text| arena.copy(text));
        let Some(kind) = VALUE_KINDS.into_iter().find(|kind| !json[kind].is_null()) else { return Val::Null };
        let value = text(&json[kind]);
        let typed = match kind {
            "id" => {
                let candidates = arena.slice(&[Candidate { score: 100.0, ..candidate(json, arena) }]);
                let matched = candidates.first();
                let service = self.service.borrow();
                let recon = Recon {
                    judgment: Judgment::Matched,
                    action: Some("auto"),
                    matched,
                    rank: Some(0),
                    candidates,
                    service,
                    ..Recon::default()
                };
                let name = Val::Text(candidates[0].name.unwrap_or(value));
                Some(name.with_recon(Some(arena.alloc(judged(recon, value, work))), arena))
            }
            "float" => value.parse().ok().map(Val::Float),
            "int" => {
                value.parse::<i32>().map(Val::from).or_else(|_| value.parse::<i64>().map(Val::from)).ok()
            }
            // As in Java, a date needs its time and its offset.
            "date" if value.contains('T') => value.parse().ok().map(Val::Date),
            "bool" => value.parse().ok().map(Val::Bool),
            _ => None,
        };
        typed.unwrap_or(Val::Text(value))
    }
}
