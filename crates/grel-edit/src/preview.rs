//! What an expression would do to a column.

use std::time::Instant;

use grel_eval::Value;
use grel_pipeline::Error;
use grel_pipeline::executors::LastPass;

#[derive(Default)]
pub struct Preview {
    /// The first rows that change and the first that fail, in the table's order.
    pub rows: Vec<Change>,
    /// How many rows it ran on.
    pub seen: u64,
    pub changed: u64,
    pub failed: u64,
    /// Whether those are all the chosen rows.
    pub is_whole: bool,
}

pub struct Change {
    /// Counted from 0.
    pub row: u64,
    pub before: Value,
    pub after: Value,
}

impl Change {
    fn fails(&self) -> bool {
        matches!(self.after, Value::Error(_))
    }
}

impl Preview {
    /// Runs the last pass of a [`look`](crate::facet::look), for at most `most` rows to show. It stops at the
    /// `deadline`, if there is one, or with `is_hasty` as soon as it has those rows.
    pub fn of(
        last: &mut LastPass<'_>,
        most: usize,
        deadline: Option<Instant>,
        is_hasty: bool,
    ) -> Result<Preview, Error> {
        let slots = last.plan().columns.slots().to_vec();
        let mut all = Preview::default();
        let mut is_cut_short = false;
        let outcome = last.run(
            |batch, _| {
                let rows = Vec::from_iter(batch.input_rows());
                let mut part = Preview::default();
                let columns = batch.columns(&slots);
                for ((row, &before), &after) in rows.into_iter().zip(columns[0]).zip(columns[1]) {
                    part.seen += 1;
                    let is_same = before == after
                        || before.as_float().is_some()
                            && before.to_string() == after.to_string()
                            && after.as_float().is_some();
                    let count = if after.is_error() {
                        &mut part.failed
                    } else if is_same {
                        continue;
                    } else {
                        &mut part.changed
                    };
                    *count += 1;
                    if *count <= most as u64 {
                        part.rows.push(Change {
                            row: row.unwrap_or(0),
                            before: before.into(),
                            after: after.into(),
                        });
                    }
                }
                Ok(part)
            },
            |part| {
                let has_rows = part.seen > 0;
                all.add(part, most);
                let is_late = deadline.is_some_and(|deadline| Instant::now() > deadline);
                is_cut_short = has_rows && (is_late || is_hasty && all.rows.len() >= most);
                if is_cut_short { Err(Error::Cancelled) } else { Ok(()) }
            },
        );
        outcome.or_else(|error| if is_cut_short { Ok(()) } else { Err(error) })?;
        Ok(Preview { is_whole: !is_cut_short, ..all })
    }

    /// Each kind keeps half of the rows, and the rest if the other has no use for them.
    fn add(&mut self, part: Preview, most: usize) {
        self.seen += part.seen;
        self.changed += part.changed;
        self.failed += part.failed;
        let failures =
            (most / 2).max(most.saturating_sub(self.changed as usize)).max(1).min(self.failed as usize);
        let mut room = [most.saturating_sub(failures), failures];
        self.rows.extend(part.rows);
        self.rows.retain(|change| {
            let room = &mut room[usize::from(change.fails())];
            room.checked_sub(1).map(|left| *room = left).is_some()
        });
    }
}
