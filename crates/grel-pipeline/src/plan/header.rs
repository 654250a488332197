//! Matching the input's column names to those that the recipe uses.

use std::ops::Range;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use grel_eval::{Diagnostic, Severity};
use grel_hir::internal::did_you_mean;
use grel_table::internal::{ProjectSettings, Reader};
use grel_value::internal::{Advice, Columns, Quoted};

use super::Service;
use crate::error::Problem;

/// The header as the recipe sees it.
#[derive(Default)]
pub struct Header {
    pub(crate) names: Vec<String>,
    /// The name by which `cross` may ask for the table itself, besides `""`.
    table_name: Option<String>,
    /// For each column whose name the recipe has differently: the recipe's name, and the one to write.
    restored: Vec<(String, String)>,
    pub(crate) carried: CarriedState,
    /// The places of the steps to plan, if the table has been through some and the rest are to wait.
    pub(crate) steps: Option<Range<usize>>,
    /// Whether the output can hold a reconciliation.
    pub(crate) keeps_reconciliations: bool,
    pub(crate) notes: Vec<String>,
    pub(super) problems: Vec<Problem>,
}

/// What earlier steps left behind that the names do not tell, so that a recipe may be planned a step at a time.
#[derive(Clone, Default)]
pub(crate) struct CarriedState {
    /// The slot of each column, unless that is its position.
    pub(super) slots: Option<Vec<usize>>,
    /// The slots that may hold reconciled cells, each with its service if it has one.
    pub(super) services: HashMap<usize, Option<Service>>,
    /// Names that a step removed or changed.
    pub(super) gone: HashSet<String>,
    /// The settings of the project that the table came from, with the schemas that steps have saved.
    pub(super) project: Arc<ProjectSettings>,
    /// For each slot that still holds a column of that project, its name there.
    pub(super) names_in_project: HashMap<usize, String>,
    /// The slots whose cells a step spread over rows.
    pub(super) spread: HashSet<usize>,
}

impl CarriedState {
    /// What a table brings along before any step. Only a project has anything.
    pub(crate) fn of_input(reader: &Reader) -> CarriedState {
        let mut carried = CarriedState { project: reader.lineage().project, ..CarriedState::default() };
        for (slot, name) in reader.columns().iter().enumerate() {
            let service = carried.project.recon_config(name).map(Service::of_config);
            if service.is_some() || reader.is_reconciled() {
                carried.services.insert(slot, service);
            }
            if carried.project.has_column(name) {
                carried.names_in_project.insert(slot, name.clone());
            }
        }
        carried
    }
}

impl Header {
    /// `required` are the columns that the recipe takes from its input.
    pub fn new(
        header: &[String],
        table_name: Option<String>,
        required: &[String],
        renames: &[(String, String)],
    ) -> Header {
        let mut matched = Header { names: header.to_vec(), table_name, ..Header::default() };
        let place = |name: &str| header.iter().position(|column| column == name);
        for (old, new) in renames {
            match (place(old), place(new)) {
                // The recipe was made for the old name, and the file has the new one.
                (None, Some(column)) => matched.stand_in(column, old),
                (Some(_), Some(column)) if required.contains(old) && old != new => {
                    matched.stand_in(column, old);
                    matched.stand_in(place(old).unwrap_or(column), &format!("{old} (in the file)"));
                }
                (Some(column), None) if required.contains(old) => {
                    matched.restored.push((header[column].clone(), new.clone()))
                }
                (Some(column), None) => matched.names[column].clone_from(new),
                (Some(_), Some(_)) => {
                    matched.refuse(format!("renaming would give two columns the name {}", Quoted(new)), None)
                }
                (None, None) => {
                    let message = format!(
                        "the renaming names {} and {}, but the table has neither",
                        Quoted(old),
                        Quoted(new)
                    );
                    matched.refuse(message, Some(did_you_mean(new, header)));
                }
            }
        }
        for name in required {
            matched.match_loosely(name, required);
        }
        matched
    }

    pub(crate) fn table_name(&self) -> Option<&str> {
        self.table_name.as_deref()
    }

    /// The names of a result's columns, with the input's own spelling where the recipe had another.
    pub(super) fn restore(&self, columns: &Columns, gone: &HashSet<String>) -> Vec<String> {
        let mut names = columns.names().to_vec();
        for (used, original) in self.restored.iter().rev() {
            if !gone.contains(used)
                && !names.contains(original)
                && let Some(position) = columns.position(used)
            {
                names[position].clone_from(original);
            }
        }
        names
    }

    /// Every column is missing from an empty file, and once is enough to say so.
    pub(crate) fn explain_emptiness(&self, mut problems: Vec<Problem>) -> Vec<Problem> {
        if !self.names.is_empty() {
            return problems;
        }
        let is_missing = |one: &Problem| one.diagnostic.name == "missing-column" && one.diagnostic.is_error();
        let Some(first) = problems.iter().position(is_missing) else { return problems };
        problems[first].diagnostic.help("the table is empty: it has not even a header").advice.clear();
        vec![problems.swap_remove(first)]
    }

    fn match_loosely(&mut self, name: &String, required: &[String]) {
        if self.names.contains(name) {
            return;
        }
        let loose = |name: &str| name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
        let wanted = loose(name);
        let alike: Vec<usize> =
            (0..self.names.len()).filter(|&column| loose(&self.names[column]) == wanted).collect();
        if let [column] = alike[..]
            && !required.contains(&self.names[column])
        {
            self.notes.push(format!(
                "the column {} was taken for {}",
                Quoted(&self.names[column]),
                Quoted(name)
            ));
            self.stand_in(column, name);
        }
    }

    fn stand_in(&mut self, column: usize, name: &str) {
        let original = std::mem::replace(&mut self.names[column], name.to_owned());
        self.restored.push((name.to_owned(), original));
    }

    fn refuse(&mut self, message: String, help: Option<String>) {
        let mut diagnostic = Diagnostic::new("bad-rename", Severity::Error, 0..0, message);
        diagnostic.help = help;
        diagnostic.advise(Advice::option("rename"));
        self.problems.push(Problem { step: None, diagnostic, expression: None });
    }
}
