//! The form of an operation, made from its declaration: empty for a new step, or filled in for one in the list.

use grel_ide::operations::summary;
use grel_pipeline::executors::Observer;
use grel_pipeline::steps::facets::Facets;
use grel_pipeline::steps::{Declaration, Record, Shape};
use grel_table::internal::counted;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use ts_rs::TS;

use crate::project::form::{FACETS_KEY, FormValue, FormValues, declaration_named, read_fields, title_of};
use crate::project::{Project, StepId};
use crate::steps::place_after;
use crate::{Error, OpenTable};

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(tag = "of", rename_all = "snake_case")]
pub enum FormQuery {
    /// The form of a new step, as it is opened from a column's menu.
    Operation {
        at: Option<usize>,
        operation: String,
        column: String,
    },
    Step {
        id: StepId,
    },
}

#[derive(Debug, Serialize, TS)]
pub struct Form {
    /// The name to give back in the draft.
    pub operation: String,
    pub title: String,
    pub about: String,
    /// Which rows a new step applies to, unless that goes without saying.
    pub scope: Option<String>,
    /// The columns that the step gets.
    pub columns: Vec<String>,
    pub fields: Vec<FormField>,
    pub values: FormValues,
}

#[derive(Debug, Serialize, TS)]
pub struct FormField {
    pub name: String,
    pub title: String,
    pub about: String,
    pub kind: FieldKind,
    /// What holds while the field has no value.
    pub default: FormValue,
}

#[derive(Debug, Serialize, TS)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum FieldKind {
    Text,
    Expression,
    Column,
    Number,
    Flag,
    Json,
    Word { words: Vec<String> },
    List { item: Box<FieldKind> },
    Record { fields: Vec<FormField> },
}

impl Project {
    pub fn form(&self, query: &FormQuery, observer: &dyn Observer) -> Result<Form, Error> {
        match query {
            FormQuery::Operation { at, operation, column } => {
                let declaration = declaration_named(operation)?;
                let (open, view) = self.seen_at(*at, observer)?;
                let columns = open.table().columns().to_vec();
                let step = first_values(declaration, column, &columns);
                let mut form = Form::of(declaration, &step, columns);
                form.scope = scope_of(declaration, &open, view.scope(None)?, observer)?;
                Ok(form)
            }
            FormQuery::Step { id } => {
                let place = self.document.position(*id)?;
                let operation = &self.document.steps[place].operation;
                let Some(declaration) = operation.declaration() else {
                    return Err(Error::refused(
                        "this step has no form, so it can only be turned off or removed",
                    ));
                };
                Ok(Form::of(declaration, operation.json(), self.columns_before(place, observer)?))
            }
        }
    }
}

impl Form {
    fn of(declaration: &Declaration, step: &Value, columns: Vec<String>) -> Form {
        Form {
            operation: declaration.name.into(),
            title: title_of(declaration.name),
            about: summary(declaration.record).replace('`', ""),
            scope: None,
            columns,
            fields: fields_of(declaration.record),
            values: read_fields(step, declaration.record),
        }
    }
}

/// With no facet, a step that takes facets applies to every row, which a removal of rows must not do unannounced.
fn scope_of(
    declaration: &Declaration,
    table: &OpenTable,
    facets: Facets,
    observer: &dyn Observer,
) -> Result<Option<String>, Error> {
    let takes_facets = declaration.record.keys.iter().any(|key| key.name == FACETS_KEY);
    let all_rows = counted(table.table().rows(), "row");
    Ok(match (takes_facets, facets.facets.is_empty()) {
        (true, true) => Some(format!("No facet chooses any rows here, so it applies to all {all_rows}.")),
        (true, false) => {
            let chosen = table.chosen_rows(facets, observer)?.len();
            Some(format!("It applies to the rows that the facets choose: {chosen} of {all_rows}."))
        }
        (false, false) => Some("It applies to all the rows, whichever the facets choose.".into()),
        (false, true) => None,
    })
}

fn fields_of(record: &Record) -> Vec<FormField> {
    let mut fields = Vec::new();
    for key in record.keys.iter().filter(|key| key.name != FACETS_KEY) {
        fields.push(FormField {
            name: key.name.into(),
            title: title_of(key.name),
            about: key.description().replace('`', ""),
            kind: kind_of(key.shape),
            default: FormValue::of(&(key.default)().unwrap_or_default(), key.shape),
        });
    }
    fields
}

fn kind_of(shape: Shape) -> FieldKind {
    match shape {
        Shape::Text | Shape::NewColumn | Shape::Scalar => FieldKind::Text,
        Shape::Expression => FieldKind::Expression,
        Shape::Column => FieldKind::Column,
        Shape::Integer | Shape::Number => FieldKind::Number,
        Shape::Flag => FieldKind::Flag,
        Shape::OneOf(_) | Shape::Any => FieldKind::Json,
        Shape::Word(words) => FieldKind::Word { words: words.iter().map(|&word| word.to_owned()).collect() },
        Shape::List(item) => FieldKind::List { item: Box::new(kind_of(*item)) },
        Shape::Record(record) => FieldKind::Record { fields: fields_of(record) },
    }
}

/// What a form starts with when it is opened from the menu of `column`.
fn first_values(declaration: &Declaration, column: &str, columns: &[String]) -> Value {
    let mut step = json!({});
    // The column goes into the first field that needs one.
    let mut unplaced = Some(column);
    for key in declaration.record.keys {
        step[key.name] = match (key.name, key.shape) {
            ("keyColumnName", Shape::Column) if unplaced.is_none() => json!(columns.first()),
            ("columnNames", _) if declaration.name.ends_with("reorder") => json!(columns),
            ("columnInsertIndex", _) => place_after(column, columns).into(),
            ("sorting", _) => json!({"criteria": [{"column": column, "valueType": "string"}]}),
            ("mode", Shape::Word(words)) => words[0].into(),
            ("starred" | "flagged", _) => true.into(),
            (_, Shape::Column) if (key.default)().is_none() => json!(unplaced.take()),
            (_, Shape::List(Shape::Column)) => json!(Vec::from_iter(unplaced.take())),
            (_, Shape::Expression) => "value".into(),
            _ => continue,
        };
    }
    step
}
