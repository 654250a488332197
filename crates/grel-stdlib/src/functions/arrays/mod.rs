//! Arrays. Most of these take a JSON array too.

mod few;

use std::cmp::Ordering;

use foldhash::HashSet;
use grel_value::internal::{Json, Trap, parse_integer, with_stack};

use super::prelude::*;

const ANY_ARRAY: Type = Type::ARRAY.or(Type::JSON);
const ITEMS: Param = Param::required("items", ANY_ARRAY);
const BOUND: Type = Type::NUMBER.or(Type::TEXT);

pub(super) const FUNCTIONS: &[Function] = &[
    function("join", &[ITEMS, Param::required("separator", Type::TEXT)], Type::TEXT)
        .about("The items as one text, with a separator between them. Nulls are left out.")
        .examples(&[(r#"["a", null, 3].join("; ")"#, r#""a; 3""#)])
        .body(&join),
    function("reverse", &[ITEMS], Type::ARRAY)
        .about("The items in the opposite order.")
        .examples(&[("[1, 2, 3].reverse()", "[3, 2, 1]")])
        .body(&|call| Ok(call.arena.list(call.items(0)?.iter().rev().copied()).into())),
    function("sort", &[ITEMS], Type::ARRAY)
        .about(
            "The items in rising order, with nulls last. Text goes by character code, so capitals come \
             first. All the items must be of one kind: integers and floats do not mix.",
        )
        .examples(&[
            (r#"["b", "a", "C"].sort()"#, r#"["C", "a", "b"]"#),
            ("[10, null, 9].sort()", "[9, 10, null]"),
        ])
        .body(&|call| {
            few::sorted(call.arg(0), call.arena).map_or_else(|| sort(call), |items| Ok(items.into()))
        }),
    function("uniques", &[ITEMS], Type::ARRAY)
        .about("The items without repeats, each where it first stood.")
        .examples(&[(r#"["b", "a", "b", "B"].uniques()"#, r#"["b", "a", "B"]"#)])
        .body(&|call| {
            few::distinct(call.arg(0), call.arena).map_or_else(|| uniques(call), |items| Ok(items.into()))
        }),
    function("inArray", &[ITEMS, Param::required("text", Type::TEXT)], Type::BOOLEAN)
        .about("Whether one of the items is exactly this text. It cannot look for a number.")
        .examples(&[(r#"["NL", "BE"].inArray("BE")"#, "true"), (r#"[1, 2].inArray("1")"#, "false")])
        .body(&|call| Ok(call.items(0)?.contains(&call.text(1)?.into()).into())),
    function(
        "zip",
        &[
            Param::required("first", ANY_ARRAY),
            Param::required("second", ANY_ARRAY),
            Param::rest("more", ANY_ARRAY),
        ],
        Type::array_of(Type::ARRAY),
    )
    .about(
        "An array of the first items, then one of the second items, and so on until the shortest array ends.",
    )
    .examples(&[(r#"zip([1, 2, 3], ["a", "b"])"#, r#"[[1, "a"], [2, "b"]]"#)])
    .body(&zip),
    function("sum", &[Param::required("items", Type::ARRAY)], Type::FLOAT)
        .about(
            "The sum of the numbers among the items, as a float. Anything else is skipped, text such as \
             \"3\" too.",
        )
        .examples(&[(r#"[1, 2, "3"].sum()"#, "3.0")])
        .body(&sum),
    function(
        "range",
        &[Param::required("from", BOUND), Param::optional("to", BOUND), Param::optional("step", BOUND)],
        Type::array_of(Type::INTEGER),
    )
    .about(
        "The integers from `from` up to `to`, which is left out. With one number, they run from 0 up to it. \
         The numbers may also come as text, with commas between them.",
    )
    .examples(&[
        ("range(3)", "[0, 1, 2]"),
        ("range(10, 0, -4)", "[10, 6, 2]"),
        (r#"range("2, 5")"#, "[2, 3, 4]"),
    ])
    .body(&range),
];

#[inline(always)]
fn join<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let items = call.items(0)?;
    let separator = call.text(1)?;
    Ok(if let [Val::Text(only)] = *items { only } else { call.arena.joined(items, separator) }.into())
}

#[inline(never)]
fn sort<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let items = compared_items(call)?;
    let mut present = items.iter().copied().filter(|item| !item.is_null());
    if let Some(first) = present.clone().next()
        && let Some(odd) = present.find(|item| item.natural_order(&first).is_none())
    {
        let first = first.describe();
        let odd = odd.describe();
        return Err(fault!(
            call,
            "cannot put {first} and {odd} in order; turn all the items into text, or all into floats"
        ));
    }
    let sorted = call.arena.slice(items);
    sorted.sort_unstable_by(|left, right| match (left, right) {
        (Val::Null, _) | (_, Val::Null) => left.is_null().cmp(&right.is_null()),
        _ => left.natural_order(right).unwrap_or(Ordering::Equal),
    });
    Ok(Val::Array(sorted))
}

#[inline(never)]
fn uniques<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let items = compared_items(call)?;
    let mut kept = call.arena.list_buf::<Val<'a>>(items.len());
    // A few items are quicker to search than to hash.
    let mut seen = (items.len() > 16).then(HashSet::default);
    for &item in items {
        let is_new = match &mut seen {
            None => !kept.contains(&item),
            Some(seen) => equals_nothing(&item) || seen.insert(item),
        };
        if is_new {
            kept.push(item);
        }
    }
    Ok(kept.into())
}

/// The items, with their size paid for: the call itself pays only for their number.
fn compared_items<'a>(call: &Call<'a, '_>) -> Result<&'a [Val<'a>], Fault<'a>> {
    let items = call.items(0)?;
    call.arena.spend(items.iter().map(Val::steps_to_read).sum())?;
    Ok(items)
}

/// Whether a value differs even from itself. Many such would all collide in a set.
fn equals_nothing(value: &Val<'_>) -> bool {
    match value {
        Val::Array(_) | Val::Part(_) => true,
        Val::List(items) | Val::Selection(items) => with_stack(|| items.iter().any(equals_nothing)),
        _ => false,
    }
}

fn sum<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let items = call.arg(0).as_array().ok_or_else(|| call.mismatch(0))?;
    let mut total = 0.0;
    // From the last item, so that it rounds as in OpenRefine.
    for item in items.iter().rev() {
        if let Some(number) = item.as_float() {
            total += number;
        } else if item.as_text().is_some_and(|text| !text.trim_start().is_empty()) {
            call.arena.flag(Trap::TextNotSummed);
        }
    }
    Ok(total.into())
}

fn zip<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let arena = call.arena;
    let arrays = (0..call.args.len()).map(|index| match call.arg(index) {
        // OpenRefine leaves these items as JSON.
        Val::Json(Json::Array(items)) => Ok(arena.list(items.iter().map(Val::Json))),
        _ => call.items(index),
    });
    let arrays = arrays.collect::<Result<Vec<_>, _>>()?;
    arena.afford(call.args.iter().map(Val::weight).sum())?;
    let length = arrays.iter().map(|array| array.len()).min().unwrap_or(0);
    Ok(arena.list((0..length).map(|index| arena.list(arrays.iter().map(|array| array[index])).into())).into())
}

fn range<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let mut bounds = Vec::with_capacity(3);
    for &argument in call.args {
        let text = match argument {
            // OpenRefine reads a lone whole float, and then forgets it.
            Val::Float(number) if number % 1.0 == 0.0 && call.args.len() == 1 => "0",
            Val::Float(number) if number % 1.0 == 0.0 => Val::from(number as i32).printed(call.arena),
            _ => argument.printed(call.arena),
        };
        for part in text.split(',').take(4) {
            let bound = parse_integer(part.trim()).filter(|&bound| i32::try_from(bound).is_ok());
            bounds
                .push(bound.ok_or_else(|| {
                    fault!(call, "{} is not a whole number of up to 32 bits", Quoted(part))
                })?);
        }
    }
    let (from, to, step) = match bounds[..] {
        [to] => (0, to, 1),
        [from, to] => (from, to, 1),
        [from, to, step] => (from, to, step),
        _ => return Err(call.fault("it takes at most three numbers")),
    };
    let count = if (to - from).signum() * step.signum() > 0 {
        to.abs_diff(from).div_ceil(step.unsigned_abs())
    } else {
        0
    };
    Ok(call
        .arena
        .list((0..count as usize).map(|index| Val::from((from + step * index as i64) as i32)))
        .into())
}
