//! What the planner is given: steps, each with an operation that can plan itself.

use std::ops::Range;
use std::sync::Arc;

use grel_eval::{Diagnostic, Severity};
use grel_value::internal::Remedy;

use super::Planner;
use crate::report::StepName;

pub trait Operation: Send + Sync {
    /// Tells the planner what it does to the columns, and adds its stages. If it refuses, all that is undone.
    fn plan(&self, plan: &mut Planner<'_>) -> Result<(), Refusal>;

    /// Whether it may make a column of this name that is not its `newColumnName`.
    fn may_make(&self, _column: &str) -> bool {
        false
    }

    /// The text of the cells in this column that it matches or marks as new.
    fn judged_text(&self, _column: &str) -> Option<&str> {
        None
    }
}

#[derive(Clone)]
pub struct Step {
    pub kind: StepKind,
    /// What messages call the step. A command's step has no name.
    pub name: Option<StepName>,
    /// The bytes of the recipe that name its operation.
    pub span: Range<usize>,
    pub operation: Result<Arc<dyn Operation>, Refusal>,
    /// The column that it adds, which is known even if it cannot be run.
    pub new_column: Option<String>,
    /// What looks wrong in the way it is written.
    pub warnings: Vec<Diagnostic>,
}

/// Where a step comes from, which decides how strictly it is checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepKind {
    /// A step of a recipe, which may go on without a column wherever OpenRefine does.
    Recipe,
    /// The one step of a command. It was typed just now, so a missing column is always an error.
    Command,
}

/// Why a step cannot be run.
#[derive(Clone, Debug)]
pub enum Refusal {
    Malformed(Box<Diagnostic>),
    /// The step is valid, but needs something that grel does not have.
    Unsupported(String),
    /// It needs consent that was not given, and such steps are to be left out.
    NotAllowed {
        need: String,
        remedy: Remedy,
    },
}

/// Text from a recipe, with the bytes of the recipe that spell it, quotes included.
#[derive(Clone, Debug, Default)]
pub struct Text {
    pub text: String,
    pub span: Range<usize>,
}

impl Step {
    /// The one step of a command such as `grel map`.
    pub fn lone(operation: impl Operation + 'static) -> Step {
        Step {
            kind: StepKind::Command,
            name: None,
            span: 0..0,
            operation: Ok(Arc::new(operation)),
            new_column: None,
            warnings: Vec::new(),
        }
    }

    /// A step that is switched off. It keeps its place in the list, and so the later steps keep their numbers.
    pub fn disabled(name: StepName) -> Step {
        Step { kind: StepKind::Recipe, name: Some(name), ..Step::lone(DoNothing) }
    }

    pub(super) fn may_make(&self, column: &str) -> bool {
        self.new_column.as_deref() == Some(column)
            || self.operation.as_ref().is_ok_and(|operation| operation.may_make(column))
    }
}

/// The operation of a step that is switched off.
struct DoNothing;

impl Operation for DoNothing {
    fn plan(&self, _plan: &mut Planner<'_>) -> Result<(), Refusal> {
        Ok(())
    }
}

impl Refusal {
    pub(crate) fn malformed(span: Range<usize>, message: impl Into<String>) -> Refusal {
        Refusal::Malformed(Diagnostic::new("malformed-step", Severity::Error, span, message).into())
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Text {
        Text { text: text.to_owned(), span: 0..0 }
    }
}

impl std::ops::Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}
