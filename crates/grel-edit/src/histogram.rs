//! Numbers or dates in ranges with round ends.

use grel_eval::Date;
use grel_pipeline::steps::facets::milliseconds;
use grel_value::internal::{Val, civil_from_days, days_from_civil, parse_float};

use crate::facet::Values;

pub struct Histogram {
    /// Whether the bins hold dates, whose edges are in milliseconds since 1970.
    pub is_time: bool,
    /// Where each bin starts, and where the last ends. A bin lacks its end.
    pub edges: Vec<f64>,
    pub counts: Vec<u64>,
    /// The rows that have something else, and are neither blank nor errors.
    pub others: u64,
}

const DAY: f64 = 86_400_000.0;

/// A distinct value's place on the axis, and how many rows have it.
struct Point {
    place: f64,
    rows: u64,
}

impl Histogram {
    /// Bins the numbers or the dates, whichever have more rows, in about `most_bins` bins at most. `None` if there
    /// are neither.
    pub fn of(values: &Values, most_bins: usize, reads_text: bool) -> Option<Histogram> {
        let mut numbers = Vec::new();
        let mut dates = Vec::new();
        let mut all_rows = 0;
        for (value, rows) in values.iter() {
            all_rows += rows;
            let place = match value {
                Val::Date(date) => Some(milliseconds(date)),
                Val::Text(text) if reads_text => parse_float(text),
                _ => value.as_float(),
            };
            if let Some(place) = place
                && place.abs() < 1e300
            {
                let points = if matches!(value, Val::Date(_)) { &mut dates } else { &mut numbers };
                points.push(Point { place, rows });
            }
        }
        let rows_of = |points: &[Point]| points.iter().map(|point| point.rows).sum::<u64>();
        let is_time = rows_of(&dates) > rows_of(&numbers);
        let points = if is_time { dates } else { numbers };
        let others = all_rows - rows_of(&points);

        let places = points.iter().map(|point| point.place);
        let least = places.clone().reduce(f64::min)?;
        let greatest = places.clone().reduce(f64::max)?;
        let edges = if is_time {
            time_edges(least, greatest, most_bins)
        } else {
            // Whole numbers get no bin between them.
            let narrowest = if places.clone().all(|place| place.fract() == 0.0) { 1.0 } else { 1e-300 };
            round_edges(least, greatest, ((greatest - least) / most_bins as f64).max(narrowest))
        };
        let mut counts = vec![0; edges.len() - 1];
        for Point { place, rows } in points {
            let bin = edges[1..counts.len()].partition_point(|&edge| edge <= place);
            counts[bin] += rows;
        }
        Some(Histogram { is_time, edges, counts, others })
    }

    /// An edge as people write it.
    pub fn label(&self, edge: f64) -> String {
        if self.is_time
            && let Some(date) = Date::from_unix((edge / 1000.0).floor() as i64, 0, 0)
        {
            let text = date.to_string();
            let has_whole_days = self.edges.iter().all(|edge| edge % DAY == 0.0);
            return match text.split_once('T') {
                Some((day, _)) if has_whole_days => day.to_owned(),
                _ => text,
            };
        }
        let needs_exponent = edge != 0.0 && !(1e-7..1e15).contains(&edge.abs());
        if needs_exponent { format!("{edge:e}") } else { edge.to_string() }
    }
}

/// Edges that are at least `width` apart, at multiples of 1, 2 or 5 times a power of ten.
fn round_edges(least: f64, greatest: f64, width: f64) -> Vec<f64> {
    let width = width.max(least.abs().max(greatest.abs()) * 1e-12);
    let power = width.log10().floor() as i32;
    let factor =
        [1, 2, 5].into_iter().find(|&factor| f64::from(factor) * 10_f64.powi(power) >= width).unwrap_or(10);
    // An edge is parsed from its digits, so that 3 times 0.1 is 0.3.
    let edge =
        |multiple: i64| format!("{}e{power}", multiple * i64::from(factor)).parse().unwrap_or(f64::MAX);
    covering(least, greatest, (least / edge(1)).floor() as i64, edge)
}

/// Edges at round spans of time, from seconds up to months and years.
fn time_edges(least: f64, greatest: f64, most_bins: usize) -> Vec<f64> {
    let width = (greatest - least) / most_bins as f64;
    let spans = [1e3, 1e4, 6e4, 6e5, 36e5, 216e5, DAY, 2.0 * DAY, 7.0 * DAY];
    if let Some(span) = spans.into_iter().find(|&span| span >= width) {
        return covering(least, greatest, (least / span).floor() as i64, |multiple| multiple as f64 * span);
    }
    let years = (0..10).flat_map(|power| [12, 24, 60].map(|months| months * 10_i64.pow(power)));
    let months = [1, 3, 6]
        .into_iter()
        .chain(years)
        .find(|&months| months as f64 * 30.5 * DAY >= width)
        .unwrap_or(12_000_000_000);
    let (year, month, _) = civil_from_days((least / DAY).floor() as i64);
    let edge = |multiple: i64| {
        let year = (multiple * months).div_euclid(12);
        let month = (multiple * months).rem_euclid(12);
        days_from_civil(year, month as u8 + 1, 1) as f64 * DAY
    };
    covering(least, greatest, (year * 12 + i64::from(month) - 1).div_euclid(months), edge)
}

/// The edges from about the one numbered `first`, until both ends are inside.
fn covering(least: f64, greatest: f64, first: i64, edge: impl Fn(i64) -> f64) -> Vec<f64> {
    let first = [first + 1, first].into_iter().find(|&first| edge(first) <= least).unwrap_or(first - 1);
    let last = (first + 1..first + 1000).find(|&last| edge(last) > greatest).unwrap_or(first + 1);
    (first..=last).map(edge).collect()
}
