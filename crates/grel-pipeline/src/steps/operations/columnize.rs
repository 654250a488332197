//! `key-value-columnize`: each key becomes a column that holds its values. Any row may add to any earlier one,
//! so the rows are sorted to bring those together, and then sorted back.

use std::sync::Arc;

use foldhash::HashMap;
use grel_table::internal::parallel;
use grel_value::internal::{Arena, Columns, Frozen, Quoted, Val};

use super::{is_filled, unused_name};
use crate::engine::{Entries, Sorter, Source, StepTally, Tag, for_each_row};
use crate::error::Error;
use crate::options::Options;
use crate::plan::{IfMissing, Operation, Planner, Rebuild, Stage, Task};
use crate::report::TroubleKind;
use crate::steps::Column;
use crate::steps::json::Parsed;

operation! {
    /// Turns each value of the key column into a column, filled from the value column. Rows that agree in all the other columns become one.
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
        let key = plan.column(&self.key);
        let value = plan.column(&self.value);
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
    /// The slots of the key, the value, the note and the other columns.
    slots: Vec<usize>,
    note: Option<String>,
    before: Arc<Columns>,
}

impl Rebuild for Pivoting {
    fn run(
        &self,
        rows: &mut dyn Source,
        options: &Options,
        tally: &mut StepTally<'_>,
    ) -> Result<(Vec<String>, Sorter), Error> {
        let mut pivot = Pivot { has_notes: self.note.is_some(), ..Pivot::default() };
        let mut parts = Sorting::new(PART + self.slots.len() - 3, options);
        for_each_row(rows, &self.slots, |tag, cells, arena| {
            if cells[0].is_blank() {
                let value_and_note = if pivot.has_notes { &cells[1..3] } else { &cells[1..2] };
                if let Some(&lost) = value_and_note.iter().find(|cell| is_filled(cell)) {
                    tally.count(TroubleKind::ValueWithoutKey, tag, lost, "it has no column to go to");
                }
            }
            pivot.add(tag.unmarked(), cells, arena, &mut parts)
        })?;
        let note_name =
            |&key: &usize| format!("{} : {}", self.note.as_deref().unwrap_or_default(), pivot.keys[key]);
        let names = pivot.keys.iter().cloned().chain(pivot.noted.iter().map(note_name));
        // A name is numbered if any of the old columns has it, even one that goes.
        let names: Vec<String> = names.map(|name| unused_name(name, &self.before)).collect();
        let others = self.slots.len() - 3;
        let mut new = Sorting::new(others + names.len(), options);
        if new.slots.len() <= options.read.limits.columns {
            let slots = Arc::clone(&parts.slots);
            let mut row = None::<Row>;
            for_each_row(&mut parts.finish()?.finish()?, &slots, |tag, part, _| {
                if let Some(whole) = row.take_if(|row| row.first()[0] != part[0]) {
                    whole.write(&mut new)?;
                }
                let begin = || Row {
                    tag,
                    first: Frozen::new(Val::Array(part)),
                    cells: names.iter().map(|_| None).collect(),
                };
                row.get_or_insert_with(begin).add(tag, part, &pivot.keys, tally);
                Ok(())
            })?;
            if let Some(last) = row {
                last.write(&mut new)?;
            }
        }
        Ok((names, new.finish()?))
    }
}

/// What an old row adds to a new one is a *part*. It has so many cells before those of the other columns: the new
/// row's name, its place, the place of a key and a value for it, and the place of a note and the note.
const PART: usize = 6;

/// A sorter that takes a row at a time.
struct Sorting {
    slots: Arc<[usize]>,
    entries: Entries,
    sorter: Sorter,
}

impl Sorting {
    /// Each gets half the memory, since two are at work together.
    fn new(width: usize, options: &Options) -> Sorting {
        let slots = (0..width).collect();
        let sorter = Sorter::new(&slots, options.memory_budget / 2, parallel::threads(options.threads));
        Sorting { slots, entries: Entries::default(), sorter }
    }

    fn push<'a>(&mut self, key: &[u8], tag: Tag, cells: impl Iterator<Item = Val<'a>>) -> Result<(), Error> {
        self.entries.push_row(key, tag, cells);
        if self.entries.is_full() { self.sorter.push(std::mem::take(&mut self.entries)) } else { Ok(()) }
    }

    fn finish(mut self) -> Result<Sorter, Error> {
        self.sorter.push(self.entries)?;
        Ok(self.sorter)
    }
}

#[derive(Default)]
struct Pivot {
    has_notes: bool,
    /// The keys, in the order in which they first came.
    keys: Vec<String>,
    key_places: HashMap<String, usize>,
    /// The keys that have notes, likewise.
    noted: Vec<usize>,
    note_places: HashMap<usize, usize>,
    /// How many places were given out. With other columns each old row gets one, and the first of a new row's counts.
    rows: usize,
    /// With no other columns, a record runs from this row until the first key, or a blank one, comes again.
    record: usize,
    /// For each key, how many rows of the record have a value for it.
    filled: HashMap<usize, usize>,
}

