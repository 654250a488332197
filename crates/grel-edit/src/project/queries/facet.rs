//! The counts of one facet of the view, over the rows that the others choose.

use grel_pipeline::executors::Observer;
use grel_value::internal::Val;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::Cell;
use crate::Error;
use crate::facet::{self, Values};
use crate::histogram::Histogram;
use crate::project::{Choice, Project, Selection};

const MOST_VALUES: usize = 500;
const MOST_BINS: usize = 40;

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct FacetQuery {
    pub at: Option<usize>,
    pub id: u32,
}

#[derive(Debug, Default, Serialize, TS)]
pub struct FacetCounts {
    /// Whether the table has the facet's column. If it has not, the facet has no effect.
    pub is_in_force: bool,
    pub distinct: usize,
    pub blanks: u64,
    pub errors: u64,
    /// The most frequent values, for a facet of values.
    pub values: Vec<CountedValue>,
    /// The histogram, for a facet of numbers or dates that finds any.
    pub bins: Option<Bins>,
}

#[derive(Debug, Serialize, TS)]
pub struct CountedValue {
    /// `None` if a step cannot choose such a value, as with a date.
    pub choice: Option<Choice>,
    /// The whole value, as an edit finds it.
    pub text: String,
    pub cell: Cell,
    pub rows: u64,
}

#[derive(Debug, Serialize, TS)]
pub struct Bins {
    /// Where each bin starts, and where the last ends.
    pub edges: Vec<f64>,
    /// Each edge as people write it.
    pub labels: Vec<String>,
    pub counts: Vec<u64>,
    /// The rows that have something else, and are neither blank nor errors.
    pub others: u64,
}

impl Project {
    pub fn facet_counts(&self, query: &FacetQuery, observer: &dyn Observer) -> Result<FacetCounts, Error> {
        let (open, view) = self.seen_at(query.at, observer)?;
        let Some(own) = view.facets.iter().find(|facet| facet.id == query.id) else {
            return Ok(FacetCounts::default());
        };
        let mut counts = FacetCounts { is_in_force: true, ..FacetCounts::default() };
        if let Selection::Text { .. } = own.selection {
            return Ok(counts);
        }
        let look = facet::look(Some(&own.column), own.expression(), view.scope(Some(own.id))?);
        let (values, _) = open.inspect(&[look], observer, facet::count)?;
        counts.distinct = values.len();
        counts.blanks = values.blanks;
        counts.errors = values.errors;
        match own.selection {
            Selection::Numbers { .. } => counts.bins = bins(&values, false),
            Selection::Dates { .. } => counts.bins = bins(&values, true),
            _ => {
                for (value, rows) in values.iter().take(MOST_VALUES) {
                    let text = value.to_string();
                    counts.values.push(CountedValue {
                        choice: choice(value),
                        text,
                        cell: Cell::of(value),
                        rows,
                    });
                }
            }
        }
        Ok(counts)
    }
}

fn choice(value: Val<'_>) -> Option<Choice> {
    match value {
        Val::Text(text) => Some(Choice::Text(text.into())),
        Val::Int(number, _) => Some(Choice::Integer(number.to_string())),
        Val::Float(number) if number.is_finite() => Some(Choice::Float(number)),
        Val::Bool(flag) => Some(Choice::Boolean(flag)),
        _ => None,
    }
}

fn bins(values: &Values, wants_dates: bool) -> Option<Bins> {
    let histogram = Histogram::of(values, MOST_BINS, false)?;
    if histogram.is_time != wants_dates {
        return None;
    }
    let labels = histogram.edges.iter().map(|&edge| histogram.label(edge)).collect();
    Some(Bins { edges: histogram.edges, labels, counts: histogram.counts, others: histogram.others })
}
