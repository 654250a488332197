//! `key-value-columnize`: each key becomes a column that holds its values. Any row may add to any earlier one,
//! so the result is built in memory.

use foldhash::HashMap;
use grel_value::internal::{Arena, Columns, Val};

use super::{Operation, is_filled};
use crate::engine::{Packed, Store, Tag, for_each_row};
use crate::error::Error;
use crate::json::{Json, Parsed, Text};
use crate::plan::{Need, Planner, Unknown};

pub(super) fn read(json: Json<'_>) -> Parsed<Box<dyn Operation>> {
    let note = json.optional("noteColumnName", Json::text)?.filter(|note| !note.is_empty());
    Ok(Box::new(Columnize { key: json.name("keyColumnName")?, value: json.name("valueColumnName")?, note }))
}

struct Columnize {
    key: Text,
    value: Text,
    note: Option<Text>,
}

impl Operation for Columnize {
    fn plan(&self, plan: &mut Planner<'_>) -> Result<(), Error> {
        let (key, value) = (plan.column(&self.key), plan.column(&self.value));
        let note = self
            .note
            .as_ref()
            .and_then(|name| Some((name, plan.find(name, Need::Wanted("there are no notes"))?)));
        let before = plan.columns().clone();
        let used = [key, value, note.map_or(key, |(_, slot)| slot)];
        let others: Vec<usize> = before.slots().iter().copied().filter(|slot| !used.contains(slot)).collect();

        let arena = Arena::unlimited();
        let mut table = Pivot::default();
        for_each_row(&mut plan.store()?, &[&used[..], &others].concat(), &arena, |tag, cells| {
            table.add(
                tag.unmarked(),
                cells[0],
                cells[1],
                if note.is_some() { cells[2] } else { Val::Null },
                &cells[3..],
                &arena,
            );
        })?;

        plan.edit_columns(|columns| columns.retain(|(_, slot)| others.contains(slot)));
        plan.expect_columns(Unknown::Any);
        if !plan.check_width(table.keys.len() + table.noted.len(), &self.key) {
            return Ok(());
        }
        let note_name = |&key: &usize| format!("{} : {}", note.map_or("", |(name, _)| name), table.keys[key]);
        let names = table.keys.iter().map(|&key| key.to_owned()).chain(table.noted.iter().map(note_name));
        plan.add_all(names.map(|name| unused(name, &before)), others.len());
        let store = table.store(plan)?;
        plan.resume(store);
        Ok(())
    }
}

/// OpenRefine numbers a name that any of the old columns has, even one that goes.
fn unused(name: String, before: &Columns) -> String {
    let numbered = (2..).map(|number| format!("{name}{number}"));
    std::iter::once(name.clone()).chain(numbered).find(|name| before.slot(name).is_none()).unwrap_or_default()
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
            let texts =
                others.iter().map(|cell| if cell.is_null() { "" } else { cell.printed(arena) }).collect();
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

    fn store(&self, plan: &Planner<'_>) -> Result<Store, Error> {
        let slots = plan.slots();
        let (mut store, mut packed) = (Store::new(&slots, plan.options.memory_budget), Packed::new(&slots));
        let mut arena = Arena::unlimited();
        for row in &self.rows {
            arena.reset();
            let mut cells = row.others.to_vec();
            cells.resize(slots.len(), Val::Null);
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
