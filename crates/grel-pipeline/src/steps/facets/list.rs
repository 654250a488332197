//! The list facet: rows whose result is one of the chosen values.

use std::sync::Arc;

use foldhash::HashSet;
use grel_eval::Value;
use grel_value::internal::{Arena, Fault, Val};

use super::FacetPlanner;
use super::select::{Filter, Test, any_item};
use crate::plan::Text;
use crate::report::TroubleKind;
use crate::steps::fields::typed;
use crate::steps::json::Parsed;
use crate::steps::operations::without_outer_spaces;
use crate::steps::{Column, Scalar, Source};

record! {
    /// Keeps the rows whose result is one of the chosen values.
    pub struct ListFacet {
        /// Its label in OpenRefine.
        "name" name: Text = Text::default(),
        /// The column that `value` stands for. It is empty in a facet on stars or flags.
        "columnName" column: Option<Column> = None,
        /// Gives a row's value, or an array of them.
        "expression" expression: Source = "value".into(),
        /// The chosen values.
        "selection" selection: Arc<[Choice]> = Arc::default(),
        /// Whether blank results are chosen too.
        "selectBlank" selects_blanks: bool = false,
        /// Whether errors are chosen too.
        "selectError" selects_errors: bool = false,
        /// Keeps the other rows instead.
        "invert" is_inverted: bool = false,
    }
    quiet: ["omitBlank", "omitError", "selectNumber", "selectDateTime", "selectBoolean"];
}

record! {
    /// One chosen value.
    pub struct Choice {
        /// The value with its label.
        "v" value: ChoiceValue,
    }
    quiet: ["c", "s"];
}

record! {
    /// A value with its label.
    pub struct ChoiceValue {
        /// The value. The text `"1"` is not the number 1.
        "v" value: Option<Scalar> = None,
        /// Its label in OpenRefine.
        "l" label: Text = Text::default(),
        /// `date` if the value is one.
        "t" kind: Option<Text> = None,
    }
}

impl Choice {
    pub fn of(value: Value) -> Choice {
        Choice {
            value: ChoiceValue {
                label: value.to_string().as_str().into(),
                value: Some(value.into()),
                kind: None,
            },
        }
    }
}

/// The results that make a condition true. A list facet knows only equality, so each spelling is a choice of its own.
fn true_results(expression: &str) -> Vec<Value> {
    let mut results = vec![Value::Bool(true), "true".into(), "True".into(), "TRUE".into()];
    // OpenRefine turns a script's `True` into 1.
    if grel_jython::script_of(expression).is_some() {
        results.push(Value::Int(1));
    }
    results
}

impl ListFacet {
    /// The facet of `filter` and `--where`, which is run just as it is recorded.
    pub(super) fn of_condition(expression: &str, column: Option<&str>) -> ListFacet {
        ListFacet {
            name: expression.into(),
            column: Some(column.unwrap_or_default().into()),
            expression: expression.into(),
            selection: true_results(expression).into_iter().map(Choice::of).collect(),
            selects_blanks: false,
            selects_errors: false,
            is_inverted: false,
        }
    }

    /// Whether [`ListFacet::of_condition`] made it. That changes what is reported, and not which rows are chosen.
    fn is_condition(&self) -> bool {
        let chosen = self.selection.iter().map(|Choice { value }| typed(&value.value, &value.kind).ok());
        chosen.eq(true_results(&self.expression).into_iter().map(Some))
            && self.name.text == self.expression.text
    }

    pub(super) fn plan(&self, planner: &mut FacetPlanner<'_, '_>) -> Parsed<Option<Filter>> {
        if self.selection.is_empty() && !self.selects_blanks && !self.selects_errors {
            return Ok(None);
        }
        let blank = self.selects_blanks;
        let error = self.selects_errors;
        let is_inverted = self.is_inverted;
        let mut choices = Choices { blank, error, is_inverted, ..Choices::default() };
        for Choice { value } in self.selection.iter() {
            match typed(&value.value, &value.kind)? {
                Value::Text(text) => {
                    choices.texts.insert(text);
                }
                Value::Int(number) => choices.numbers.push(number as f64),
                Value::Float(number) => choices.numbers.push(number),
                Value::Bool(flag) => choices.booleans[usize::from(flag)] = true,
                _ => {}
            }
        }
        if self.is_condition() {
            let expression = planner.condition(&self.column, &self.expression)?;
            return Ok(Some(Filter::new(expression, Choices { is_condition: true, ..choices })));
        }
        planner.filter(&self.column, &self.expression, choices)
    }
}

/// The chosen values of a list facet. A choice has a type, and a date matches nothing.
#[derive(Default)]
struct Choices {
    texts: HashSet<String>,
    numbers: Vec<f64>,
    booleans: [bool; 2],
    blank: bool,
    error: bool,
    is_inverted: bool,
    is_condition: bool,
}

impl Test for Choices {
    fn matches<'a>(&self, result: Val<'a>, arena: &'a Arena) -> Result<bool, Fault<'a>> {
        Ok(any_item(result, arena, |item| match item {
            Val::Error(_) => self.error,
            Val::Null | Val::Text("") => self.blank,
            Val::Text(text) => self.texts.contains(text),
            Val::Bool(flag) => self.booleans[usize::from(flag)],
            _ => item.as_float().is_some_and(|number| self.numbers.contains(&number)),
        }))
    }

    fn trouble(&self, result: Val<'_>) -> Option<TroubleKind> {
        if self.is_condition {
            return trouble_in_condition(result);
        }
        let Val::Text(text) = result else {
            return if result.is_error() && !self.error { Some(TroubleKind::ConditionError) } else { None };
        };
        let is_near = self.texts.contains(without_outer_spaces(text)?) && !self.texts.contains(text);
        if is_near { Some(TroubleKind::SpacesAtEnds) } else { None }
    }

    fn is_inverted(&self) -> bool {
        self.is_inverted
    }

    fn needs_every_row(&self) -> bool {
        self.is_inverted
    }
}

fn trouble_in_condition(result: Val<'_>) -> Option<TroubleKind> {
    match result {
        Val::Bool(_) | Val::Null => None,
        Val::Error(_) => Some(TroubleKind::ConditionError),
        Val::Text(text) if text.eq_ignore_ascii_case("false") => None,
        _ => Some(TroubleKind::NotBoolean),
    }
}
