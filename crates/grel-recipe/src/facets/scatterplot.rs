//! The scatterplot facet: rows inside a rectangle of the plot. The rectangle is a share of the plot's size, so
//! the whole table must be seen first, to learn the axes.

use std::sync::{Arc, Mutex, PoisonError};

use super::{Facet, IGNORED, compile_probe, read_probe};
use crate::engine::{Batch, Parallel, Work};
use crate::error::Error;
use crate::json::{Json, Parsed, Text};
use crate::plan::{Expression, Planner};

pub(super) fn read(facet: Json<'_>) -> Parsed<Option<Facet>> {
    let bound = |key| Ok(facet.optional(key, Json::number)?.unwrap_or(0.0));
    let is_log = |key| matches!(facet.get(key).and_then(Json::spelling), Some("log" | "1"));
    let turn = match facet.get("r").and_then(Json::spelling) {
        Some("cw" | "right" | "1") => Turn::Clockwise,
        Some("ccw" | "left" | "2") => Turn::Anticlockwise,
        _ => Turn::None,
    };
    let window = Window {
        from: [bound("from_x")?, bound("from_y")?],
        to: [bound("to_x")?, bound("to_y")?],
        is_log: [is_log("dim_x"), is_log("dim_y")],
        turn,
    };
    let probes = [read_probe(facet, "cx", "ex")?, read_probe(facet, "cy", "ey")?];
    let is_whole = window.from.iter().all(|&from| from <= 0.0) && window.to.iter().all(|&to| to >= 1.0);
    Ok((!is_whole).then_some(Facet::Scatterplot(Scatterplot { probes, window })))
}

pub(super) struct Scatterplot {
    probes: [(Option<Text>, Text); 2],
    window: Window,
}

/// Each pair is for x and y.
#[derive(Clone, Copy)]
struct Window {
    from: [f64; 2],
    to: [f64; 2],
    is_log: [bool; 2],
    turn: Turn,
}

#[derive(Clone, Copy)]
enum Turn {
    None,
    Clockwise,
    Anticlockwise,
}

/// The least and the greatest number on an axis.
type Extent = (f64, f64);

pub(super) struct Compiled {
    pub(super) axes: [Expression; 2],
    extents: [Extent; 2],
    window: Window,
}

impl Scatterplot {
    pub(super) fn compile(&self, plan: &mut Planner<'_>) -> Result<Option<Compiled>, Error> {
        let Some(axes) = self.axes(plan)? else { return Ok(None) };
        let extents = Arc::new(Mutex::new([(f64::INFINITY, f64::NEG_INFINITY); 2]));
        plan.prepare(&axes, false);
        plan.parallel(Measure(axes, Arc::clone(&extents)));
        plan.barrier()?;
        let extents = extents.lock().unwrap_or_else(PoisonError::into_inner).map(rounded);
        Ok(self.axes(plan)?.map(|axes| Compiled { axes, extents, window: self.window }))
    }

    fn axes(&self, plan: &mut Planner<'_>) -> Result<Option<[Expression; 2]>, Error> {
        let [x, y] = self
            .probes
            .each_ref()
            .map(|(column, expression)| compile_probe(plan, column.as_ref(), expression, IGNORED));
        Ok(x?.zip(y?).map(Into::into))
    }
}

/// For each row of the batch, its number on an axis, or NaN.
fn numbers<'a>(
    axis: &'a Expression,
    batch: &mut Batch<'a>,
    rows: &[u32],
    work: &mut Work<'a>,
) -> Result<Vec<f64>, Error> {
    let mut numbers = vec![f64::NAN; batch.len()];
    axis.for_each(batch, rows, work, |_, evaluated| {
        numbers[evaluated.row] =
            evaluated.result.as_float().filter(|number| number.is_finite()).unwrap_or(f64::NAN);
        Ok(())
    })?;
    Ok(numbers)
}

struct Measure([Expression; 2], Arc<Mutex<[Extent; 2]>>);

impl Parallel for Measure {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let rows = batch.take_selection();
        for (index, axis) in self.0.iter().enumerate() {
            let numbers = numbers(axis, batch, &rows, work)?;
            let extent = &mut self.1.lock().unwrap_or_else(PoisonError::into_inner)[index];
            *extent = numbers
                .into_iter()
                .fold(*extent, |(least, greatest), number| (least.min(number), greatest.max(number)));
        }
        Ok(())
    }
}

/// OpenRefine widens an axis to whole bins of its histogram, which are a power of ten wide.
fn rounded((least, greatest): Extent) -> Extent {
    let span = greatest - least;
    if least >= greatest || !span.is_finite() {
        return (least.min(greatest), least.min(greatest) + 1.0);
    }
    let mut step = 1.0;
    while span > 10.0 && step * 100.0 < span {
        step *= 10.0;
    }
    while span <= 10.0 && step * 100.0 > span {
        step /= 10.0;
    }
    let (from, to) = ((least / step).floor() * step, (greatest / step).ceil() * step);
    let step = if (to - from) / step > 100.0 { step * 2.0 } else { step };
    (from, if to <= greatest { to + step } else { to })
}

impl Compiled {
    pub(super) fn run<'a>(
        &'a self,
        batch: &mut Batch<'a>,
        rows: &[u32],
        work: &mut Work<'a>,
    ) -> Result<Vec<bool>, Error> {
        let (xs, ys) =
            (numbers(&self.axes[0], batch, rows, work)?, numbers(&self.axes[1], batch, rows, work)?);
        Ok(xs.into_iter().zip(ys).map(|(x, y)| self.contains([x, y])).collect())
    }

    fn contains(&self, point: [f64; 2]) -> bool {
        let [x, y] = [0, 1].map(|axis| {
            let (least, greatest) = self.extents[axis];
            let (offset, span) = (point[axis] - least, greatest - least);
            if self.window.is_log[axis] {
                (offset + 1.0).log10() / (span + 1.0).log10()
            } else {
                offset / span
            }
        });
        // A turn by 45 degrees, shrunk so that the square still fits.
        let turned = match self.window.turn {
            Turn::None => [x, y],
            Turn::Clockwise => [(x + y) / 2.0, (1.0 + y - x) / 2.0],
            Turn::Anticlockwise => [(1.0 + x - y) / 2.0, (x + y) / 2.0],
        };
        (0..2).all(|axis| (self.window.from[axis]..=self.window.to[axis]).contains(&turned[axis]))
    }
}
