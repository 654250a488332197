//! The first walk over the steps: all that can be known before a row is read.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use grel_eval::{Compiler, Diagnostic};
use grel_hir::internal::Reads;
use grel_value::internal::Columns;

use super::Planner;
use super::names::Names;
use crate::error::Problem;
use crate::options::Options;
use crate::recipe::Recipe;
use crate::report::StepName;

#[derive(Default)]
pub struct Outline {
    /// What is wrong with the steps, apart from inside their expressions.
    pub problems: Vec<Problem>,
    pub sites: Vec<Site>,
    /// Which columns of the table were taken for which of the recipe.
    pub notes: Vec<String>,
    /// The columns that the input must have, if there was no header to go by.
    pub(super) required: Vec<String>,
}

/// Gives the columns that an expression names.
pub(super) type NamedColumns<'n> = dyn Fn(&str) -> BTreeSet<String> + Sync + 'n;

/// An expression in a recipe.
#[derive(Clone, Debug)]
pub struct Site {
    pub step: Option<StepName>,
    pub source: String,
    /// The bytes of the recipe that spell it as a JSON string, quotes included.
    pub span: Range<usize>,
    pub role: Role,
    /// The columns at that step, if they are known.
    pub columns: Option<Arc<Columns>>,
}

/// What becomes of an expression's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It is stored in a cell.
    Cell,
    /// It chooses rows or edits, or is printed.
    Other,
}

impl Outline {
    /// Parses no expression, and takes the header's names as they are.
    pub fn of(recipe: &Recipe, header: Option<&[String]>, options: &Options) -> Outline {
        Outline::walk(Planner::new(recipe, options, header))
    }

    /// Matches the header to the `required` columns first, as a run does.
    pub fn against(recipe: &Recipe, header: &[String], required: &[String], options: &Options) -> Outline {
        let Names { header, notes, mut problems, .. } = Names::of(header, required, &options.renames);
        let mut outline = Outline::of(recipe, Some(&header), options);
        problems.append(&mut outline.problems);
        Outline { problems, notes, ..outline }
    }

    fn walk(mut planner: Planner<'_>) -> Outline {
        planner.walk().expect("only running a pass can fail");
        planner.found
    }

    /// The columns that the recipe takes from its input, under either name if they are renamed.
    pub(crate) fn required_columns(recipe: &Recipe, options: &Options) -> Vec<String> {
        let compiler = Compiler::new().limits(options.limits);
        Outline::required_columns_given(recipe, options, &|source| compiler.check(source).1.columns)
    }

    /// The same, for a caller that has parsed the expressions already.
    pub fn required_columns_given(
        recipe: &Recipe,
        options: &Options,
        named: &NamedColumns<'_>,
    ) -> Vec<String> {
        let planner = Planner { named_columns: Some(named), ..Planner::new(recipe, options, None) };
        let mut required = Outline::walk(planner).required;
        required.sort_unstable();
        required.dedup();
        required
    }

    /// All the problems, those of the expressions too, in the order of the steps.
    pub(super) fn check(mut self, options: &Options, table_name: Option<&str>) -> Vec<Problem> {
        for site in &self.sites {
            let compiler = Compiler::new().limits(options.limits).stores_result(site.role == Role::Cell);
            let compiler = site
                .columns
                .clone()
                .map_or_else(|| compiler.clone(), |columns| compiler.clone().schema(columns));
            let (mut diagnostics, reads) = compiler.check(&site.source);
            diagnostics.extend(site.check_tables(&reads, options, table_name));
            for mut diagnostic in diagnostics {
                // Only an old recipe has a reason to go on without a column.
                if site.step.is_none() && diagnostic.name == "unknown-column" {
                    diagnostic.severity = grel_eval::Severity::Error;
                }
                self.problems.push(Problem {
                    step: site.step.clone(),
                    diagnostic,
                    expression: Some(site.source.clone()),
                });
            }
        }
        self.problems.sort_by_key(|problem| problem.step.as_ref().map(|step| step.number));
        self.problems
    }
}

impl Site {
    /// The tables and their columns that the expression names, and that are not there.
    pub fn check_tables(
        &self,
        reads: &Reads,
        options: &Options,
        table_name: Option<&str>,
    ) -> Vec<Diagnostic> {
        super::tables::check(reads, self, options, table_name)
    }
}
