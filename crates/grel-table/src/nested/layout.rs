//! Placing a record's values in rows and columns.
//!
//! Each path to a value is a column. A value goes below the last in its column, and an element begins below all that
//! the last of its name took up, so that its own values stay side by side.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use foldhash::HashMap;
use grel_value::internal::Val;

use super::{Event, Listener, joined};
use crate::header::distinct_names;
use crate::input::Progress;
use crate::reader::Blocks;
use crate::spool::Spool;
use crate::{Error, ReadOptions, TableLimits};

pub(super) struct Layout<'p> {
    path: &'p [String],
    /// In JSON, a single value can be a record.
    is_json: bool,
    /// How many open elements are on the path, and how many below those are off it.
    on_path: usize,
    astray: usize,
    /// The open elements of the record.
    open: Vec<usize>,
    /// The first stands for the document.
    elements: Vec<Element>,
    columns: Vec<Column>,
    /// Of all their names.
    size: usize,
    spool: Spool,
    limits: TableLimits,
    pub(super) records: u64,
    pub(super) left_out: u64,
    /// Whether the element that would hold the records was met.
    pub(super) has_parent: bool,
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
            self.first.push((name.into(), number))
        } else {
            _ = self.others.insert(name.into(), number)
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
    fn hear(&mut self, event: Event<'_>, line: u64) -> Result<ControlFlow<()>, Error> {
        let is_last_step = self.on_path + 1 == self.path.len();
        match (event, self.open.last().copied()) {
            (Event::Start(name), Some(parent)) => self.start(parent, name, line)?,
            (Event::Value(name, value), Some(element)) => self.put(element, name, value, line)?,
            (Event::End, Some(element)) => self.end(element)?,
            (Event::Start(name), None) if !self.leads_on(name) => self.astray += 1,
            (Event::Start(name), None) if is_last_step => self.start(0, name, line)?,
            (Event::Start(_), None) => {
                self.on_path += 1;
                self.has_parent |= self.on_path + 1 == self.path.len();
            }
            (Event::Value(Some(name), value), None)
                if self.is_json && is_last_step && self.leads_on(name) =>
            {
                self.put(0, Some(name), value, line)?;
                self.end_record()?;
            }
            (Event::Value(..), None) => self.left_out += 1,
            (Event::End, None) if self.astray > 0 => self.astray -= 1,
            (Event::End, None) => self.on_path -= 1,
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
        Layout {
            path,
            is_json,
            on_path: 0,
            astray: 0,
            open: Vec::new(),
            elements: vec![Element::default()],
            columns: Vec::new(),
            size: 0,
            spool: Spool::new(options),
            limits: options.limits,
            records: 0,
            left_out: 0,
            has_parent: false,
        }
    }

    /// In XML, a step may leave out a name's prefix.
    fn leads_on(&self, name: &str) -> bool {
        let local = name.split_once(':').filter(|_| !self.is_json).map(|(_, local)| local);
        self.astray == 0
            && self.path.get(self.on_path).is_some_and(|step| step == name || Some(&**step) == local)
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

    fn put(&mut self, element: usize, name: Option<&str>, value: Val<'_>, line: u64) -> Result<(), Error> {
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
        let (element, column) = (&mut self.elements[element], &mut self.columns[number]);
        let row = element.top.max(column.bottom);
        (column.bottom, column.count, element.bottom) =
            (row + 1, column.count + 1, element.bottom.max(row + 1));
        self.spool.put(row, number, value, line)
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
        self.limits.check_row(self.size, || line).map(|()| title)
    }

    pub(super) fn finish(self, progress: &Progress) -> Result<(Vec<String>, Box<dyn Blocks>), Error> {
        // A child is made after its parent, so going backwards meets it first.
        let mut fullest = vec![0; self.elements.len()];
        for (number, element) in self.elements.iter().enumerate().rev() {
            let own = element.columns.in_order().into_iter().map(|column| self.columns[column].count);
            fullest[number] = own
                .chain(element.children.in_order().into_iter().map(|child| fullest[child]))
                .max()
                .unwrap_or(0);
        }
        // An element's own columns come before its children, and among each the fuller first.
        let (mut order, mut waiting) = (Vec::new(), vec![0]);
        while let Some(element) = waiting.pop().map(|number| &self.elements[number]) {
            let (mut columns, mut children) = (element.columns.in_order(), element.children.in_order());
            columns.sort_by_key(|&column| Reverse(self.columns[column].count));
            children.sort_by_key(|&child| Reverse(fullest[child]));
            order.extend(columns);
            waiting.extend(children.into_iter().rev());
        }
        let mut places = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &column)| places[column] = place);
        let names = distinct_names(order.iter().map(|&column| &*self.columns[column].title));
        Ok((names, self.spool.finish(places, progress)?))
    }
}
