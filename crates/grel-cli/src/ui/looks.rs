//! The requests that only look at the table.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, ensure};
use grel_edit::clusters::{self, Method};
use grel_edit::histogram::Histogram;
use grel_edit::preview::{Change, Preview};
use grel_edit::{facet, visible};
use grel_pipeline::TroubleKind;
use grel_pipeline::plan::Refusal;
use grel_pipeline::steps::facets::Facets;
use grel_table::{Format, Output, parallel};
use grel_value::internal::{Arena, Judgment, Val};
use serde_json::{Value, json};

use super::bench::{Bench, remarks};
use super::task::Task;

const MOST_ROWS: u64 = 500;
const MOST_CHOICES: usize = 500;
const MOST_CLUSTERS: usize = 300;
const PREVIEW_ROWS: usize = 40;
/// A cell is cut after so many bytes.
const LONGEST_CELL: usize = 400;
/// How long the first answer to a key may take.
const HASTE: Duration = Duration::from_millis(15);

pub(super) fn text<'r>(request: &'r Value, key: &str) -> anyhow::Result<&'r str> {
    request[key].as_str().with_context(|| format!("the request has no {key}"))
}

pub(super) fn refused(refusal: Refusal) -> anyhow::Error {
    match refusal {
        Refusal::Malformed(diagnostic) => anyhow!(diagnostic.message),
        Refusal::Unsupported(reason) => anyhow!(reason),
    }
}

/// The request's facets, `but` for the one at that place. Those in which nothing is chosen are not sent.
pub(super) fn facets(request: &Value, but: Option<usize>) -> anyhow::Result<Facets> {
    let all = request["facets"].as_array().into_iter().flatten().enumerate();
    let others = Vec::from_iter(
        all.filter(|&(place, facet)| Some(place) != but && !facet.is_null()).map(|(_, facet)| facet),
    );
    grel_pipeline::steps::read_field(&json!({"facets": others, "mode": request["mode"]})).map_err(refused)
}

/// Its type, and its text in runs that tell the signs for spaces from the rest.
fn cell(cell: Val<'_>) -> Value {
    let kind = match cell.plain() {
        Val::Null => return Value::Null,
        Val::Text(_) => "text",
        Val::Int(..) | Val::Float(_) => "number",
        Val::Bool(_) => "boolean",
        Val::Date(_) => "date",
        Val::Error(_) => "error",
        _ => "other",
    };
    let text = if kind == "other" { format!("{:?}", cell.plain()) } else { cell.plain().to_string() };
    let mut runs = visible::runs(&text[..text.floor_char_boundary(LONGEST_CELL)]);
    runs.extend((text.len() > LONGEST_CELL).then_some(("…".into(), true)));
    let judged = cell.recon().map(|recon| match recon.matched.filter(|_| recon.judgment == Judgment::Matched) {
        Some(entity) => json!({"matched": true, "label": format!("{} ({})", entity.name.unwrap_or_default(), entity.id)}),
        None => json!({"matched": false, "label": if recon.judgment == Judgment::New { "new" } else { "no match" }}),
    });
    json!({"type": kind, "runs": runs, "recon": judged})
}

pub(super) fn rows(bench: &Bench, request: &Value, task: &Task) -> anyhow::Result<Value> {
    let ((work, version), facets) = (bench.work()?, facets(request, None)?);
    let (table, key) = (work.session.table(), (version, json!([request["facets"], request["mode"]])));
    let known = bench.shared().chosen.clone().filter(|(known, _)| *known == key).map(|(_, rows)| rows);
    let chosen = match known {
        _ if facets.facets.is_empty() => None,
        Some(rows) => Some(rows),
        None => {
            let rows = Arc::new(work.session.chosen_rows(facets, task)?);
            bench.shared().chosen = Some((key, Arc::clone(&rows)));
            Some(rows)
        }
    };
    let total = chosen.as_ref().map_or(table.rows(), |rows| rows.len() as u64);
    let count = request["count"].as_u64().unwrap_or(0).min(MOST_ROWS);
    let first = request["first"].as_u64().unwrap_or(0).min(total.saturating_sub(count));
    let wanted = (first..total.min(first + count))
        .map(|place| chosen.as_ref().map_or(place, |rows| rows[place as usize]));
    let mut rows = Vec::new();
    table.read(&Vec::from_iter(wanted), |row, marks, cells| {
        let continues = row > 0 && cells.first().is_some_and(Val::is_blank) && !cells.iter().all(Val::is_blank);
        let cells = Vec::from_iter(cells.iter().copied().map(cell));
        rows.push(json!({"number": row + 1, "starred": marks.starred, "flagged": marks.flagged, "continues": continues, "cells": cells}));
    })?;
    Ok(json!({"total": total, "first": first, "rows": rows, "columns": table.columns()}))
}

