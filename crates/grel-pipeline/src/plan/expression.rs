//! An expression in a step: what it reads, and the stages that must come before it.

use std::cell::RefCell;
use std::sync::Arc;

use foldhash::HashMap;
use grel_eval::{Compiler, Diagnostic};
use grel_hir::internal::{Reads, TableCall};
use grel_jython::{Checker, script_of};
use grel_value::internal::Columns;

use super::{Planner, Refusal, Role, Site, Stage, Task, Text};
use crate::engine::Expression;
use crate::options::Options;

/// All that the planner needs of an expression. It is the same on any table.
#[derive(Default)]
pub struct Summary {
    pub reads: Reads,
    /// Why it does not compile.
    pub error: Option<String>,
    /// What Python said of it, if it is a script.
    pub(super) findings: Vec<Diagnostic>,
}

/// Parses each expression once, for a caller that has not.
pub struct Summaries {
    compiler: Compiler,
    /// What checks scripts, or `None` if Python may not be started.
    checker: Option<RefCell<Checker>>,
    known: RefCell<HashMap<String, Arc<Summary>>>,
}

/// What an executor compiles.
pub(crate) struct PlannedExpression {
    pub(crate) source: String,
    pub(crate) column: Option<String>,
    pub(crate) columns: Arc<Columns>,
    pub(crate) lookups: Vec<Lookup>,
    pub(super) role: Role,
    pub(super) summary: Arc<Summary>,
}

/// What `cross` or `facetCount` will ask of the table itself.
#[derive(PartialEq)]
pub(crate) enum Lookup {
    /// The counts of an expression on a column, from the stage of this number.
    Counts([String; 2], usize),
    /// The copy from the stage of this number.
    Table(usize),
    /// Only the names of its columns, with which a wrong call is put into words.
    Header,
}

/// What one call asks for.
pub(super) enum Call<'c> {
    /// Counts that can be made in passing, with no table in memory.
    Counts {
        expression: &'c str,
        column: &'c str,
    },
    Table(&'c str),
    /// What the call asks for cannot be told before the call runs.
    Anything,
}

/// How many `facetCount`s inside each other are counted in passing.
const MOST_NESTED_COUNTS: usize = 4;

impl Summary {
    pub fn new(reads: Reads, diagnostics: &[Diagnostic]) -> Summary {
        let error = diagnostics.iter().find(|diagnostic| diagnostic.is_error());
        Summary { reads, error: error.map(|error| error.message.clone()), findings: Vec::new() }
    }
}

impl Summaries {
    pub fn new(options: &Options) -> Summaries {
        let checker = options.interpreter().map(|python| Checker::new(python).into());
        Summaries { compiler: Compiler::new().limits(options.limits), checker, known: RefCell::default() }
    }

    pub fn of(&self, source: &str) -> Arc<Summary> {
        let summarise = || {
            if let Some(script) = script_of(source) {
                let summary = match &self.checker {
                    Some(checker) => Summary::of_script(source, script, &mut checker.borrow_mut()),
                    None => Summary::default(),
                };
                return Arc::new(summary);
            }
            let (diagnostics, reads) = self.compiler.check(source);
            Arc::new(Summary::new(reads, &diagnostics))
        };
        self.known.borrow_mut().entry(source.to_owned()).or_insert_with(summarise).clone()
    }
}

impl PlannedExpression {
    /// The slots that it reads.
    pub(super) fn slots(&self) -> Vec<usize> {
        let reads = &self.summary.reads;
        if reads.any_column {
            return self.columns.slots().to_vec();
        }
        reads.columns.iter().chain(&self.column).filter_map(|name| self.columns.slot(name)).collect()
    }
}

impl<'c> Call<'c> {
    pub(super) fn of(call: &'c TableCall) -> Call<'c> {
        match (call.function, &call.arguments[..]) {
            ("facetCount", [Some(expression), Some(column)]) => Call::Counts { expression, column },
            ("cross", []) => Call::Table(""),
            ("cross", [Some(table), ..]) => Call::Table(table),
            _ => Call::Anything,
        }
    }
}

impl Planner<'_> {
    /// Plans an expression with `column` as the current one. This may end the pass, so a step plans all its
    /// expressions before it calls [`Planner::prepare`] or adds a stage.
    pub(crate) fn expression(
        &mut self,
        source: &Text,
        column: Option<&str>,
        role: Role,
    ) -> Result<Expression, Refusal> {
        let summary = self.summary(source, role)?;
        if self.options().skip_unsupported
            && let Some(error) = &summary.error
        {
            return Err(Refusal::Unsupported(format!("its expression does not compile: {error}")));
        }
        Ok(self.plan_expression(source, column, summary, role, 0))
    }

