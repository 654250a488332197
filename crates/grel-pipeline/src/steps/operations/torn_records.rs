//! Noticing when a step on single rows takes apart the records that an earlier split of cells made. A later join
//! would give the loose rows to the wrong record.

use crate::engine::{Batch, Event, Work};
use crate::plan::Planner;
use crate::report::TroubleKind;

/// The slot of the key column, if an earlier step may have made rows that belong to the one above.
pub(super) fn key_at_risk(plan: &Planner<'_>) -> Option<usize> {
    if plan.has_spread_cells() { plan.key_slot() } else { None }
}

/// Counts the rows that continue a record, still have no key of their own, and of which `is_parted` is true. It is
/// given the row and the first row of its record.
pub(super) fn count_parted(
    batch: &mut Batch<'_>,
    key: usize,
    work: &mut Work<'_>,
    is_parted: impl Fn(usize, usize) -> bool,
) {
    let tags = batch.tags.clone();
    let keys = batch.columns(&[key])[0];
    let mut first = 0;
    for (row, tag) in tags.into_iter().enumerate() {
        if !tag.continues_record() || !keys[row].is_blank() {
            first = row;
        } else if is_parted(row, first) {
            work.count_because(
                Event::Trouble(TroubleKind::RecordTornApart),
                tag,
                keys[first],
                "was its record's key",
            );
        }
    }
}
