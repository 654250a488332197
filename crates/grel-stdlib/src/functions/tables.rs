//! Functions that look beyond the current row. The host does the looking, in an index.

use grel_value::internal::{Part, Tables, Trap};

use super::prelude::*;

pub(super) const FUNCTIONS: &[Function] = &[
    function(
        "cross",
        &[
            Param::required("key", Type::AS_TEXT),
            Param::optional("table", Type::TEXT),
            Param::optional("column", Type::TEXT),
        ],
        Type::array_of(Type::ROW),
    )
    .about(
        "The rows of `table` whose cell in `column` is `key`, compared as text. The key may be a cell. With \
         no table, or `\"\"`, it searches the current one; with no column, the key is a row's index. Any \
         other table must be supplied under its name.",
    )
    .examples(&[
        (r#""Oslo".cross("", "city")[0].cells.country.value"#, r#""Norway""#),
        (r#""Lima".cross("", "city")"#, "[]"),
    ])
    .purity(Purity::ReadsTables)
    .body(&cross),
    function(
        "facetCount",
        &[
            Param::required("choice", Type::ANY),
            Param::required("expression", Type::TEXT),
            Param::required("column", Type::TEXT),
        ],
        Type::INTEGER.or(Type::array_of(Type::INTEGER)),
    )
    .about(
        "On how many rows `expression`, evaluated on `column`, gives `choice`. An array of choices gives an \
         array of counts.",
    )
    .examples(&[
        (r#""Norway".facetCount("value", "country")"#, "2"),
        (r#"facetCount(4, "value.length()", "city")"#, "2"),
    ])
    .purity(Purity::ReadsTables)
    .body(&facet_count),
];

fn tables<'a>(call: &Call<'a, '_>) -> Result<&'a dyn Tables, Fault<'a>> {
    call.tables.ok_or_else(|| call.fault("there is no table to look in"))
}

fn cross<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let key = match call.arg(0) {
        Val::Null => return Err(call.mismatch(0)),
        cell @ Val::Part(Part::Cell(..)) => cell.field("value", call.arena),
        key => key,
    };
    let table = call.optional(1, Call::text)?.unwrap_or_default();
    let column = call.optional(2, Call::text)?.unwrap_or_default();
    let key = if key.is_blank() { "" } else { key.printed(call.arena) };
    let rows =
        tables(call)?.cross(table, column, key, call.arena).map_err(|fault| call.fault(Val::from(fault)))?;
    if rows.is_empty() && !key.is_empty() {
        call.arena.flag(Trap::CrossMiss);
    }
    Ok(Val::List(rows))
}

fn facet_count<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let expression = call.text(1)?;
    let column = call.text(2)?;
    let counts = tables(call)?
        .facet_counts(expression, column, call.arena)
        .map_err(|fault| call.fault(Val::from(fault)))?;
    let count = |choice: &Val<'a>| Val::count(counts.count(*choice, call.arena));
    Ok(call
        .arg(0)
        .as_array()
        .map_or_else(|| count(&call.args[0]), |choices| call.arena.list(choices.iter().map(count)).into()))
}
