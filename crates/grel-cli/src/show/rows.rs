//! Rows of a table, and what an expression makes of them.

use std::collections::VecDeque;

use grel_edit::preview::Preview;
use grel_eval::Value;
use grel_pipeline::Error;
use grel_pipeline::executors::{LastPass, StoredTable};
use grel_table::internal::counted;

use super::grid::{Grid, grid};
use super::text::{FAINT, PLAIN, Shown, label, value};

/// No screen has room for more.
const MOST_COLUMNS: usize = 200;

fn titles<'t>(names: impl IntoIterator<Item = &'t str>) -> Vec<Shown> {
    let names = names.into_iter().map(|name| Shown::text(name).styled(PLAIN.bold()));
    [Shown::words("row", FAINT)].into_iter().chain(names).collect()
}

fn numbered(row: u64, cells: impl IntoIterator<Item = Shown>) -> Vec<Shown> {
    [Shown::words(row + 1, FAINT)].into_iter().chain(cells).collect()
}

/// The first and the last rows of a table, each with its index.
pub(crate) struct Ends {
    names: Vec<String>,
    first: Vec<(u64, Vec<Value>)>,
    last: VecDeque<(u64, Vec<Value>)>,
    rows: u64,
}

impl Ends {
    /// Runs the last pass, and keeps so many rows from each end.
    pub(crate) fn of(pass: &mut LastPass<'_>, count: usize) -> Result<Ends, Error> {
        let slots = Vec::from_iter(pass.plan().columns.slots().iter().copied().take(MOST_COLUMNS));
        let mut ends =
            Ends { names: pass.plan().names.clone(), first: Vec::new(), last: VecDeque::new(), rows: 0 };
        pass.run(
            |batch, _| {
                let length = batch.input_rows().count();
                let kept = (0..length).filter(|&row| row < count || length - row <= count);
                batch.retain(&Vec::from_iter(kept.map(|row| row as u32)));
                let rows = Vec::from_iter(batch.input_rows());
                let columns = batch.columns(&slots);
                let mut kept_rows = Vec::new();
                for (place, row) in rows.into_iter().enumerate() {
                    let cells =
                        Vec::from_iter(columns.iter().map(|column| Value::from(column[place].plain())));
                    kept_rows.push((row.unwrap_or(0), cells));
                }
                Ok((length, kept_rows))
            },
            |(length, rows)| {
                let mut rows = rows.into_iter();
                ends.first.extend(rows.by_ref().take(count - ends.first.len()));
                ends.last.extend(rows);
                ends.last.drain(..ends.last.len().saturating_sub(count));
                ends.rows += length as u64;
                Ok(())
            },
        )?;
        Ok(ends)
    }

    /// `hint` tells how to see the columns that do not fit.
    pub(crate) fn show(&self, width: usize, hint: &str) -> String {
        let line = |(row, cells): &(u64, Vec<Value>)| numbered(*row, cells.iter().map(Shown::cell));
        let mut lines = vec![titles(self.names.iter().map(String::as_str).take(MOST_COLUMNS))];
        lines.extend(self.first.iter().map(line));
        if self.rows > (self.first.len() + self.last.len()) as u64 {
            lines.push(vec![Shown::words("⋮", FAINT)]);
        }
        lines.extend(self.last.iter().map(line));
        let Grid { text, columns: shown } = grid(&lines, &[0], width);
        let size = format!("{}, {}", counted(self.rows, "row"), counted(self.names.len(), "column"));
        let hidden =
            Vec::from_iter(self.names.iter().skip(shown - 1).take(MOST_COLUMNS).map(|name| label(name)));
        if hidden.is_empty() {
            return format!("{text}\n{size}");
        }
        let hidden = format!("{} did not fit ({hint}): {}", self.names.len() + 1 - shown, hidden.join(", "));
        format!("{text}\n{size}\n{}", Shown::words(hidden, FAINT).cut_to(3 * width))
    }
}

/// The first rows of one column.
pub(crate) fn column(table: &StoredTable, name: &str, rows: &[u64], width: usize) -> Result<String, Error> {
    let place = table.columns().iter().position(|known| known == name);
    let mut lines = vec![titles([name])];
    table.read(rows, |row, _, cells| {
        lines.push(numbered(row, place.map(|place| Shown::value(&cells[place].plain().into()))))
    })?;
    Ok(grid(&lines, &[0], width).text)
}

/// The rows that change or fail, a count, and the first error in full.
pub(crate) fn preview(preview: &Preview, column: &str, width: usize) -> String {
    let Preview { rows, seen, changed, failed, is_whole } = preview;
    let mut text = String::new();
    if !rows.is_empty() {
        let mut lines = vec![titles([column, "result"])];
        for change in rows {
            lines.push(numbered(change.row, [Shown::value(&change.before), Shown::value(&change.after)]));
        }
        text = grid(&lines, &[0], width).text + "\n";
    }
    if !is_whole {
        text += "first ";
    }
    text += &format!("{}: {changed} changed, {failed} failed", counted(*seen, "row"));
    if let Some(failure) = rows.iter().find(|change| matches!(change.after, Value::Error(_))) {
        text += &format!("\nrow {}: {}", failure.row + 1, value(&failure.after));
    }
    text
}
