//! Where a recipe has expressions, and what is wrong with each on the table at that point.

use std::ops::Range;
use std::sync::Arc;

use grel_eval::{Compiler, Diagnostic, Severity};
use grel_hir::internal::{Reads, TableCall, did_you_mean, map_column};
use grel_value::internal::{Advice, Columns, Quoted, Remedy};

use super::StepKind;
use super::expression::Call;
use crate::error::Problem;
use crate::options::Options;
use crate::report::StepName;

/// An expression in a recipe.
#[derive(Clone, Debug)]
pub struct Site {
    pub step: Option<StepName>,
    pub(super) step_kind: StepKind,
    pub source: String,
    /// The bytes of the recipe that spell it as a JSON string, quotes included.
    pub span: Range<usize>,
    pub role: Role,
    /// The columns at that step, if they are known.
    pub columns: Option<Arc<Columns>>,
    /// Whether the expression will not run, so that its errors stop nothing.
    pub is_passed_over: bool,
}

/// What becomes of an expression's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The result is stored in a cell.
    Cell,
    /// The result is the true or false of `filter` or `--where`.
    Condition,
    /// The result chooses rows or edits, or is printed.
    Other,
}

impl Site {
    /// Parses the expression, and gives all its problems.
    pub(crate) fn check(&self, options: &Options, table_name: Option<&str>) -> Vec<Problem> {
        let mut compiler = Compiler::new().limits(options.limits).stores_result(self.role == Role::Cell);
        if let Some(columns) = &self.columns {
            compiler = compiler.schema(columns.clone());
        }
        let (diagnostics, reads) = compiler.check(&self.source);
        let problem = |mut diagnostic: Diagnostic| {
            // Only an old recipe has a reason to go on without a column.
            if self.step_kind == StepKind::Command && diagnostic.name == "unknown-column" {
                diagnostic.severity = Severity::Error;
            }
            Problem { step: self.step.clone(), diagnostic, expression: Some(self.source.clone()) }
        };
        self.diagnostics(diagnostics, &reads, options, table_name).into_iter().map(problem).collect()
    }

    /// The expression's own diagnostics as they count here, and those on the tables that it names.
    pub fn diagnostics(
        &self,
        mut own: Vec<Diagnostic>,
        reads: &Reads,
        options: &Options,
        table_name: Option<&str>,
    ) -> Vec<Diagnostic> {
        own.extend(reads.tables.iter().filter_map(|call| self.check_call(call, options, table_name)));
        if self.is_passed_over {
            own.retain(Diagnostic::is_error);
            for diagnostic in &mut own {
                diagnostic.severity = Severity::Warning;
            }
        }
        own
    }

    fn check_call(
        &self,
        call: &TableCall,
        options: &Options,
        table_name: Option<&str>,
    ) -> Option<Diagnostic> {
        // OpenRefine makes a missing column an error in each cell, and an old recipe may have run on past that.
        let own_severity = match self.step_kind {
            StepKind::Recipe => Severity::Warning,
            StepKind::Command => Severity::Error,
        };
        let in_own = |column: &str| {
            let columns = self.columns.as_ref()?.names();
            let mut diagnostic = self.missing_column(column, columns, own_severity)?;
            diagnostic.remedy(map_column(column, columns));
            Some(diagnostic)
        };
        let column = call.arguments.get(1).and_then(Option::as_deref).unwrap_or_default();
        match Call::of(call) {
            Call::Counts { column, .. } => in_own(column),
            Call::Table(name) => match options.tables.iter().find(|(known, _)| known == name) {
                Some((_, table)) => self.missing_column(column, table.columns(), Severity::Error),
                None if name.is_empty() || Some(name) == table_name => in_own(column),
                None => {
                    let message = format!("cross needs the table {}", Quoted(name));
                    let mut diagnostic =
                        Diagnostic::new("missing-table", Severity::Error, self.span_of(name), message);
                    diagnostic.advise(Advice::help(
                        "supply it with ",
                        Remedy::SupplyTable(name.to_owned()),
                        "",
                    ));
                    Some(diagnostic)
                }
            },
            Call::Anything => None,
        }
    }

    fn missing_column(&self, column: &str, columns: &[String], severity: Severity) -> Option<Diagnostic> {
        if column.is_empty() || columns.iter().any(|known| known == column) {
            return None;
        }
        let message = format!("the table has no column named {}", Quoted(column));
        let mut diagnostic = Diagnostic::new("missing-column", severity, self.span_of(column), message);
        diagnostic.help(did_you_mean(column, columns));
        Some(diagnostic)
    }

    fn span_of(&self, name: &str) -> Range<usize> {
        self.source.find(name).map_or(0..self.source.len(), |start| start..start + name.len())
    }
}
