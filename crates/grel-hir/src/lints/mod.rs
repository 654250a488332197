//! The diagnostics, one file each. To add one, write its file and list it in [`LINTS`].

mod argument_count;
mod argument_type;
mod array_as_text;
mod bad_pattern;
mod bad_regex;
mod control_arguments;
mod date_letters;
mod dotted_control;
mod foreign_operator;
mod ignored_text;
mod integer_division;
mod lost_backslash;
mod missing_brackets;
mod missing_value;
mod never_true;
mod no_groups;
mod number_too_large;
mod operand_type;
mod quoted_expression;
mod quoted_regex;
mod single_equals;
mod syntax;
mod unknown_column;
mod unknown_field;
mod unknown_function;
mod unknown_variable;
mod unknown_word;
mod unstorable_result;
mod useless_guard;
mod walk;

use std::ops::Range;

use grel_syntax::ast;

use crate::body::ExprId;
use crate::db::Analysis;
use crate::diagnostic::{Diagnostic, Severity};

/// One kind of diagnostic.
pub struct Lint {
    pub name: &'static str,
    pub severity: Severity,
    /// Markdown, for `docs/diagnostics.md`.
    pub about: &'static str,
    /// Expressions that set it off, on a table with the columns `name`, `First Name` and `price`.
    pub examples: &'static [&'static str],
    check: fn(&Analysis<'_>, &mut Report),
}

pub static LINTS: &[&Lint] = &[
    &syntax::LINT,
    &foreign_operator::LINT,
    &bad_regex::LINT,
    &unknown_function::LINT,
    &dotted_control::LINT,
    &control_arguments::LINT,
    &quoted_expression::LINT,
    &ignored_text::LINT,
    &unknown_variable::LINT,
    &unknown_column::LINT,
    &single_equals::LINT,
    &missing_brackets::LINT,
    &unknown_field::LINT,
    &argument_count::LINT,
    &argument_type::LINT,
    &operand_type::LINT,
    &never_true::LINT,
    &missing_value::LINT,
    &array_as_text::LINT,
    &unstorable_result::LINT,
    &integer_division::LINT,
    &number_too_large::LINT,
    &useless_guard::LINT,
    &unknown_word::LINT,
    &bad_pattern::LINT,
    &date_letters::LINT,
    &quoted_regex::LINT,
    &lost_backslash::LINT,
    &no_groups::LINT,
];

pub(crate) fn check(analysis: Analysis<'_>) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    for &lint in LINTS {
        let mut report = Report { lint, found: Vec::new() };
        (lint.check)(&analysis, &mut report);
        diagnostics.append(&mut report.found);
    }
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
    diagnostics
}

/// What one lint has found.
struct Report {
    lint: &'static Lint,
    found: Vec<Diagnostic>,
}

impl Report {
    /// Nobody reads more than this of one kind, and each costs time.
    const MOST: usize = 50;

    fn add(&mut self, span: Range<usize>, message: impl Into<String>) -> &mut Diagnostic {
        self.found.truncate(Report::MOST - 1);
        self.found.push_mut(Diagnostic::new(self.lint.name, self.lint.severity, span, message))
    }

    /// Passes on as many findings as will be kept.
    fn enough<I: Iterator>(findings: I) -> std::iter::Take<I> {
        findings.take(Report::MOST)
    }
}

impl Analysis<'_> {
    /// The source of an expression.
    pub fn source(&self, id: ExprId) -> &str {
        &self.text[self.map.span(id)]
    }

    /// Where bytes of a literal's text or pattern are spelled in the source.
    pub fn within_literal(&self, id: ExprId, bytes: Range<usize>) -> Range<usize> {
        let span = self.map.span(id);
        let token = self.parse.syntax().token_at_offset((span.start as u32).into()).right_biased();
        match token.and_then(|token| ast::Expr::cast(token.parent()?)) {
            Some(ast::Expr::Literal(literal)) => literal.source_range(bytes).into(),
            _ => span,
        }
    }
}

/// Code for a line of help: in back quotes, on one line, and cut short in the middle.
fn code(text: &str) -> String {
    let text = text.lines().map(str::trim).collect::<Vec<_>>().join(" ");
    match text.len() {
        ..=80 => format!("`{text}`"),
        length => format!(
            "`{} … {}`",
            &text[..text.floor_char_boundary(45)],
            &text[text.ceil_char_boundary(length - 25)..]
        ),
    }
}