/// The counts of one facet, over the rows that the others choose.
pub(super) fn facet(bench: &Bench, request: &Value, task: &Task) -> anyhow::Result<Value> {
    let (own, but) = (&request["facet"], request["index"].as_u64().map(|index| index as usize));
    let look = facet::look(Some(text(own, "columnName")?), text(own, "expression")?, facets(request, but)?);
    let (values, _) = bench.work()?.0.session.inspect(&[look], task, facet::count)?;
    let mut answer = json!({"distinct": values.len(), "blanks": values.blanks, "errors": values.errors});
    if own["type"] == "list" {
        let choice = |(value, rows): (Val<'_>, u64)| {
            // A recipe cannot choose a date.
            let choice = match value {
                Val::Text(text) => json!(text),
                Val::Int(number, _) => json!(number),
                Val::Float(number) => json!(number),
                Val::Bool(flag) => json!(flag),
                _ => Value::Null,
            };
            json!({"value": choice, "text": value.to_string(), "cell": cell(value), "rows": rows})
        };
        answer["choices"] = values.iter().take(MOST_CHOICES).map(choice).collect();
    } else if let Some(found) =
        Histogram::of(&values, 40, false).filter(|found| found.is_time == (own["type"] == "timerange"))
    {
        let labels = Vec::from_iter(found.edges.iter().map(|&edge| found.label(edge)));
        answer["histogram"] =
            json!({"edges": found.edges, "labels": labels, "counts": found.counts, "others": found.others});
    }
    Ok(answer)
}

/// A hasty one gives the first rows that it finds, and the counts so far.
pub(super) fn preview(bench: &Bench, request: &Value, task: &Task) -> anyhow::Result<Value> {
    let is_hasty = request["hasty"] == true;
    let look =
        facet::look(Some(text(request, "column")?), text(request, "expression")?, facets(request, None)?);
    let (preview, mut report) = bench.work()?.0.session.inspect(&[look], task, |last| {
        Preview::of(last, PREVIEW_ROWS, is_hasty.then(|| Instant::now() + HASTE), is_hasty)
    })?;
    // The editor shows the warnings, and the rows the errors.
    report.warnings.clear();
    report.troubles.retain(|trouble| trouble.kind != TroubleKind::CellError);
    let arena = Arena::unlimited();
    let change = |Change { row, before, after }: &Change| json!({"number": row + 1, "before": cell(before.borrow_in(&arena)), "after": cell(after.borrow_in(&arena))});
    let Preview { rows, seen, changed, failed, is_whole } = &preview;
    let rows = Vec::from_iter(rows.iter().map(change));
    Ok(
        json!({"rows": rows, "seen": seen, "changed": changed, "failed": failed, "whole": is_whole, "troubles": remarks(&report)}),
    )
}

pub(super) fn clusters(bench: &Bench, request: &Value, task: &Task) -> anyhow::Result<Value> {
    let (session, size) =
        (bench.work()?.0.session, |key: &str| request[key].as_u64().map(|size| size.min(100) as usize));
    let method = Method::new(text(request, "method")?, size("ngram"), size("radius"))?;
    let look = facet::look(Some(text(request, "column")?), "value", facets(request, None)?);
    let (values, _) = session.inspect(&[look], task, facet::count_as_text)?;
    let found =
        clusters::find(&values, &method, parallel::threads(session.options.threads), &|| task.goes_on())?;
    let cluster = |cluster: &clusters::Cluster<'_>| {
        let members = cluster
            .members
            .iter()
            .map(|&(text, rows)| json!({"text": text, "cell": cell(text.into()), "rows": rows}));
        json!({"members": Vec::from_iter(members), "doubtful": cluster.doubt.is_some()})
    };
    Ok(
        json!({"total": found.len(), "clusters": Vec::from_iter(found.iter().take(MOST_CLUSTERS).map(cluster))}),
    )
}

/// The extensions that a table can be exported with.
pub(super) fn extensions() -> Vec<&'static str> {
    Format::ALL
        .into_iter()
        .filter(|&format| format.can_be_written() && format != Format::Table)
        .map(Format::extension)
        .collect()
}

/// Writes the table to a temporary file, for the page to download.
pub(super) fn export(bench: &Bench, request: &Value, task: &Task) -> anyhow::Result<Value> {
    let ((work, _), extension, folder) = (bench.work()?, text(request, "extension")?, tempfile::tempdir()?);
    ensure!(!work.is_partial, "the table is still being read");
    ensure!(extensions().contains(&extension), "there is no such format");
    let name = work.export_name(extension);
    let report = work.session.export(Output::Path(folder.path().join(&name)), &work.session.options, task)?;
    bench.shared().export = Some((folder, name.clone()));
    Ok(json!({"name": name, "notes": remarks(&report)}))
}
