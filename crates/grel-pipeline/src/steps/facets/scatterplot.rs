//! The scatterplot facet: rows inside a rectangle of the plot. The rectangle is a share of the plot's size, so
//! the whole table must be seen first, to learn the axes.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::FacetPlanner;
use super::select::Filter;
use crate::engine::{Batch, Expression, Work};
use crate::error::Error;
use crate::plan::{Measure, Measures, Stage, Task, Text};
use crate::steps::json::Parsed;
use crate::steps::{Column, Source};

record! {
    /// Keeps the rows whose two numbers lie in a rectangle. Give each side as a fraction of its axis, from 0 to 1.
    pub struct ScatterplotFacet {
        /// Its label in OpenRefine.
        "name" name: Text = Text::default(),
        /// The column for the x axis.
        "cx" x_column: Option<Column> = None,
        /// Gives a row's x.
        "ex" x_expression: Source = "value".into(),
        /// The column for the y axis.
        "cy" y_column: Option<Column> = None,
        /// Gives a row's y.
        "ey" y_expression: Source = "value".into(),
        /// The left side.
        "from_x" from_x: f64 = 0.0,
        /// The right side.
        "to_x" to_x: f64 = 0.0,
        /// The lower side.
        "from_y" from_y: f64 = 0.0,
        /// The upper side.
        "to_y" to_y: f64 = 0.0,
        /// `lin` or `log`. OpenRefine only draws the x axis so, and chooses rows as if it were linear.
        "dim_x" x_scale: Option<Text> = None,
        /// The same for the y axis.
        "dim_y" y_scale: Option<Text> = None,
        /// How the plot is turned. OpenRefine chooses rows as if it were not.
        "r" rotation: Option<Text> = None,
    }
    quiet: ["l", "dot", "color", "base_color", "image", "min_x", "max_x", "min_y", "max_y"];
}

/// A scatterplot whose axes are measured. Each pair is for x and y.
pub(super) struct Plot {
    pub(super) axes: [Expression; 2],
    extents: [RangeInclusive<f64>; 2],
    chosen: [RangeInclusive<f64>; 2],
}

impl ScatterplotFacet {
    pub(super) fn plan(&self, planner: &mut FacetPlanner<'_, '_>) -> Parsed<Option<Filter>> {
        let chosen = [self.from_x..=self.to_x, self.from_y..=self.to_y];
        if chosen.iter().all(|side| *side.start() <= 0.0 && *side.end() >= 1.0) {
            return Ok(None);
        }
        let settings = [&self.x_scale, &self.y_scale, &self.rotation].into_iter().flatten();
        for setting in settings.filter(|setting| !["lin", "none", "0", ""].contains(&setting.text.as_str())) {
            let message = "as in OpenRefine, rows are chosen as if the plot were linear and not turned";
            planner.plan.warning("ignored-facet", setting.span.clone(), message.into());
        }
        let Some(axes) = self.axes(planner)? else { return Ok(None) };
        planner.plan.prepare(axes, false);
        let stage = Stage::new("measure the axes", Task::Measure(Arc::new(Extremes(axes)))).running(axes);
        let [least_x, most_x, least_y, most_y] = planner.plan.measure(stage).unwrap_or_default();
        let extents = [extent(-least_x, most_x), extent(-least_y, most_y)];
        Ok(self.axes(planner)?.map(|axes| Filter::Plot(Plot { axes, extents, chosen })))
    }

    fn axes(&self, planner: &mut FacetPlanner<'_, '_>) -> Parsed<Option<[Expression; 2]>> {
        let x = planner.expression(&self.x_column, "cx", &self.x_expression)?;
        let y = planner.expression(&self.y_column, "cy", &self.y_expression)?;
        match (x, y) {
            (Some(x), Some(y)) => Ok(Some([x, y])),
            _ => Ok(None),
        }
    }
}

/// For each row of the batch, its number on an axis, or NaN.
fn numbers<'a>(
    axis: Expression,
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

/// Finds the least number of each axis, negated, and the greatest.
struct Extremes([Expression; 2]);

impl Measure for Extremes {
    fn run<'a>(
        &'a self,
        batch: &mut Batch<'a>,
        work: &mut Work<'a>,
        greatest: &mut Measures,
    ) -> Result<(), Error> {
        let rows = batch.take_selection();
        for (&axis, [least, most]) in self.0.iter().zip(greatest.as_chunks_mut().0) {
            for number in numbers(axis, batch, &rows, work)? {
                *least = least.max(-number);
                *most = most.max(number);
            }
        }
        Ok(())
    }
}

/// The axis for numbers from `least` to `most`: whole ticks, of which the last is above every number.
///
/// A tick is the power of ten next to a hundredth of the span: the one above that for a span beyond 10, and
/// otherwise the one below. An axis that must grow grows by two ticks if it has more than a hundred.
fn extent(least: f64, most: f64) -> RangeInclusive<f64> {
    let span = most - least;
    if !(span > 0.0 && span.is_finite()) {
        return least.min(most)..=least.min(most) + 1.0;
    }
    let power = if span > 10.0 { (span.log10().ceil() - 2.0).max(0.0) } else { span.log10().floor() - 2.0 };
    let tick = 10_f64.powi(power as i32);
    let first = (least / tick).floor();
    let last = (most / tick).ceil();
    let growth = if last * tick > most {
        0.0
    } else if last - first > 100.0 {
        2.0
    } else {
        1.0
    };
    first * tick..=(last + growth) * tick
}

impl Plot {
    pub(super) fn run<'a>(
        &self,
        batch: &mut Batch<'a>,
        rows: &[u32],
        work: &mut Work<'a>,
    ) -> Result<Vec<bool>, Error> {
        let mut kept = vec![true; batch.len()];
        for ((&axis, extent), chosen) in self.axes.iter().zip(&self.extents).zip(&self.chosen) {
            for (is_kept, number) in kept.iter_mut().zip(numbers(axis, batch, rows, work)?) {
                *is_kept &= chosen.contains(&((number - extent.start()) / (extent.end() - extent.start())));
            }
        }
        Ok(kept)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_axis_is_whole_ticks_and_ends_above_its_numbers() {
        for (least, most, from, to) in [
            (0.0, 99.0, 0.0, 100.0),
            (3.0, 250.0, 0.0, 260.0),
            (-12.5, 40.2, -13.0, 41.0),
            (0.0, 5.0, 0.0, 5.02),
            (7.0, 7.0, 7.0, 8.0),
        ] {
            let extent = super::extent(least, most);
            assert!((extent.start() - from).abs() + (extent.end() - to).abs() < 1e-9, "{extent:?}");
        }
    }
}
