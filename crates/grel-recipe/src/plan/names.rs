//! Matching the input's column names to those that the recipe uses.

use grel_eval::{Diagnostic, Severity};
use grel_hir::internal::did_you_mean;
use grel_value::internal::Quoted;

use crate::error::Problem;

/// The header as the recipe sees it.
pub(super) struct Names {
    pub(super) header: Vec<String>,
    /// For each column whose name the recipe has differently: the recipe's name, and the one to write.
    pub(super) restored: Vec<(String, String)>,
    pub(super) notes: Vec<String>,
    pub(super) problems: Vec<Problem>,
}

impl Names {
    pub(super) fn of(header: &[String], required: &[String], renames: &[(String, String)]) -> Names {
        let mut names =
            Names { header: header.to_vec(), restored: Vec::new(), notes: Vec::new(), problems: Vec::new() };
        let place = |name: &str| header.iter().position(|column| column == name);
        for (old, new) in renames {
            match (place(old), place(new)) {
                // The recipe was made for the old name, and the file has the new one.
                (None, Some(column)) => names.stand_in(column, old),
                (Some(_), Some(column)) if required.contains(old) && old != new => {
                    names.stand_in(column, old);
                    names.stand_in(place(old).unwrap_or(column), &format!("{old} (in the file)"));
                }
                (Some(column), None) if required.contains(old) => {
                    names.restored.push((header[column].clone(), new.clone()))
                }
                (Some(column), None) => names.header[column].clone_from(new),
                (Some(_), Some(_)) => {
                    names.refuse(format!("--rename would give two columns the name {}", Quoted(new)), None)
                }
                (None, None) => {
                    let message = format!(
                        "--rename names {} and {}, but the table has neither",
                        Quoted(old),
                        Quoted(new)
                    );
                    names.refuse(message, Some(did_you_mean(new, header)));
                }
            }
        }
        for name in required {
            names.match_loosely(name, required);
        }
        names
    }

    fn match_loosely(&mut self, name: &String, required: &[String]) {
        if self.header.contains(name) {
            return;
        }
        let loose = |name: &str| name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
        let wanted = loose(name);
        let alike: Vec<usize> =
            (0..self.header.len()).filter(|&column| loose(&self.header[column]) == wanted).collect();
        if let [column] = alike[..]
            && !required.contains(&self.header[column])
        {
            self.notes.push(format!("took the column {} for {}", Quoted(&self.header[column]), Quoted(name)));
            self.stand_in(column, name);
        }
    }

    fn stand_in(&mut self, column: usize, name: &str) {
        self.restored.push((name.to_owned(), std::mem::replace(&mut self.header[column], name.to_owned())));
    }

    fn refuse(&mut self, message: String, help: Option<String>) {
        let mut diagnostic = Diagnostic::new("bad-rename", Severity::Error, 0..0, message);
        diagnostic.help = help;
        self.problems.push(Problem { step: None, diagnostic, expression: None });
    }
}
