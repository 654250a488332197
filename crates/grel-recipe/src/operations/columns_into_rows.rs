//! `transpose-columns-into-rows`: the cells of a run of columns go below each other.

use grel_value::internal::Val;

use super::Operation;
use crate::engine::{BLANK_ROW, Batch, Parallel, Work};
use crate::error::Error;
use crate::json::{Json, Parsed, Text};
use crate::plan::Planner;

pub(super) fn read(json: Json<'_>) -> Parsed<Box<dyn Operation>> {
    let (names, separator) = match json.optional("combinedColumnName", Json::text)? {
        // OpenRefine prints a missing separator as Java prints null.
        Some(combined) => {
            let separator = json
                .optional("separator", Json::text)?
                .map_or_else(|| "null".to_owned(), |separator| separator.text);
            (vec![combined], json.flag("prependColumnName")?.then_some(separator))
        }
        None => (vec![json.name("keyColumnName")?, json.name("valueColumnName")?], None),
    };
    let layout = Layout {
        separator,
        skips_blanks: json.optional("ignoreBlankCells", Json::boolean)?.unwrap_or(true),
        fills_down: json.flag("fillDown")?,
    };
    let count =
        json.optional("columnCount", Json::integer)?.filter(|&count| count > 0).map(|count| count as usize);
    Ok(Box::new(ColumnsIntoRows { start: json.name("startColumnName")?, count, names, layout }))
}

struct ColumnsIntoRows {
    start: Text,
    /// `None` runs to the last column.
    count: Option<usize>,
    /// One combined column, or one for the keys and one for the values.
    names: Vec<Text>,
    layout: Layout,
}

#[derive(Clone)]
struct Layout {
    /// If there is one, a combined cell starts with its column's name and this.
    separator: Option<String>,
    skips_blanks: bool,
    fills_down: bool,
}

impl Operation for ColumnsIntoRows {
    fn plan(&self, plan: &mut Planner<'_>) -> Result<(), Error> {
        let start = plan.position(&self.start);
        self.names.iter().for_each(|name| _ = plan.check_free(name));
        let end = self.count.map_or(usize::MAX, |count| start + count).min(plan.columns().len());
        let taken: Vec<_> =
            plan.columns().iter().take(end).skip(start).map(|(name, slot)| (name.to_owned(), slot)).collect();
        let kept =
            plan.columns().slots()[..start].iter().chain(&plan.columns().slots()[end..]).copied().collect();
        let made = plan.add_all(self.names.iter().map(|name| name.text.clone()), end).collect();
        // An outline that is unsure of the columns has them in no true order, so it cannot tell which go.
        if plan.is_sure() {
            plan.edit_columns(|columns| _ = columns.drain(start..end));
        } else {
            plan.edit_columns(|columns| _ = columns.remove(start));
        }
        plan.parallel(Stack { taken, kept, made, layout: self.layout.clone() });
        plan.rows_change();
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
        let (arena, layout) = (batch.arena(), &self.layout);
        let taken: Vec<(&str, Vec<Val<'a>>)> =
            self.taken.iter().map(|(name, slot)| (name.as_str(), batch.take(*slot))).collect();
        // A blank cell gets a row only if there is a name to put there.
        let keeps_blanks = !layout.skips_blanks && (self.made.len() == 2 || layout.separator.is_some());
        let (mut picks, mut keys, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for row in 0..batch.len() {
            let first = values.len();
            for (name, cell) in taken
                .iter()
                .map(|(name, cells)| (*name, cells[row]))
                .filter(|(_, cell)| keeps_blanks || !cell.is_blank())
            {
                keys.push(Val::Text(name));
                values.push(layout.separator.as_ref().map_or(cell, |separator| {
                    let text = if cell.is_blank() { "" } else { cell.printed(arena) };
                    Val::Text(arena.print(format_args!("{name}{separator}{text}")))
                }));
            }
            let end = values.len().max(first + 1);
            keys.resize(end, Val::Null);
            values.resize(end, Val::Null);
            picks.push(row as u32);
            picks.resize(end, if layout.fills_down { row as u32 } else { BLANK_ROW });
        }
        batch.spread(&self.kept, &picks);
        batch.unmark();
        self.made.iter().rev().zip([values, keys]).for_each(|(&slot, cells)| batch.set(slot, cells));
        Ok(())
    }
}
