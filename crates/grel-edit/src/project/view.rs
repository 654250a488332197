//! How the table is looked at: the facets, and what is chosen in them. A new step applies to the rows that they choose.

use grel_pipeline::steps::facets::Facets;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use ts_rs::TS;

use crate::Error;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, TS)]
#[serde(default)]
pub struct View {
    pub facets: Vec<Facet>,
    /// Whether the facets choose whole records, and not single rows.
    pub by_record: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, TS)]
pub struct Facet {
    /// Tells it from the view's other facets.
    pub id: u32,
    pub column: String,
    /// What is counted, if not the cell's value. A facet of numbers or dates reads that value as one.
    pub expression: Option<String>,
    pub selection: Selection,
}

/// The kind of a facet, with what is chosen in it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Selection {
    Values {
        chosen: Vec<Choice>,
        blanks: bool,
        errors: bool,
        inverted: bool,
    },
    Numbers {
        range: Option<Range>,
    },
    /// Its range is in milliseconds since 1970.
    Dates {
        range: Option<Range>,
    },
    Text {
        query: String,
    },
}

/// A value in a facet. The text "1" is not the number 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, TS)]
#[serde(tag = "type", content = "value", rename_all = "snake_case")]
pub enum Choice {
    Text(String),
    /// In digits, since JavaScript would round a long one.
    Integer(String),
    Float(f64),
    Boolean(bool),
}

/// From `from` up to but not including `to`, and which kinds of cell are chosen.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, TS)]
pub struct Range {
    pub from: f64,
    pub to: f64,
    /// Whether the numbers or dates in the range are chosen.
    pub inside: bool,
    /// Whether cells of another type are chosen.
    pub others: bool,
    pub blanks: bool,
    pub errors: bool,
}

impl View {
    /// The facets as a step has them, leaving out the one with the id `except` and those in which nothing is chosen.
    pub fn scope(&self, except: Option<u32>) -> Result<Facets, Error> {
        let mut facets = Vec::new();
        for facet in &self.facets {
            if Some(facet.id) != except {
                facets.extend(facet.to_json()?);
            }
        }
        let mode = if self.by_record { "record-based" } else { "row-based" };
        Ok(grel_pipeline::steps::read_field(&json!({"facets": facets, "mode": mode}))?)
    }

    /// The view as it holds for a table with these columns. A facet on any other column has no effect there.
    pub(super) fn within(&self, columns: &[String]) -> View {
        let mut view = self.clone();
        view.facets.retain(|facet| columns.contains(&facet.column));
        view
    }

    /// Keeps the facets on a column when a step renames it, since the next step would otherwise apply to every row.
    pub(super) fn follow_rename(&mut self, old: &str, new: &str) {
        for facet in &mut self.facets {
            if facet.column == old {
                new.clone_into(&mut facet.column);
            }
        }
    }
}

impl Facet {
    pub fn expression(&self) -> &str {
        match (&self.expression, &self.selection) {
            (Some(expression), _) => expression,
            (None, Selection::Numbers { .. }) => "if(isBlank(value), null, value.toNumber())",
            (None, Selection::Dates { .. }) => "if(isBlank(value), null, value.toDate())",
            (None, _) => "value",
        }
    }

    /// The facet in OpenRefine's JSON, unless nothing is chosen in it.
    fn to_json(&self) -> Result<Option<Value>, Error> {
        let mut facet = match &self.selection {
            Selection::Values { chosen, blanks, errors, inverted } => {
                if chosen.is_empty() && !blanks && !errors {
                    return Ok(None);
                }
                let selection = chosen.iter().map(Choice::to_json).collect::<Result<Vec<_>, _>>()?;
                json!({
                    "type": "list", "selection": selection,
                    "selectBlank": blanks, "selectError": errors, "invert": inverted,
                })
            }
            Selection::Numbers { range: Some(range) } => json!({
                "type": "range", "from": range.from, "to": range.to,
                "selectNumeric": range.inside, "selectNonNumeric": range.others,
                "selectBlank": range.blanks, "selectError": range.errors,
            }),
            // OpenRefine's timeline includes its end.
            Selection::Dates { range: Some(range) } => json!({
                "type": "timerange", "from": range.from, "to": range.to - 1.0,
                "selectTime": range.inside, "selectNonTime": range.others,
                "selectBlank": range.blanks, "selectError": range.errors,
            }),
            Selection::Text { query } if !query.is_empty() => json!({"type": "text", "query": query}),
            Selection::Numbers { .. } | Selection::Dates { .. } | Selection::Text { .. } => return Ok(None),
        };
        facet["name"] = self.column.as_str().into();
        facet["columnName"] = self.column.as_str().into();
        if !matches!(self.selection, Selection::Text { .. }) {
            facet["expression"] = self.expression().into();
        }
        Ok(Some(facet))
    }
}

impl Choice {
    fn to_json(&self) -> Result<Value, Error> {
        let value = match self {
            Choice::Text(text) => json!(text),
            Choice::Integer(digits) => match digits.parse::<i64>() {
                Ok(number) => json!(number),
                Err(_) => return Err(Error::refused(format!("{digits:?} is not a whole number"))),
            },
            Choice::Float(number) => json!(number),
            Choice::Boolean(flag) => json!(flag),
        };
        let label = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        Ok(json!({"v": {"v": value, "l": label}}))
    }
}
