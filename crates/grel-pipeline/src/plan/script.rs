//! A `jython:` expression in a step. It is no [`Site`](super::Site), since only Python can parse it.

use std::sync::Arc;

use grel_eval::{Diagnostic, Severity};
use grel_jython::{Checker, Finding, script_of};

use super::{Access, PlannedExpression, Planner, Refusal, Role, Step, Summary, Text};
use crate::engine::ScriptPlan;

impl Summary {
    /// What Python says of the script that ends `source`.
    pub(super) fn of_script(source: &str, script: &str, checker: &mut Checker) -> Summary {
        let start = source.len() - script.len();
        let diagnostic = |Finding { is_error, span, message }| {
            let (name, severity) = if is_error {
                ("bad-script", Severity::Error)
            } else {
                ("doubtful-script", Severity::Warning)
            };
            Diagnostic::new(name, severity, start + span.start..start + span.end, message)
        };
        match checker.check(script) {
            Ok(found) => {
                let findings: Vec<_> = found.into_iter().map(diagnostic).collect();
                Summary { findings: findings.clone(), ..Summary::new(Default::default(), &findings) }
            }
            // That is no fault of the script, so it is no reason to leave the step out.
            Err(failure) => {
                let mut finding =
                    diagnostic(Finding { is_error: true, span: 0..0, message: failure.to_string() });
                finding.advice.extend(failure.advice());
                Summary { findings: vec![finding], ..Summary::default() }
            }
        }
    }
}

impl PlannedExpression {
    pub(crate) fn as_script(&self, step: &Step) -> Option<ScriptPlan<'_>> {
        Some(ScriptPlan {
            text: script_of(&self.source)?,
            step: step.name.clone(),
            reads: self.summary.reads.clone(),
            inputs: self.slots(),
            columns: &self.columns,
            current: self.column.as_ref().and_then(|name| self.columns.slot(name)),
            is_condition: self.role == Role::Condition,
        })
    }
}

impl Planner<'_> {
    pub(super) fn script_summary(&mut self, source: &Text, script: &str) -> Result<Arc<Summary>, Refusal> {
        self.needs(Access::Python)?;
        let checked = (self.request.summarise)(source);
        for finding in &checked.findings {
            self.problem(finding.clone(), Some(source));
        }
        let reads = grel_jython::reads(script);
        Ok(Arc::new(Summary { reads, error: checked.error.clone(), findings: Vec::new() }))
    }
}
