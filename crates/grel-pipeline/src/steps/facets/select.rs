//! Running facets on a batch.

use grel_value::internal::{Arena, Fault, Val};

use super::scatterplot::Plot;
use crate::engine::{Batch, Evaluated, Expression, Parallel, Work};
use crate::error::Error;
use crate::report::TroubleKind;

pub(super) trait Test: Send + Sync {
    /// Fails only if the test itself runs past a limit.
    fn matches<'a>(&self, result: Val<'a>, arena: &'a Arena) -> Result<bool, Fault<'a>>;

    /// What a user should hear of this result.
    fn trouble(&self, _result: Val<'_>) -> Option<TroubleKind> {
        None
    }

    /// Whether the rows that fail the test are the ones to keep.
    fn is_inverted(&self) -> bool {
        false
    }

    /// Whether a record needs every one of its rows to be kept, rather than any.
    fn needs_every_row(&self) -> bool {
        false
    }
}

/// An array matches if any of its items does.
#[inline]
pub(super) fn any_item<'a>(result: Val<'a>, arena: &'a Arena, matches: impl Fn(Val<'a>) -> bool) -> bool {
    match result.items(arena) {
        Some(items) => items.iter().copied().any(matches),
        None => matches(result),
    }
}

pub(super) enum Filter {
    /// Tests the result of one expression.
    Plain(Expression, Box<dyn Test>),
    Plot(Plot),
}

impl Filter {
    pub(super) fn new(expression: Expression, test: impl Test + 'static) -> Filter {
        Filter::Plain(expression, Box::new(test))
    }

    pub(super) fn expressions(&self) -> &[Expression] {
        match self {
            Filter::Plain(expression, _) => std::slice::from_ref(expression),
            Filter::Plot(plot) => &plot.axes,
        }
    }

    /// For each row of the batch, whether it is kept. Only `rows` are tested.
    fn run<'a>(&self, batch: &mut Batch<'a>, rows: &[u32], work: &mut Work<'a>) -> Result<Vec<bool>, Error> {
        let (expression, test) = match self {
            Filter::Plain(expression, test) => (expression, test),
            Filter::Plot(plot) => return plot.run(batch, rows, work),
        };
        let mut kept = vec![false; batch.len()];
        let is_inverted = test.is_inverted();
        expression.for_each(batch, rows, work, |work, evaluated| {
            // Each row has a budget of its own.
            work.scratch.begin();
            let matches = test.matches(evaluated.result, work.scratch).unwrap_or_else(|fault| {
                Evaluated { result: fault.into(), ..evaluated }.count(TroubleKind::ConditionError, work);
                false
            });
            match test.trouble(evaluated.result) {
                // A condition is also met by the text "true", and by an array that holds true.
                Some(TroubleKind::NotBoolean) if matches => {}
                Some(trouble) => evaluated.count(trouble, work),
                None => {}
            }
            kept[evaluated.row] = matches != is_inverted;
            Ok(())
        })?;
        Ok(kept)
    }
}

pub(super) struct Select {
    pub(super) filters: Vec<Filter>,
    pub(super) is_by_record: bool,
    /// Only the rows with this text in this slot may be chosen.
    pub(super) among: Option<(usize, String)>,
}

impl Parallel for Select {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let among = self.among.as_ref().map(|(slot, text)| batch.rows_with(*slot, text));
        // A record is chosen by all its rows, so those cannot be left out beforehand.
        let mut rows = match &among {
            Some(among) if among.is_empty() || !self.is_by_record => among.clone(),
            _ => batch.take_selection(),
        };
        for filter in &self.filters {
            if rows.is_empty() {
                break;
            }
            let mut kept = filter.run(batch, &rows, work)?;
            let needs_every_row = matches!(filter, Filter::Plain(_, test) if test.needs_every_row());
            if self.is_by_record {
                for record in &batch.grouping.records {
                    let kept = &mut kept[record.clone()];
                    kept.fill(if needs_every_row { !kept.contains(&false) } else { kept.contains(&true) });
                }
            }
            rows.retain(|&row| kept[row as usize]);
        }
        if let Some(among) = &among {
            rows.retain(|row| among.binary_search(row).is_ok());
        }
        batch.selection = Some(rows);
        Ok(())
    }
}
