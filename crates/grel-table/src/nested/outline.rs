//! The paths in the start of one document or several, to choose the records from.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use foldhash::{HashMap, HashSet};

use super::json::NAMELESS;
use super::route::{ANY_LEVELS, ANY_NAME, local_name};
use super::{Event, Listener};
use crate::Error;

/// Kinds of XML whose records are known, by the name of the root and of a record: KML, RSS 2, RSS 1 and Atom.
const KNOWN_RECORDS: [(&str, &str); 4] =
    [("kml", "Placemark"), ("rss", "item"), ("RDF", "item"), ("feed", "entry")];

#[derive(Default)]
pub(super) struct Outline {
    /// Parents come before their children.
    paths: Vec<Path>,
    roots: HashMap<String, usize>,
    open: Vec<usize>,
    /// How many documents came before the present one.
    earlier_documents: usize,
}

#[derive(Default)]
struct Path {
    name: String,
    parent: Option<usize>,
    root: usize,
    children: HashMap<String, usize>,
    value_names: HashSet<String>,
    has_text: bool,
    count: usize,
    /// Its parent's count when it was last met.
    met_in: usize,
    /// Whether one parent held it twice.
    repeats: bool,
    /// How many values it holds, with those in its children.
    values: usize,
}

impl Listener for Outline {
    fn on_event(&mut self, event: Event<'_>, _: u64) -> Result<ControlFlow<()>, Error> {
        match (event, self.open.last().copied()) {
            (Event::Start(name) | Event::StartArray(name), parent) => {
                let next = self.paths.len();
                let met_in = parent.map_or(self.earlier_documents + 1, |parent| self.paths[parent].count);
                let siblings = parent.map_or(&mut self.roots, |parent| &mut self.paths[parent].children);
                let number = siblings.get(name).copied().unwrap_or(next);
                if number == next {
                    siblings.insert(name.into(), next);
                    let root = self.open.first().copied().unwrap_or(next);
                    self.paths.push(Path { name: name.into(), parent, root, ..Path::default() });
                }
                let path = &mut self.paths[number];
                path.count += 1;
                path.repeats = path.repeats || path.met_in == met_in;
                path.met_in = met_in;
                self.open.push(number);
            }
            (Event::Value(name, _), Some(number)) => {
                for &open in &self.open {
                    self.paths[open].values += 1;
                }
                let path = &mut self.paths[number];
                match name {
                    Some(name) if !path.value_names.contains(name) => {
                        path.value_names.insert(name.into());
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
    /// Prepares for another document. The last one may have been cut off anywhere.
    pub(super) fn next_document(&mut self) {
        self.open.clear();
        self.earlier_documents += 1;
    }

    /// The likely record path of the first document.
    pub(super) fn records(&self) -> Vec<String> {
        if self.paths.is_empty() { Vec::new() } else { self.records_under(0) }
    }

    /// The likely record path for each name that a document's root has.
    pub(super) fn records_of_each_root(&self) -> Vec<Vec<String>> {
        let roots = (0..self.paths.len()).filter(|&number| self.paths[number].parent.is_none());
        roots.map(|root| self.records_under(root)).collect()
    }

    /// The known records, or else of the outermost elements that repeat, the one that holds most. An element called
    /// `record` counts even if there is one alone, as in a single answer of MARCXML or OAI-PMH.
    fn records_under(&self, root: usize) -> Vec<String> {
        if let Some(known) = self.known_records(root) {
            return known;
        }
        let is_record =
            |number: usize| self.paths[number].repeats || local_name(&self.paths[number].name) == "record";
        let outermost = self
            .under(root)
            .filter(|&number| is_record(number) && !self.up_from(number).skip(1).any(is_record));
        let best = outermost.min_by_key(|&number| Reverse(self.paths[number].values)).unwrap_or(root);
        // Where each of several files has plain values that repeat beside others, as a book has subjects and a
        // title, the file is the record.
        let path = &self.paths[best];
        let is_detail = path.children.is_empty() && path.has_text && path.values < self.paths[root].values;
        let is_beside_others = self.under(root).any(|other| other != best && self.paths[other].has_text);
        self.steps(if self.paths[root].count > 1 && is_detail && is_beside_others { root } else { best })
    }

    fn known_records(&self, root: usize) -> Option<Vec<String>> {
        let root_name = &self.paths[root].name;
        let (kind, record) = KNOWN_RECORDS.into_iter().find(|(kind, _)| *kind == local_name(root_name))?;
        let named = self.under(root).filter(|&number| local_name(&self.paths[number].name) == record);
        let outermost = named.min_by_key(|&number| self.up_from(number).count());
        // Places stand in folders of any depth, and may follow more styles than were looked at.
        if kind == "kml" && (outermost.is_some() || !self.open.is_empty()) {
            return Some(vec![root_name.clone(), ANY_LEVELS.into(), record.into()]);
        }
        let path = self.steps(outermost?);
        let is_in_place = path.len() == 2 || path.len() == 3 && local_name(&path[1]) == "channel";
        if is_in_place { Some(path) } else { None }
    }

    /// Whether the records at this path are known by their name, and are no guess.
    pub(super) fn is_known(path: &[String]) -> bool {
        let [root, .., record] = path else { return false };
        local_name(record) == "record" || KNOWN_RECORDS.contains(&(local_name(root), local_name(record)))
    }

    /// Whether a path that was chosen for several documents suits this one. It does not if the document has another
    /// root, or lacks those records and has others.
    pub(super) fn suits(&self, path: &[String], is_json: bool) -> bool {
        let is_own_root = path.first().is_some_and(|root| self.roots.contains_key(root));
        if !is_own_root {
            return false;
        }
        if self.find(path).is_some() {
            return true;
        }
        if is_json {
            return self.find(&path[..path.len() - 1]).is_some_and(|list| self.paths[list].values == 0);
        }
        Outline::is_known(path) || !self.paths.iter().any(|path| path.repeats)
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
        if matches <= columns.iter().filter(is_key).count() {
            return None;
        }
        let is_best = |known: &Vec<String>| {
            known.last().is_some_and(|name| local_name(name) == local_name(&self.paths[best].name))
        };
        let known = if may_be_flat { None } else { self.known_records(self.paths[best].root) };
        Some(known.filter(is_best).unwrap_or_else(|| self.steps(best)))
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

    /// The records of JSON that is a single object, if they make up most of it. They stand in a list, or are keyed
    /// by id.
    pub(super) fn records_in_only_object(&self) -> Option<Vec<String>> {
        let root =
            self.paths.first().filter(|root| root.count == 1 && !root.children.contains_key(NAMELESS))?;
        let is_most = |path: &Path| 2 * path.values > root.values;
        let is_list = |path: &Path| path.name == NAMELESS && path.parent.is_some() && is_most(path);
        let list = self.paths.iter().position(is_list);
        let keyed = self.paths.iter().position(|path| is_most(path) && self.is_keyed(path));
        match keyed {
            Some(keyed) if list.is_none_or(|list| keyed < list) => {
                Some([self.steps(keyed), vec![ANY_NAME.into()]].concat())
            }
            _ => list.map(|number| self.steps(number)),
        }
    }

    /// Whether an object holds little but objects, and most of those share a key with the first.
    fn is_keyed(&self, path: &Path) -> bool {
        let Some(first) = path.children.values().min().map(|&first| &self.paths[first]) else { return false };
        let is_alike = |child: &&usize| !self.paths[**child].value_names.is_disjoint(&first.value_names);
        let alike = path.children.values().filter(is_alike).count();
        path.count == 1 && alike > 1 && 2 * alike > path.children.len() + path.value_names.len()
    }

    fn find(&self, steps: &[String]) -> Option<usize> {
        let (first, rest) = steps.split_first()?;
        rest.iter()
            .try_fold(*self.roots.get(first)?, |number, step| self.paths[number].children.get(step).copied())
    }

    /// A root and all the paths that start with it.
    fn under(&self, root: usize) -> impl Iterator<Item = usize> {
        (root..self.paths.len()).filter(move |&number| self.paths[number].root == root)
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
