//! `key-value-columnize`: each key becomes a column that holds its values. Any row may add to any earlier one,
//! so the result is built in memory.

use std::sync::Arc;

use foldhash::HashMap;
use grel_value::internal::{Arena, Columns, Val};

use super::{is_filled, unused_name};
use crate::engine::{Packed, Source, Store, Tag, for_each_row};
use crate::error::Error;
use crate::plan::{IfMissing, Operation, Planner, Rebuild, Stage, Task};
use crate::steps::Column;
use crate::steps::json::Parsed;

operation! {
    /// Makes a column of each key, with its values. Rows that agree in all the other columns become one.
    pub struct Columnize: "core/key-value-columnize" {
        /// The column whose cells name the new columns.
        "keyColumnName" key: Column,
        /// The column whose cells go into them.
        "valueColumnName" value: Column,
        /// A column of notes, which get a column for each key too.
        "noteColumnName" note: Option<Column> = None,
    }
    example: r#"{"keyColumnName": "key", "valueColumnName": "value"}"#,
        "id,key,value\n1,name,Ada\n1,city,London\n2,name,Emmy\n" => "id,name,city\n1,Ada,London\n2,Emmy,\n"
}

impl Operation for Columnize {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        let (key, value) = (plan.column(&self.key), plan.column(&self.value));
        let note = self.note.as_ref().filter(|name| !name.is_empty());
        let note = note.and_then(|name| {
            Some((name.text.clone(), plan.find(name, IfMissing::Warn("there are no notes"))?))
        });
        let used = [key, value, note.as_ref().map_or(key, |&(_, slot)| slot)];
        let others: Vec<usize> = plan.slots().into_iter().filter(|slot| !used.contains(slot)).collect();
        let slots = [&used[..], &others].concat();
        let pivoting =
            Pivoting { slots, note: note.map(|(name, _)| name), before: Arc::clone(plan.columns()) };
        let found = plan.rebuild(
            Stage::new("make columns of the keys", Task::Rebuild(Arc::new(pivoting))).reading(plan.slots()),
        );

        plan.edit_columns(|columns| columns.retain(|(_, slot)| others.contains(slot)));
        match found {
            Some(names) if plan.check_width(names.len(), &self.key) => {
                let slots = plan.add_all(names.to_vec(), others.len());
                plan.rebuilt(slots);
            }
            _ => plan.expect_any_column(),
        }
        Ok(())
    }
}

struct Pivoting {
    /// Of the key, the value, the note and the other columns.
    slots: Vec<usize>,
    note: Option<String>,
    before: Arc<Columns>,
}

impl Rebuild for Pivoting {
    fn run(
        &self,
        rows: &mut dyn Source,
        memory_budget: usize,
        most_columns: usize,
    ) -> Result<(Vec<String>, Store), Error> {
        let arena = Arena::unlimited();
        let mut table = Pivot::default();
        for_each_row(rows, &self.slots, &arena, |tag, cells| {
            let note = if self.note.is_some() { cells[2] } else { Val::Null };
            table.add(tag.unmarked(), cells[0], cells[1], note, &cells[3..], &arena);
        })?;
        let note_name =
            |&key: &usize| format!("{} : {}", self.note.as_deref().unwrap_or_default(), table.keys[key]);
        let names = table.keys.iter().map(|&key| key.to_owned()).chain(table.noted.iter().map(note_name));
        // A name is numbered if any of the old columns has it, even one that goes.
        let names: Vec<String> = names.map(|name| unused_name(name, &self.before)).collect();
        let width = self.slots.len() - 3 + names.len();
        if width > most_columns {
            table.rows.clear();
        }
        Ok((names, table.store(width, memory_budget)?))
    }
}

#[derive(Default)]
struct Pivot<'a> {
    /// In the order in which they first came.
    keys: Vec<&'a str>,
    key_places: HashMap<&'a str, usize>,
    /// The keys that have notes, likewise.
    noted: Vec<usize>,
    note_places: HashMap<usize, usize>,
    rows: Vec<Row<'a>>,
    /// With other columns, rows that agree in all of them are merged.
    by_others: HashMap<Vec<&'a str>, usize>,
    /// With none, a record runs from this row until the first key, or a blank one, comes again.
    record: usize,
    /// For each key, how many rows of the record have a value for it.
    filled: HashMap<usize, usize>,
}

struct Row<'a> {
    tag: Tag,
    others: &'a [Val<'a>],
    /// By key. A later one replaces an earlier.
    values: Vec<(usize, Val<'a>)>,
    notes: Vec<(usize, Val<'a>)>,
}

impl<'a> Pivot<'a> {
    fn add(
        &mut self,
        tag: Tag,
        key: Val<'a>,
        value: Val<'a>,
        note: Val<'a>,
        others: &'a [Val<'a>],
        arena: &'a Arena,
    ) {
        let new_row = |rows: &mut Vec<Row<'a>>| {
            rows.push(Row { tag, others, values: Vec::new(), notes: Vec::new() });
            rows.len() - 1
        };
        let key = (!key.is_blank()).then(|| self.place_of(key.printed(arena)));
        if key.is_none() || others.is_empty() && key == Some(0) {
            self.record = new_row(&mut self.rows);
            self.filled.clear();
        }
        let Some(key) = key else { return };
        let (row, noted_row) = if others.is_empty() {
            let filled = self.filled.entry(key).or_default();
            let row = if self.record + *filled < self.rows.len() {
                self.record + *filled
            } else {
                new_row(&mut self.rows)
            };
            *filled += usize::from(!value.is_null());
            (row, self.record)
        } else {
            let texts = others
                .iter()
                .map(|cell| if cell.plain().is_null() { "" } else { cell.printed(arena) })
                .collect();
            let row = *self.by_others.entry(texts).or_insert_with(|| new_row(&mut self.rows));
            (row, row)
        };
        self.rows[row].values.push((key, value));
        if !note.is_blank() {
            self.add_note(noted_row, key, note);
        }
    }

    fn place_of(&mut self, key: &'a str) -> usize {
        *self.key_places.entry(key).or_insert_with(|| {
            self.keys.push(key);
            self.keys.len() - 1
        })
    }

    fn add_note(&mut self, row: usize, key: usize, note: Val<'a>) {
        let place = *self.note_places.entry(key).or_insert_with(|| {
            self.noted.push(key);
            self.noted.len() - 1
        });
        self.rows[row].notes.push((place, note));
    }

    fn store(&self, width: usize, memory_budget: usize) -> Result<Store, Error> {
        let slots = (0..width).collect();
        let (mut store, mut packed) = (Store::new(&slots, memory_budget), Packed::new(&slots));
        let mut arena = Arena::unlimited();
        for row in &self.rows {
            arena.reset();
            let mut cells = row.others.to_vec();
            cells.resize(width, Val::Null);
            let (values, notes) = cells[row.others.len()..].split_at_mut(self.keys.len());
            row.values.iter().for_each(|&(key, value)| values[key] = value);
            for &(place, note) in &row.notes {
                notes[place] = if notes[place].is_null() {
                    note
                } else {
                    arena.print(format_args!("{};{note}", notes[place])).into()
                };
            }
            if cells.iter().any(is_filled) {
                packed.push(row.tag, cells.into_iter());
            }
            if packed.size() > 128 << 10 {
                store.push(std::mem::replace(&mut packed, Packed::new(&slots)))?;
            }
        }
        store.push(packed).map(|()| store)
    }
}
