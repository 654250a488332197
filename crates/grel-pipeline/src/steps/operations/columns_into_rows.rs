//! `transpose-columns-into-rows`: the cells of a run of columns go below each other.

use grel_value::internal::Val;

use crate::engine::{BLANK_ROW, Batch, Parallel, Work};
use crate::error::Error;
use crate::plan::{Operation, Planner, Stage, Text};
use crate::steps::json::Parsed;
use crate::steps::{Column, NewColumn};

operation! {
    /// Puts the cells of neighbouring columns below each other: in one new column, or in two with their names.
    pub struct ColumnsIntoRows: "core/transpose-columns-into-rows" {
        /// The first of the columns.
        "startColumnName" start: Column,
        /// How many columns. By default, or with 0, they run to the last.
        "columnCount" count: i32 = -1,
        /// The new column for the old columns' names.
        "keyColumnName" key: Option<NewColumn> = None,
        /// The new column for their cells.
        "valueColumnName" value: Option<NewColumn> = None,
        /// The one new column, instead of those two.
        "combinedColumnName" combined: Option<NewColumn> = None,
        /// In the one column, whether each cell starts with its old column's name.
        "prependColumnName" prepends_name: bool = false,
        /// What stands between that name and the cell.
        "separator" separator: Option<Text> = None,
        /// Whether a blank cell gets no row.
        "ignoreBlankCells" skips_blanks: bool = true,
        /// Whether the other columns are repeated in the new rows.
        "fillDown" fills_down: bool = false,
    }
    example: r#"{"startColumnName": "2023", "keyColumnName": "year", "valueColumnName": "gift", "fillDown": true}"#,
        "name,2023,2024\nAda,5,7\n" => "name,year,gift\nAda,2023,5\nAda,2024,7\n"
}

struct Layout {
    /// If there is one, a combined cell starts with its column's name and this.
    separator: Option<String>,
    skips_blanks: bool,
    fills_down: bool,
}

impl Operation for ColumnsIntoRows {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        let names = match (&self.combined, &self.key, &self.value) {
            (Some(combined), ..) => vec![combined],
            (None, Some(key), Some(value)) => vec![key, value],
            (None, None, _) => return Err(plan.missing("keyColumnName")),
            (None, _, None) => return Err(plan.missing("valueColumnName")),
        };
        // OpenRefine prints a missing separator as Java prints null.
        let mut separator = None;
        if self.combined.is_some() && self.prepends_name {
            separator = Some(self.separator.as_deref().unwrap_or("null").to_owned());
        }
        let layout = Layout { separator, skips_blanks: self.skips_blanks, fills_down: self.fills_down };

        plan.column(&self.start);
        for name in &names {
            plan.check_free(name);
        }
        let start = plan.position(&self.start);
        let width = plan.columns().len();
        let end = if self.count > 0 { width.min(start + self.count as usize) } else { width };
        let taken: Vec<_> =
            plan.columns().iter().take(end).skip(start).map(|(name, slot)| (name.to_owned(), slot)).collect();
        let mut kept = plan.slots();
        let read: Vec<usize> = kept.drain(start..end).collect();
        let made = plan.add_all(names.iter().map(|name| name.text.clone()).collect(), end);
        let stack = Stack { taken, kept, made: made.clone().collect(), layout };
        plan.push(Stage::each("stack the columns", stack).reading(read).writing(made).moving_rows());
        // Columns that are not exactly known are in no true order, so it cannot be told which go.
        let end = if plan.is_sure() { end } else { start + 1 };
        plan.edit_columns(|columns| {
            columns.drain(start..end);
        });
        Ok(())
    }
}

struct Stack {
    taken: Vec<(String, usize)>,
    kept: Vec<usize>,
    made: Vec<usize>,
    layout: Layout,
}

impl Parallel for Stack {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        let arena = batch.arena();
        let layout = &self.layout;
        let taken: Vec<(&str, Vec<Val<'a>>)> =
            self.taken.iter().map(|(name, slot)| (name.as_str(), batch.take(*slot))).collect();
        // A blank cell gets a row only if there is a name to put there.
        let keeps_blanks = !layout.skips_blanks && (self.made.len() == 2 || layout.separator.is_some());
        let mut picks = Vec::new();
        let mut keys = Vec::new();
        let mut values = Vec::new();
        for row in 0..batch.len() {
            let first = values.len();
            for (name, cells) in &taken {
                let cell = cells[row];
                if !keeps_blanks && cell.is_blank() {
                    continue;
                }
                keys.push(Val::Text(name));
                match &layout.separator {
                    Some(separator) => {
                        let text = if cell.is_blank() { "" } else { cell.printed(arena) };
                        values.push(Val::Text(arena.print(format_args!("{name}{separator}{text}"))));
                    }
                    None => values.push(cell),
                }
            }
            let end = values.len().max(first + 1);
            keys.resize(end, Val::Null);
            values.resize(end, Val::Null);
            picks.push(row as u32);
            picks.resize(end, if layout.fills_down { row as u32 } else { BLANK_ROW });
        }
        batch.spread(&self.kept, &picks);
        batch.unmark();
        // The values go into the last new column. If there are two, the keys go into the first.
        for (&slot, cells) in self.made.iter().rev().zip([values, keys]) {
            batch.set(slot, cells);
        }
        Ok(())
    }
}
