//! The paths in the start of a document, to choose the records from.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use foldhash::{HashMap, HashSet};

use super::{Event, Listener};
use crate::Error;

#[derive(Default)]
pub(super) struct Outline {
    /// Parents come before their children.
    paths: Vec<Path>,
    roots: HashMap<String, usize>,
    open: Vec<usize>,
}

#[derive(Default)]
struct Path {
    name: String,
    parent: Option<usize>,
    children: HashMap<String, usize>,
    value_names: HashSet<String>,
    has_text: bool,
    count: usize,
    /// Its parent's count when it was last met.
    met_in: usize,
    /// Whether one parent held it twice.
    repeats: bool,
    /// Those in its children too.
    values: usize,
}

impl Listener for Outline {
    fn hear(&mut self, event: Event<'_>, _: u64) -> Result<ControlFlow<()>, Error> {
        match (event, self.open.last().copied()) {
            (Event::Start(name), parent) => {
                let (next, met_in) = (self.paths.len(), parent.map_or(1, |parent| self.paths[parent].count));
                let siblings = parent.map_or(&mut self.roots, |parent| &mut self.paths[parent].children);
                let number = siblings.get(name).copied().unwrap_or(next);
                if number == next {
                    siblings.insert(name.into(), next);
                    self.paths.push(Path { name: name.into(), parent, ..Path::default() });
                }
                let path = &mut self.paths[number];
                (path.count, path.repeats, path.met_in) =
                    (path.count + 1, path.repeats || path.met_in == met_in, met_in);
                self.open.push(number);
            }
            (Event::Value(name, _), Some(number)) => {
                self.open.iter().for_each(|&open| self.paths[open].values += 1);
                let path = &mut self.paths[number];
                match name {
                    Some(name) if !path.value_names.contains(name) => {
                        _ = path.value_names.insert(name.into())
                    }
                    Some(_) => {}
                    None => path.has_text = true,
                }
            }
            (Event::Value(..), None) => {}
            (Event::End, _) => _ = self.open.pop(),
        }
        Ok(ControlFlow::Continue(()))
    }
}

impl Outline {
    /// Of the outermost elements that repeat, the one that holds most. An element called `record` counts even if
    /// there is one alone, as in a single answer of MARCXML or OAI-PMH.
    pub(super) fn records(&self) -> Vec<String> {
        let is_record = |number: usize| {
            let path = &self.paths[number];
            path.repeats || path.name.rsplit(':').next() == Some("record")
        };
        let outermost = (0..self.paths.len())
            .filter(|&number| is_record(number) && !self.up_from(number).skip(1).any(is_record));
        let best = outermost.min_by_key(|&number| Reverse(self.paths[number].values));
        best.or((!self.paths.is_empty()).then_some(0)).map(|number| self.steps(number)).unwrap_or_default()
    }

    /// The path that gives most of these columns, if it gives any, and more than the keys of flat rows would.
    pub(super) fn yielding(&self, columns: &[String], may_be_flat: bool) -> Option<Vec<String>> {
        let score = |number: usize| {
            let gives = |column: &&String| self.gives(number, column);
            (columns.iter().filter(gives).count(), self.paths[number].count, Reverse(number))
        };
        let is_key = |column: &&String| {
            let rows = self.paths.iter().take(2).filter(|path| may_be_flat && path.name == "_");
            rows.into_iter()
                .any(|row| row.value_names.contains(*column) || row.children.contains_key(*column))
        };
        let (matches, _, Reverse(best)) = (0..self.paths.len()).map(score).max()?;
        (matches > columns.iter().filter(is_key).count()).then(|| self.steps(best))
    }

    /// Whether a record at this path has a column of this name.
    fn gives(&self, number: usize, column: &str) -> bool {
        let path = &self.paths[number];
        let Some(rest) = column.strip_prefix(&*path.name) else { return false };
        match rest.strip_prefix(" - ") {
            Some(rest) => {
                path.value_names.contains(rest)
                    || path.children.values().any(|&child| self.gives(child, rest))
            }
            None => rest.is_empty() && path.has_text,
        }
    }

    /// The records of JSON that is a single object, if they make up most of it.
    pub(super) fn list_in_only_object(&self) -> Option<Vec<String>> {
        let root = self.paths.first().filter(|root| root.count == 1 && !root.children.contains_key("_"))?;
        let is_list =
            |path: &Path| path.name == "_" && path.parent.is_some() && 2 * path.values > root.values;
        self.paths.iter().position(is_list).map(|number| self.steps(number))
    }

    fn up_from(&self, number: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(number), |&number| self.paths[number].parent)
    }

    fn steps(&self, number: usize) -> Vec<String> {
        let mut steps: Vec<String> =
            self.up_from(number).map(|number| self.paths[number].name.clone()).collect();
        steps.reverse();
        steps
    }
}
