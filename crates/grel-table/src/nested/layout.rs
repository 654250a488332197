//! Placing a record's values in rows and columns.
//!
//! Each path to a value is a column. A value goes below the last in its column, and an element begins below all that
//! the last of its name took up, so that its own values stay side by side.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use foldhash::HashMap;
use grel_value::internal::Val;

use super::json::NAMELESS;
use super::route::Route;
use super::{Event, Listener, joined};
use crate::header::distinct_names;
use crate::input::Progress;
use crate::reader::Blocks;
use crate::spool::Spool;
use crate::{Error, ReadOptions, TableLimits};

pub(super) struct Layout<'p> {
    pub(super) route: Route<'p>,
    /// In JSON, a single value can be a record.
    is_json: bool,
    /// Whether the record is an array that goes by any name. Its values then go by no key.
    is_keyed_array: bool,
    /// The open elements of the record.
    open: Vec<usize>,
    /// Every element that was met. The first stands for the document.
    elements: Vec<Element>,
    /// Every column that was met. The first hold the keys, if the path has any.
    columns: Vec<Column>,
    /// The bytes that the elements and columns take with their titles, which are held to the limit on a row.
    size: usize,
    spool: Spool,
    limits: TableLimits,
    pub(super) records: u64,
    pub(super) left_out: u64,
}

#[derive(Default)]
struct Element {
    title: String,
    children: Named,
    columns: Named,
    /// The row where it begins, or will begin next.
    top: usize,
    /// The row below all its values so far.
    bottom: usize,
}

/// Numbers by name. They rise in the order of first appearance.
#[derive(Default)]
struct Named {
    /// The first few, which are quicker to search than to hash.
    first: Vec<(Box<str>, usize)>,
    others: HashMap<Box<str>, usize>,
    nameless: Option<usize>,
}

struct Column {
    title: String,
    bottom: usize,
    count: u64,
}

impl Named {
    #[inline(always)]
    fn get(&self, name: &str) -> Option<usize> {
        let found = self.first.iter().find(|(known, _)| **known == *name);
        found.map(|&(_, number)| number).or_else(|| self.others.get(name).copied())
    }

    fn insert(&mut self, name: &str, number: usize) {
        if self.first.len() < 6 {
            self.first.push((name.into(), number));
        } else {
            self.others.insert(name.into(), number);
        }
    }

    fn in_order(&self) -> Vec<usize> {
        let named = self.first.iter().map(|(_, number)| number).chain(self.others.values());
        let mut numbers: Vec<usize> = named.copied().chain(self.nameless).collect();
        numbers.sort_unstable();
        numbers
    }
}

impl Listener for Layout<'_> {
    #[inline(always)]
    fn on_event(&mut self, event: Event<'_>, line: u64) -> Result<ControlFlow<()>, Error> {
        match (event, self.open.last().copied()) {
            (Event::Start(name) | Event::StartArray(name), Some(parent)) => self.start(parent, name, line)?,
            (Event::Value(_, value), Some(element)) if self.is_keyed_array && self.open.len() == 1 => {
                self.put(element, None, value, line)?;
            }
            (Event::Value(name, value), Some(element)) => _ = self.put(element, name, value, line)?,
            (Event::End, Some(element)) => self.end(element)?,
            (Event::Start(name), None) => self.start_outside_records(name, false, line)?,
            (Event::StartArray(name), None) => self.start_outside_records(name, true, line)?,
            (Event::Value(Some(name), value), None) if self.is_json && self.route.ends_at(name) => {
                let name = self.record_name(name);
                let row = self.put(0, Some(name), value, line)?;
                self.put_keys(row, line)?;
                self.end_record()?;
            }
            (Event::Value(..), None) => self.left_out += 1,
            (Event::End, None) => self.route.leave(),
        }
        Ok(if self.spool.is_full() && self.records > 0 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        })
    }
}

impl<'p> Layout<'p> {
    pub(super) fn new(path: &'p [String], is_json: bool, options: &ReadOptions) -> Self {
        let route = Route::new(path, !is_json);
        let key_column = |_| Column { title: "key".into(), bottom: 0, count: 0 };
        Layout {
            columns: route.keys.iter().map(key_column).collect(),
            route,
            is_json,
            is_keyed_array: false,
            open: Vec::new(),
            elements: vec![Element::default()],
            size: 0,
            spool: Spool::new(options),
            limits: options.limits,
            records: 0,
            left_out: 0,
        }
    }

    /// How many values the records hold.
    pub(super) fn values(&self) -> u64 {
        self.columns.iter().map(|column| column.count).sum()
    }

