//! The steps that people make most, as OpenRefine would record them. Each works in its oldest versions too.

use grel_pipeline::steps::facets::Facets;
use grel_pipeline::steps::operations::mass_edit::{Edit, MassEdit};
use grel_pipeline::steps::operations::rows::RemoveRows;
use grel_pipeline::steps::operations::transform::{ColumnAddition, OnError, TextTransform};
use grel_pipeline::steps::{Declared, Source};
use grel_table::internal::counted;
use grel_value::internal::Quoted;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

/// An expression with its language before it.
pub fn source(expression: &str) -> String {
    let has_prefix = ["grel:", "jython:"].iter().any(|prefix| expression.starts_with(prefix))
        || grel_syntax::parse(expression).root().prefix().is_some();
    if has_prefix { expression.to_owned() } else { format!("grel:{expression}") }
}

/// Chooses the rows on which an expression is true, if there is one.
pub fn condition(expression: Option<&str>, column: Option<&str>) -> Facets {
    match expression {
        Some(expression) => Facets::condition(&source(expression), column),
        None => Facets::none(),
    }
}

/// An expression whose results go into its column, or into a new one after that.
pub struct Transform<'t> {
    pub facets: Facets,
    pub column: &'t str,
    pub expression: &'t str,
    pub into: Option<&'t str>,
    /// What a cell gets if the expression fails: by default its original value, or nothing in a new column.
    pub on_error: Option<OnError>,
}

impl Transform<'_> {
    pub fn to_json(self, columns: &[String]) -> Value {
        let text = on_one_line(self.expression);
        let from = Quoted(self.column);
        let facets = self.facets;
        let column = self.column.into();
        let expression = Source::from(&*source(self.expression));
        // OpenRefine cannot stop at an error.
        let on_error = self.on_error.filter(|&on_error| on_error != OnError::Fail);
        let Some(name) = self.into else {
            let on_error = on_error.unwrap_or(OnError::Keep);
            let step =
                TextTransform { facets, column, expression, on_error, repeats: false, repeat_count: 0 };
            return step.to_json(&format!("transform {from} with {text}"));
        };
        let on_error = on_error.unwrap_or(OnError::Blank);
        let position = Some(place_after(self.column, columns));
        let step = ColumnAddition { facets, column, expression, on_error, name: name.into(), position };
        step.to_json(&format!("add {} from {from} with {text}", Quoted(name)))
    }
}

/// The place for a column that is made from another.
pub fn place_after(column: &str, columns: &[String]) -> usize {
    match columns.iter().position(|name| name == column) {
        Some(place) => place + 1,
        None => columns.len(),
    }
}

/// Keeps the rows on which an expression is true.
pub fn filter(expression: &str, column: Option<&str>) -> Value {
    let description = format!("keep the rows where {}", on_one_line(expression));
    RemoveRows::unless(&source(expression), column).to_json(&description)
}

/// Some values, and what they are to become.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct Merge {
    pub from: Vec<String>,
    pub to: String,
}

pub fn mass_edit(column: &str, merges: &[Merge], facets: Facets) -> Value {
    let edit = |Merge { from, to }: &Merge| Edit {
        from: from.iter().map(|value| Some(value.as_str().into())).collect(),
        is_from_blank: false,
        is_from_error: false,
        to: Some(grel_eval::Value::from(to.as_str()).into()),
        kind: None,
    };
    let description = match merges {
        [Merge { from, to }] if from.len() == 1 => {
            format!("change {} to {} in {}", Quoted(&from[0]), Quoted(to), Quoted(column))
        }
        _ => format!("merge {} in {}", counted(merges.len(), "cluster"), Quoted(column)),
    };
    let edits = merges.iter().map(edit).collect();
    MassEdit { facets, column: column.into(), expression: "value".into(), edits }.to_json(&description)
}

/// Writes steps as the text of a recipe.
pub fn recipe<'s>(steps: impl IntoIterator<Item = &'s Value>) -> String {
    format!("{:#}\n", steps.into_iter().cloned().collect::<Value>())
}

/// The text of a recipe with more steps at its end, and all else as it was. `None` if it is no plain list of steps.
pub fn appended(recipe_text: &str, steps: &[Value]) -> Option<String> {
    if recipe_text.trim().is_empty() {
        return Some(recipe(steps));
    }
    let without_bracket = recipe_text.trim_end().strip_suffix(']')?.trim_end();
    let earlier_count = count_steps(recipe_text)?;
    let new_recipe = recipe(steps);
    let new_steps = new_recipe.strip_prefix('[')?;

    // The last line may end in a comment or a comma, so each separator is tried until the result parses.
    let last_line = without_bracket.lines().last().unwrap_or_default();
    let ends_in_comment = last_line.contains("//") && !last_line.ends_with('}');
    let separators: &[&str] = if earlier_count == 0 || steps.is_empty() {
        &[""]
    } else if ends_in_comment {
        &["\n,", ""]
    } else {
        &[",", "\n,", ""]
    };
    for separator in separators {
        let text = format!("{without_bracket}{separator}{new_steps}");
        if count_steps(&text) == Some(earlier_count + steps.len()) {
            return Some(text);
        }
    }
    None
}

fn on_one_line(expression: &str) -> String {
    expression.lines().map(str::trim).collect::<Vec<_>>().join(" ")
}

fn count_steps(recipe_text: &str) -> Option<usize> {
    let steps = grel_pipeline::steps::parse(recipe_text).ok()?;
    Some(steps.len())
}
