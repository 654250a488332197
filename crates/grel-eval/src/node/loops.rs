//! The controls that loop. An error in a turn is that turn's result, not the loop's.

use grel_value::fault;
use grel_value::internal::{Column, Fault, Json, ListBuf, Outcome, Traps, Val};

use super::{Frame, Link, Node, Rows, Step};

/// `forEach`, `forEachIndex` and `filter`.
pub(super) struct Each {
    pub(super) index: Option<usize>,
    pub(super) item: usize,
    pub(super) body: Node,
    pub(super) keep: Keep,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keep {
    Results,
    Passing,
}

impl Link for Each {
    fn apply<'a>(&'a self, subject: Val<'a>, frame: &mut Frame<'a>) -> Val<'a> {
        self.try_apply(subject, frame).unwrap_or_else(Val::from)
    }

    /// The items of all the rows make one column, if the body is a chain of calls on the item.
    fn apply_to_column<'a>(&'a self, frame: &mut Frame<'a>, rows: Rows<'_, 'a>, subjects: Column<'_, 'a>) {
        let arena = frame.arena;
        if self.keep != Keep::Results || !self.body.is_chain_on(self.item) {
            return rows.map(frame, subjects, |subject, frame| self.apply(subject, frame).fresh());
        }
        let count = subjects.values.iter().filter_map(Val::as_array).map(<[_]>::len).sum();
        let mut items = arena.list_buf(count);
        for array in subjects.values.iter().filter_map(Val::as_array) {
            array.iter().for_each(|item| _ = items.push(item.fresh()));
        }
        let traps = arena.filled(items.len(), Traps::default());
        self.body.run_column(frame, rows, Column { values: &mut items, traps });
        arena.charge(items.iter().map(Val::weight).fold(0, usize::saturating_add));
        _ = arena.spend(count);

        let mut results = items.finish();
        let mut traps = Some(&*traps).filter(|all| all.iter().any(|one| !one.is_empty()));
        rows.map(frame, subjects, |subject, frame| {
            let Some(items) = subject.as_array() else { return self.apply(subject, frame).fresh() };
            let own = traps.as_mut().and_then(|traps| traps.split_off(..items.len()));
            own.into_iter().flatten().for_each(|&traps| arena.flag_all(traps));
            results.split_off(..items.len()).into()
        });
    }
}

impl Each {
    #[inline(always)]
    fn try_apply<'a>(&'a self, subject: Val<'a>, frame: &mut Frame<'a>) -> Outcome<'a> {
        subject.checked()?;
        if let (Val::Json(Json::Object(members)), Keep::Results) = (subject, self.keep) {
            // OpenRefine leaves an object's values as JSON, though it unwraps an array's items.
            return self.over(members.iter().map(|(key, member)| (Val::Text(key), Val::Json(member))), frame);
        }
        let name = match (self.keep, self.index) {
            (Keep::Passing, _) => "filter",
            (Keep::Results, None) => "forEach",
            (Keep::Results, Some(_)) => "forEachIndex",
        };
        let items = subject.items(frame.arena);
        let items = items.ok_or_else(|| {
            fault!(frame.arena, "{name}: `items` must be an array, but is {}", subject.describe())
        })?;
        self.over(items.iter().enumerate().map(|(index, &item)| (Val::count(index), item)), frame)
    }

    fn over<'a>(
        &'a self,
        items: impl ExactSizeIterator<Item = (Val<'a>, Val<'a>)>,
        frame: &mut Frame<'a>,
    ) -> Outcome<'a> {
        let mut kept = frame.arena.list_buf(items.len());
        for (index, item) in items {
            if let Some(slot) = self.index {
                frame.locals[slot] = index;
            }
            frame.locals[self.item] = item.fresh();
            if self.keep == Keep::Results {
                turn(&self.body, frame, &mut kept)?;
            } else {
                frame.arena.spend(1)?;
                if matches!(self.body.run(frame), Val::Bool(true)) {
                    kept.push(item);
                }
            }
        }
        Ok(kept.into())
    }
}

#[inline(always)]
fn turn<'a>(
    body: &'a Node,
    frame: &mut Frame<'a>,
    results: &mut ListBuf<'a, Val<'a>>,
) -> Result<(), Fault<'a>> {
    let result = body.run(frame);
    // Results may share one big value, which printing the array would spell out each time.
    frame.arena.charge(result.weight());
    results.push(result);
    frame.arena.spend(1)
}

pub(super) struct ForRange {
    /// From, to and step.
    pub(super) bounds: [Node; 3],
    pub(super) slot: usize,
    pub(super) body: Node,
}

impl Step for ForRange {
    fn run<'a>(&'a self, frame: &mut Frame<'a>) -> Val<'a> {
        self.try_run(frame).unwrap_or_else(Val::from)
    }
}

impl ForRange {
    fn try_run<'a>(&'a self, frame: &mut Frame<'a>) -> Outcome<'a> {
        let arena = frame.arena;
        let [from, to, step] = self.bounds.each_ref().map(|bound| bound.run(frame));
        let [from, to, step] = [from.checked()?, to.checked()?, step.checked()?];
        let number = |name: &'static str, bound: Val<'a>| {
            bound.as_float().ok_or_else(|| {
                fault!(arena, "forRange: `{name}` must be a number, but is {}", bound.describe())
            })
        };
        let start = number("from", from)?;
        let end = number("to", to)?;
        let stride = number("step", step)?;
        if stride == 0.0 {
            return Err(arena.fault("forRange: `step` must not be 0"));
        }
        let mut results = arena.list_buf(8);
        let mut current = whole(from).zip(whole(step)).map_or(Val::Float(start), |(from, _)| from.into());
        while current
            .as_float()
            .is_some_and(|current| if stride > 0.0 { current < end } else { current > end })
        {
            frame.locals[self.slot] = current;
            turn(&self.body, frame, &mut results)?;
            current = match (current, whole(step)) {
                (Val::Int(current, _), Some(step)) => current.wrapping_add(step).into(),
                _ => current.as_float().map(|current| current + stride).into(),
            };
        }
        Ok(results.into())
    }
}

/// A float with no fraction counts as an integer here.
fn whole(number: Val<'_>) -> Option<i64> {
    match number {
        Val::Int(number, _) => Some(number),
        Val::Float(number) if number == number as i64 as f64 => Some(number as i64),
        _ => None,
    }
}