    fn start_outside_records(&mut self, name: &str, is_array: bool, line: u64) -> Result<(), Error> {
        if !self.route.enter(name) {
            return Ok(());
        }
        self.is_keyed_array = is_array && self.route.ends_in_any_name();
        self.start(0, self.record_name(name), line)?;
        self.put_keys(self.elements[self.open[0]].top, line)
    }

    /// Records that go by any name share their columns.
    fn record_name<'n>(&self, name: &'n str) -> &'n str {
        if self.route.ends_in_any_name() { NAMELESS } else { name }
    }

    fn put_keys(&mut self, row: usize, line: u64) -> Result<(), Error> {
        for (column, key) in self.route.keys.iter().enumerate() {
            self.spool.put(row, column, Val::Text(key), line)?;
        }
        Ok(())
    }

    fn start(&mut self, parent: usize, name: &str, line: u64) -> Result<(), Error> {
        let known = self.elements[parent].children.get(name);
        let number = known.unwrap_or(self.elements.len());
        if known.is_none() {
            let title = self.title(parent, Some(name), line)?;
            self.elements[parent].children.insert(name, number);
            self.elements.push(Element { title, ..Element::default() });
        }
        self.elements[number].top = self.elements[number].top.max(self.elements[parent].top);
        self.open.push(number);
        Ok(())
    }

    /// Stores a value, and says in which row it went.
    fn put(&mut self, element: usize, name: Option<&str>, value: Val<'_>, line: u64) -> Result<usize, Error> {
        let columns = &self.elements[element].columns;
        let known = name.map_or(columns.nameless, |name| columns.get(name));
        let number = known.unwrap_or(self.columns.len());
        if known.is_none() {
            let title = self.title(element, name, line)?;
            self.columns.push(Column { title, bottom: 0, count: 0 });
            match name {
                Some(name) => self.elements[element].columns.insert(name, number),
                None => self.elements[element].columns.nameless = Some(number),
            }
        }
        let element = &mut self.elements[element];
        let column = &mut self.columns[number];
        let row = element.top.max(column.bottom);
        column.bottom = row + 1;
        column.count += 1;
        element.bottom = element.bottom.max(row + 1);
        self.spool.put(row, number, value, line)?;
        Ok(row)
    }

    fn end(&mut self, element: usize) -> Result<(), Error> {
        let element = &mut self.elements[element];
        element.top = element.top.max(element.bottom);
        let bottom = element.top;
        self.open.pop();
        let Some(&parent) = self.open.last() else { return self.end_record() };
        self.elements[parent].bottom = self.elements[parent].bottom.max(bottom);
        Ok(())
    }

    fn end_record(&mut self) -> Result<(), Error> {
        self.records += 1;
        self.spool.end_record()
    }

    fn title(&mut self, element: usize, name: Option<&str>, line: u64) -> Result<String, Error> {
        let outer = &self.elements[element].title;
        let title = name.map_or_else(|| outer.clone(), |name| joined(outer, name));
        self.size += title.len() + size_of::<Element>();
        self.limits.check_row(self.size, || line)?;
        Ok(title)
    }

    pub(super) fn finish(self, progress: &Progress) -> Result<(Vec<String>, Box<dyn Blocks>), Error> {
        // A child is made after its parent, so going backwards meets it first.
        let mut fullest = vec![0; self.elements.len()];
        for (number, element) in self.elements.iter().enumerate().rev() {
            let own = element.columns.in_order().into_iter().map(|column| self.columns[column].count);
            let inner = element.children.in_order().into_iter().map(|child| fullest[child]);
            fullest[number] = own.chain(inner).max().unwrap_or(0);
        }
        // An element's own columns come before its children, and among each the fuller first.
        let mut order: Vec<usize> = (0..self.route.keys.len()).collect();
        let mut waiting = vec![0];
        while let Some(number) = waiting.pop() {
            let element = &self.elements[number];
            let mut columns = element.columns.in_order();
            let mut children = element.children.in_order();
            columns.sort_by_key(|&column| Reverse(self.columns[column].count));
            children.sort_by_key(|&child| Reverse(fullest[child]));
            order.extend(columns);
            waiting.extend(children.into_iter().rev());
        }
        let mut places = vec![0; order.len()];
        for (place, &column) in order.iter().enumerate() {
            places[column] = place;
        }
        let names = distinct_names(order.iter().map(|&column| &*self.columns[column].title));
        Ok((names, self.spool.finish(places, progress)?))
    }
}
