//! What a project holds besides its cells and its history, and how that carries over to a project that is written.

use std::collections::BTreeMap;

use foldhash::HashMap;
use grel_value::internal::Quoted;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::counted;

/// The settings of the project that a table came from. They are empty for any other table.
#[derive(Clone, Debug, Default)]
pub struct ProjectSettings {
    /// All of `metadata.json`: the description, tags, import options, starred expressions and so on.
    pub(super) metadata: Map<String, Value>,
    /// What each extension has stored, as JSON by its name, such as `wikibaseSchema` or `rdfSchema`.
    pub(super) schemas: BTreeMap<String, String>,
    /// The names of the columns, in order.
    pub(super) names: Vec<String>,
    /// All that is stored of each column, by its name.
    pub(super) columns: HashMap<String, Map<String, Value>>,
    pub(super) groups: Vec<ColumnGroup>,
    /// Notes on what no output can keep.
    pub(super) losses: Vec<String>,
}

/// Neighbouring columns that came from one element of XML or JSON.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct ColumnGroup {
    start_column_index: usize,
    column_span: usize,
    /// It is -1 if the group has no key.
    key_column_index: i64,
}

/// What the steps made of one column of the output.
#[derive(Clone, Debug, Default)]
pub struct ColumnSettings {
    /// Its name in the project that was read, however the steps have renamed or changed it since.
    pub name_in_project: Option<String>,
    /// The service that the column is reconciled with, if there is one.
    pub recon_config: Option<ReconConfig>,
}

/// OpenRefine's `reconConfig`: the service that a column is reconciled with, and what was asked of that.
#[derive(Clone, Debug, Default)]
pub struct ReconConfig(pub Value);

impl ReconConfig {
    /// The configuration for a service of which nothing in particular was asked.
    pub fn plain(
        service: Option<&str>,
        identifier_space: Option<&str>,
        schema_space: Option<&str>,
    ) -> ReconConfig {
        ReconConfig(json!({
            "mode": "standard-service", "service": service, "identifierSpace": identifier_space,
            "schemaSpace": schema_space, "autoMatch": true, "columnDetails": [], "limit": 0,
        }))
    }

    /// The address of the service.
    pub fn address(&self) -> Option<&str> {
        self.0["service"].as_str()
    }

    /// The address that says what the ids of the service's entities mean.
    pub fn identifier_space(&self) -> Option<&str> {
        self.0["identifierSpace"].as_str()
    }

    /// The address that says what the ids of the service's types and properties mean.
    pub fn schema_space(&self) -> Option<&str> {
        self.0["schemaSpace"].as_str()
    }
}

impl ProjectSettings {
    /// Whether the project had a column of this name.
    pub fn has_column(&self, name: &str) -> bool {
        self.columns.contains_key(name)
    }

    /// The service that a column of the project is reconciled with, as OpenRefine's `reconConfig`.
    pub fn recon_config(&self, column: &str) -> Option<ReconConfig> {
        let config = self.columns.get(column)?.get("reconConfig")?;
        if config.is_object() { Some(ReconConfig(config.clone())) } else { None }
    }

    /// Stores an extension's schema under its name, in place of any that is there. `schema` is JSON on one line.
    pub fn set_schema(&mut self, name: &str, schema: &str) {
        self.schemas.insert(name.to_owned(), schema.to_owned());
    }

    /// Adds the settings of a project whose rows follow. Where two projects differ, the first one counts.
    pub(crate) fn join(&mut self, other: &ProjectSettings) {
        if self.columns.is_empty() {
            self.clone_from(other);
        } else if !other.columns.is_empty() {
            for (name, column) in &other.columns {
                self.columns.entry(name.clone()).or_insert_with(|| column.clone());
            }
            for (name, schema) in &other.schemas {
                self.schemas.entry(name.clone()).or_insert_with(|| schema.clone());
            }
            self.losses = vec![
                "the histories of the projects are not kept, and where their schemas or settings differ, only the \
                 first project's are"
                    .into(),
            ];
        }
    }

    /// The schemas for an output with these columns. `notes` is told of each column that a schema no longer finds.
    pub(super) fn schemas_for(
        &self,
        names: &[String],
        columns: &[ColumnSettings],
        notes: &mut Vec<String>,
    ) -> BTreeMap<String, String> {
        // A name that is still there keeps its meaning, since a recipe often replaces a column with a cleaner one.
        let mut present_names: HashMap<&str, &str> = HashMap::default();
        for (name, column) in names.iter().zip(columns) {
            if let Some(old) = &column.name_in_project {
                present_names.insert(old, name);
            }
        }
        present_names.extend(names.iter().map(|name| (name.as_str(), name.as_str())));

        let mut schemas = self.schemas.clone();
        for (kind, text) in &mut schemas {
            let Ok(mut schema) = text.parse::<Value>() else { continue };
            let kind = schema_label(kind);
            let mut is_changed = false;
            for_each_column_name(&mut schema, &mut |name| {
                let old = Quoted(name);
                let note = match present_names.get(name.as_str()) {
                    Some(new) if new == name => return,
                    Some(new) => {
                        let note = format!("{kind} now uses the column {} in place of {old}", Quoted(new));
                        *name = (*new).to_owned();
                        is_changed = true;
                        note
                    }
                    None => format!(
                        "{kind} uses the column {old}, which the output does not have; choose another in OpenRefine"
                    ),
                };
                if !notes.contains(&note) {
                    notes.push(note);
                }
            });
            if is_changed {
                *text = schema.to_string();
            }
        }
        schemas
    }

    /// The groups whose columns still stand together, at their new places. `notes` is told of the others.
    pub(super) fn groups_for(&self, columns: &[ColumnSettings], notes: &mut Vec<String>) -> Vec<ColumnGroup> {
        let old_names = Vec::from_iter(columns.iter().map(|column| column.name_in_project.as_ref()));
        let moved = |group: &ColumnGroup| {
            let members = self.names.get(group.start_column_index..)?.get(..group.column_span)?;
            let start = old_names.iter().position(|&name| name == members.first())?;
            let found = old_names[start..].get(..members.len())?;
            if !found.iter().copied().eq(members.iter().map(Some)) {
                return None;
            }
            let key_column_index = match usize::try_from(group.key_column_index) {
                Ok(key) => old_names.iter().position(|&name| name == self.names.get(key))? as i64,
                Err(_) => -1,
            };
            Some(ColumnGroup { start_column_index: start, key_column_index, ..*group })
        };
        let kept = Vec::from_iter(self.groups.iter().filter_map(moved));
        if kept.len() < self.groups.len() {
            let lost = counted(self.groups.len() - kept.len(), "column group");
            notes.push(format!(
                "the output leaves out {lost} of the project, whose columns no longer stand together"
            ));
        }
        kept
    }
}

fn schema_label(name: &str) -> String {
    match name {
        "wikibaseSchema" => "the Wikibase schema".into(),
        "rdfSchema" => "the RDF schema".into(),
        other => format!("the schema {}", Quoted(other)),
    }
}

/// The Wikibase and RDF extensions all name a column under the key `columnName`.
fn for_each_column_name(json: &mut Value, visit: &mut impl FnMut(&mut String)) {
    match json {
        Value::Object(members) => {
            for (key, member) in members {
                match member {
                    Value::String(name) if key == "columnName" && !name.is_empty() => visit(name),
                    _ => for_each_column_name(member, visit),
                }
            }
        }
        Value::Array(items) => {
            for item in items {
                for_each_column_name(item, visit);
            }
        }
        _ => {}
    }
}
