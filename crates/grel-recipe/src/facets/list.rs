//! The list facet: rows whose result is one of the chosen values.

use foldhash::HashSet;
use grel_eval::Value;
use grel_value::internal::{Arena, Fault, Val};

use super::{Facet, Plain, Test, any_item};
use crate::json::{Json, Parsed};
use crate::report::TroubleKind;

pub(super) fn read(facet: Json<'_>) -> Parsed<Option<Facet>> {
    let mut choices = Choices {
        blank: facet.flag("selectBlank")?,
        error: facet.flag("selectError")?,
        ..Choices::default()
    };
    let chosen = facet.each("selection", |choice| choice.field("v")?.cell("v", "t"))?;
    if chosen.is_empty() && !choices.blank && !choices.error {
        return Ok(None);
    }
    for choice in chosen {
        match choice {
            Value::Text(text) => _ = choices.texts.insert(text),
            Value::Int(number) => choices.numbers.push(number as f64),
            Value::Float(number) => choices.numbers.push(number),
            Value::Bool(flag) => choices.booleans[usize::from(flag)] = true,
            _ => {}
        }
    }
    let is_inverted = facet.flag("invert")?;
    Ok(Some(Facet::Plain(Plain {
        is_inverted,
        needs_every_row: is_inverted,
        ..Plain::read(facet, choices)?
    })))
}

/// A choice has a type: the text "1" is not the number 1, and a date matches nothing.
#[derive(Default)]
struct Choices {
    texts: HashSet<String>,
    numbers: Vec<f64>,
    booleans: [bool; 2],
    blank: bool,
    error: bool,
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
        (result.is_error() && !self.error).then_some(TroubleKind::ConditionError)
    }
}