    /// Plans the expression of a facet, which OpenRefine passes over if it does not compile.
    pub(crate) fn expression_if_valid(
        &mut self,
        source: &Text,
        column: Option<&str>,
    ) -> Result<Option<Expression>, Refusal> {
        // Jython may well have compiled a script that Python 3 does not.
        if script_of(source).is_some() {
            return self.expression(source, column, Role::Other).map(Some);
        }
        let summary = self.summary(source, Role::Other)?;
        if summary.error.is_none() {
            return Ok(Some(self.plan_expression(source, column, summary, Role::Other, 0)));
        }
        if let Some(site) = self.plan.sites.last_mut() {
            site.is_passed_over = true;
        }
        let message = "this facet does not compile, so it is ignored and the step applies to more rows";
        self.warning("ignored-facet", source.span.clone(), message.into());
        Ok(None)
    }

    /// Summarises an expression, and notes it for the checks, with the columns that it names.
    fn summary(&mut self, source: &Text, role: Role) -> Result<Arc<Summary>, Refusal> {
        if source.split_once(':').is_some_and(|(language, _)| language.eq_ignore_ascii_case("clojure")) {
            return Err(Refusal::Unsupported("its expression is in Clojure".into()));
        }
        let summary = match script_of(source) {
            Some(script) => self.script_summary(source, script)?,
            None => (self.request.summarise)(source),
        };
        for name in &summary.reads.columns {
            self.require(name);
        }
        if summary.reads.recon && self.services.is_empty() {
            let message =
                "reads a cell's reconciliation, but nothing has reconciled the table, so that is null";
            self.warning("not-reconciled", source.span.clone(), message.into());
        }
        if script_of(source).is_some() {
            return Ok(summary);
        }
        self.plan.sites.push(Site {
            step: self.current_step().name.clone(),
            step_kind: self.current_step().kind,
            source: source.text.clone(),
            span: source.span.clone(),
            role,
            columns: if self.is_sure() { Some(Arc::clone(self.columns())) } else { None },
            is_passed_over: false,
        });
        Ok(summary)
    }

    /// `depth` counts the `facetCount`s that the expression is inside.
    fn plan_expression(
        &mut self,
        source: &str,
        column: Option<&str>,
        summary: Arc<Summary>,
        role: Role,
        depth: usize,
    ) -> Expression {
        let mut lookups = Vec::new();
        let mut needs_table = false;
        for call in &summary.reads.tables {
            match Call::of(call) {
                Call::Counts { .. } if depth == MOST_NESTED_COUNTS => needs_table = true,
                Call::Counts { expression, column } => {
                    let key = [expression, column].map(str::to_owned);
                    if !lookups.iter().any(|known| matches!(known, Lookup::Counts(known, _) if *known == key))
                    {
                        let stage = self.count(expression, column, depth);
                        lookups.push(stage.map_or(Lookup::Header, |stage| Lookup::Counts(key, stage)));
                    }
                }
                Call::Table(name) => {
                    let is_supplied = self.options().tables.iter().any(|(known, _)| known == name);
                    needs_table |= !is_supplied && (name.is_empty() || Some(name) == self.table_name());
                }
                Call::Anything => needs_table = true,
            }
        }
        if needs_table {
            lookups.retain(|lookup| *lookup != Lookup::Header);
            lookups.push(Lookup::Table(
                self.push(Stage::new("copy the table", Task::Copy).reading(self.slots())),
            ));
        }
        let source = source.to_owned();
        let column = column.map(str::to_owned);
        let columns = Arc::clone(self.columns());
        self.plan.expressions.push(PlannedExpression { source, column, columns, lookups, role, summary });
        Expression(self.plan.expressions.len() - 1)
    }

    /// Adds a stage that counts, unless the call is wrong.
    fn count(&mut self, expression: &str, column: &str, depth: usize) -> Option<usize> {
        if script_of(expression).is_some() {
            return None;
        }
        let summary = (self.request.summarise)(expression);
        if summary.error.is_some() || self.columns().slot(column).is_none() && !self.may_exist(column) {
            return None;
        }
        let expression = self.plan_expression(expression, Some(column), summary, Role::Other, depth + 1);
        self.prepare([expression], false);
        Some(self.push(Stage::new("count the values", Task::Count(expression)).running([expression])))
    }

    /// Adds the stages that these expressions need before they can run, and records too if asked.
    pub(crate) fn prepare(&mut self, expressions: impl IntoIterator<Item = Expression>, needs_records: bool) {
        let reads: Vec<&Reads> =
            expressions.into_iter().map(|one| &self.plan.expressions[one.0].summary.reads).collect();
        if needs_records || reads.iter().any(|reads| reads.record) {
            self.group_records();
        } else if reads.iter().any(|reads| reads.row_index) {
            self.number_rows();
        }
    }
}