impl Pivot {
    /// `cells` are the key, the value, the note and the others.
    fn add<'a>(
        &mut self,
        tag: Tag,
        cells: &[Val<'a>],
        arena: &'a Arena,
        parts: &mut Sorting,
    ) -> Result<(), Error> {
        let value = cells[1];
        let note = if self.has_notes && !cells[2].is_blank() { Some(cells[2]) } else { None };
        let others = &cells[3..];
        let key = if cells[0].is_blank() { None } else { Some(self.place_of(cells[0].printed(arena))) };
        let mut push = |tag: Tag,
                        name: &str,
                        row: usize,
                        value: Option<(usize, Val<'a>)>,
                        note: Option<(usize, Val<'a>)>| {
            let [value, note] = [value, note]
                .map(|pair| pair.map_or([Val::Null; 2], |(place, cell)| [Val::count(place), cell]));
            let own = [Val::Text(name), Val::count(row)].into_iter().chain(value).chain(note);
            parts.push(name.as_bytes(), tag, own.chain(others.iter().copied()))
        };
        let alone = |row: usize| arena.print(format_args!("#{row}"));
        if key.is_none() || others.is_empty() && key == Some(0) {
            self.record = self.rows;
            self.rows += 1;
            self.filled.clear();
            push(tag, alone(self.record), self.record, None, None)?;
        }
        let Some(key) = key else { return Ok(()) };
        let note = note.map(|note| (self.note_place(key), note));
        if others.is_empty() {
            let filled = self.filled.entry(key).or_default();
            let row = self.rows.min(self.record + *filled);
            *filled += usize::from(!value.is_null());
            self.rows = self.rows.max(row + 1);
            // A key that comes again in a record gets a row of its own under the record's first.
            let row_tag = if row > self.record { tag.continuing() } else { tag };
            push(row_tag, alone(row), row, Some((key, value)), None)?;
            if note.is_some() {
                push(tag, alone(self.record), self.record, None, note)?;
            }
            return Ok(());
        }
        // Rows that agree in all the other columns are merged.
        let mut name = arena.text_buf(32);
        for text in others.iter().map(|cell| if cell.plain().is_null() { "" } else { cell.printed(arena) }) {
            name.push_val(Val::count(text.len()));
            name.push_val(" ".into());
            name.push_val(text.into());
        }
        self.rows += 1;
        push(tag, name.finish(), self.rows - 1, Some((key, value)), note)
    }

    fn place_of(&mut self, key: &str) -> usize {
        if let Some(&place) = self.key_places.get(key) {
            return place;
        }
        let place = self.keys.len();
        self.key_places.insert(key.into(), place);
        self.keys.push(key.into());
        place
    }

    fn note_place(&mut self, key: usize) -> usize {
        *self.note_places.entry(key).or_insert_with(|| {
            self.noted.push(key);
            self.noted.len() - 1
        })
    }
}

/// A new row, while its parts come in.
struct Row {
    tag: Tag,
    /// The first part, which names and places the row, and has its other columns.
    first: Frozen,
    /// The values, and then the notes, each with the old row that it came from.
    cells: Vec<Option<(Tag, Frozen)>>,
}

impl Row {
    fn first(&self) -> &[Val<'_>] {
        self.first.get().as_array().unwrap_or_default()
    }

    fn add(&mut self, tag: Tag, part: &[Val<'_>], keys: &[String], tally: &mut StepTally<'_>) {
        if let Some(key) = place(part[2]) {
            let later = part[3].plain();
            if let Some((earlier_tag, earlier)) = self.cells[key].replace((tag, Frozen::new(part[3])))
                && is_filled(&earlier.get())
                && earlier.get().plain() != later
            {
                let why = format_args!(
                    "row {} put {later:?} in its place under {}",
                    tag.input_row(),
                    Quoted(&keys[key])
                );
                tally.count(TroubleKind::ValueOverwritten, earlier_tag, earlier.get(), why);
            }
        }
        if let Some(notes) = place(part[4]).map(|note| &mut self.cells[keys.len() + note]) {
            let joined = notes.as_ref().map(|(_, earlier)| format!("{};{}", earlier.get(), part[5]));
            *notes = Some((tag, Frozen::new(joined.as_deref().map_or(part[5], Val::Text))));
        }
    }

    fn write(self, new: &mut Sorting) -> Result<(), Error> {
        let own = self.cells.iter().map(|cell| cell.as_ref().map_or(Val::Null, |(_, cell)| cell.get()));
        let cells = self.first()[PART..].iter().copied().chain(own);
        let place = place(self.first()[1]).unwrap_or(0);
        if cells.clone().any(|cell| is_filled(&cell)) {
            new.push(&place.to_be_bytes(), self.tag, cells)
        } else {
            Ok(())
        }
    }
}

fn place(cell: Val<'_>) -> Option<usize> {
    if let Val::Int(place, _) = cell { Some(place as usize) } else { None }
}
