//! Values as JSON. What JSON lacks is an object whose key names its type. `values.py` is the other side.

use std::sync::LazyLock;

use grel_value::Date;
use grel_value::internal::{Arena, Columns, RowView, Val, Width};
use serde_json::{Value as Json, json};

use crate::script::Call;

/// The calls, and the records that they are in.
pub(crate) fn calls(calls: &[Call<'_>]) -> (Json, Json) {
    let mut records = Vec::new();
    let mut latest = None;
    let call = |call: &Call<'_>| {
        let Some(row) = call.row else { return Json::Array(vec![cell(call.value)]) };
        if let Some(record) = row.record.filter(|record| latest.replace(record.index) != Some(record.index)) {
            let rows = record.rows.iter().map(|row| cells(row)).collect();
            records.push(Json::Array(vec![record.index.into(), record.first_row.into(), rows]));
        }
        let marks = row.marks;
        let record = row.record.map(|_| records.len() - 1);
        let starred = marks.starred.into();
        let flagged = marks.flagged.into();
        Json::Array(vec![
            cell(call.value),
            cells(row.cells),
            row.index.into(),
            starred,
            flagged,
            record.into(),
        ])
    };
    (calls.iter().map(call).collect(), records.into())
}

fn cells(cells: &[Val<'_>]) -> Json {
    cells.iter().copied().map(cell).collect()
}

fn cell(value: Val<'_>) -> Json {
    match value {
        Val::Null => Json::Null,
        Val::Text(text) => text.into(),
        Val::Bool(flag) => flag.into(),
        Val::Int(number, _) => number.into(),
        Val::Float(number) if number.is_finite() => number.into(),
        Val::Float(number) => json!({ "float": number.to_string() }),
        Val::Date(date) => json!({ "date": (date.unix_seconds(), date.nanosecond()) }),
        Val::Error(message) => json!({ "error": message.to_string() }),
        Val::Reconciled(reconciled) => {
            let recon = reconciled.recon.json(&Arena::unlimited()).to_string();
            json!({ "value": cell(reconciled.value), "recon": recon })
        }
        other => other.to_text(&Arena::unlimited()).into(),
    }
}

/// A script may return one of the call's cells, which is then copied with its reconciliation.
pub(crate) fn result<'a>(
    sent: &Json,
    call: &Call<'a>,
    keeps_booleans: bool,
    arena: &'a Arena,
) -> Option<Val<'a>> {
    static NO_COLUMNS: LazyLock<Columns> = LazyLock::new(Columns::default);
    let stored = match sent.get("cell") {
        None => return value(sent, keeps_booleans, arena),
        Some(Json::Null) => call.value,
        Some(place) => call.row?.stored(place.as_u64()? as usize),
    };
    Some(arena.alloc(RowView::new(&NO_COLUMNS, arena.slice(&[stored]), 0)).cell(0))
}

fn value<'a>(sent: &Json, keeps_booleans: bool, arena: &'a Arena) -> Option<Val<'a>> {
    Some(match sent {
        Json::Null => Val::Null,
        Json::Bool(flag) if keeps_booleans => Val::Bool(*flag),
        Json::Bool(flag) => Val::Int(i64::from(*flag), Width::Long),
        Json::Number(number) if number.is_f64() => Val::Float(number.as_f64()?),
        Json::Number(number) => Val::Int(number.as_i64()?, Width::Long),
        Json::String(text) => Val::Text(arena.copy(text)),
        Json::Array(items) => {
            let items: Option<Vec<_>> = items.iter().map(|item| value(item, keeps_booleans, arena)).collect();
            Val::Array(arena.slice(&items?))
        }
        Json::Object(tagged) => match tagged.iter().next().map(|(tag, content)| (tag.as_str(), content))? {
            ("float", number) => Val::Float(number.as_str()?.parse().ok()?),
            ("date", time) => Val::Date(Date::from_unix(time[0].as_i64()?, time[1].as_u64()? as u32, 0)?),
            ("error", message) => arena.error(message.as_str()?).into(),
            _ => return None,
        },
    })
}
