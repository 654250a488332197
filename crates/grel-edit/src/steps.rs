//! The steps that people make most, as OpenRefine would record them. Each works in its oldest versions too.

use grel_pipeline::steps::facets::Facets;
use grel_pipeline::steps::operations::mass_edit::{Edit, MassEdit};
use grel_pipeline::steps::operations::rows::RemoveRows;
use grel_pipeline::steps::operations::transform::{ColumnAddition, OnError, TextTransform};
use grel_pipeline::steps::{Declared, Source};
use grel_table::counted;
use grel_value::internal::Quoted;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

/// An expression with its language before it.
pub fn source(expression: &str) -> String {
    let has_prefix = ["grel:", "jython:"].iter().any(|prefix| expression.starts_with(prefix))
        || grel_syntax::parse(expression).root().prefix().is_some();
    format!("{}{expression}", if has_prefix { "" } else { "grel:" })
}

/// Chooses the rows on which an expression is true, if there is one.
pub fn condition(expression: Option<&str>, column: Option<&str>) -> Facets {
    expression.map_or_else(Facets::none, |expression| Facets::condition(&source(expression), column))
}

/// An expression whose results go into its column, or into a new one after that.
pub struct Transform<'t> {
    pub facets: Facets,
    pub column: &'t str,
    pub expression: &'t str,
    pub into: Option<&'t str>,
    /// By default the original, or nothing in a new column.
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
    columns.iter().position(|name| name == column).map_or(columns.len(), |place| place + 1)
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

/// Steps as the text of a recipe.
pub fn recipe<'s>(steps: impl IntoIterator<Item = &'s Value>) -> String {
    format!("{:#}\n", steps.into_iter().cloned().collect::<Value>())
}

/// The text of a recipe with more steps at its end, and all else as it was. `None` if it is no plain list of steps.
pub fn appended(recipe_text: &str, steps: &[Value]) -> Option<String> {
    if recipe_text.trim().is_empty() {
        return Some(recipe(steps));
    }
    let count = |text: &str| grel_pipeline::steps::parse(text).ok().map(|steps| steps.len());
    let open = recipe_text.trim_end().strip_suffix(']')?.trim_end();
    let added = recipe(steps);
    let before = count(recipe_text)?;
    let added = added.strip_prefix('[')?;
    // The last line may end in a comment or a comma.
    let commas = if before == 0 || steps.is_empty() { &[""][..] } else { &[",", "\n,", ""] };
    let mut longer = commas.iter().filter(|comma| {
        !(open.lines().last().is_some_and(|line| line.contains("//") && !line.ends_with('}'))
            && **comma == ",")
    });
    longer.find_map(|comma| {
        Some(format!("{open}{comma}{added}")).filter(|text| count(text) == Some(before + steps.len()))
    })
}

fn on_one_line(expression: &str) -> String {
    expression.lines().map(str::trim).collect::<Vec<_>>().join(" ")
}
