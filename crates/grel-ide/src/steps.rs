//! Completion and hover in a recipe outside its expressions: operations, keys, and what a key takes.

use std::sync::Arc;

use grel_pipeline::plan::{Header, Request, Summary};
use grel_pipeline::steps::{self, Declaration, Key, OPERATIONS, Record, Shape};

use crate::completion::{Completion, CompletionKind, Completions, keep_matches};
use crate::file::{Context, File, is_an_operation};
use crate::hover::Hover;
use crate::operations;
use crate::outline::{Node, Outline, Slot, unquoted};

const OP: Key = Key {
    name: "op",
    about: "The operation. It decides the other keys.",
    shape: Shape::Text,
    default: || None,
};
const TYPE: Key =
    Key { name: "type", about: "The kind. It decides the other keys.", shape: Shape::Text, default: || None };
const DESCRIPTION: Key = Key {
    name: "description",
    about: "The step's label in OpenRefine's history.",
    shape: Shape::Text,
    default: || Some(serde_json::Value::Null),
};

/// What belongs at a position.
enum Wanted {
    Key(Vec<&'static Key>),
    Operation,
    Kind(&'static [(&'static str, Shape)]),
    /// The key's value, or an item of it.
    Value(&'static Key, Shape),
}

impl File {
    pub(crate) fn step_completions(&self, offset: usize) -> Option<Completions> {
        let (outline, wanted) = self.wanted(offset)?;
        let spot = &outline.spot;
        let node = &outline.nodes[outline.spot.node];
        let is_quoted = self.text()[spot.span.clone()].starts_with('"');
        let span = spot.span.start + usize::from(is_quoted)..spot.span.end;
        if offset < span.start {
            return None;
        }
        let colon = if spot.slot == Slot::Key && !spot.has_colon { ": " } else { "" };
        let item = |kind, label: &str, about: &'static str| Completion {
            text: format!("{}{colon}", &serde_json::Value::from(label).to_string()[usize::from(is_quoted)..]),
            about: about.trim(),
            ..Completion::plain(kind, label)
        };
        let word = |label, about| item(CompletionKind::Word, label, about);
        let mut items: Vec<Completion> = match wanted {
            Wanted::Key(mut keys) => {
                keys.retain(|key| !node.has(key.name));
                keys.sort_by_key(|key| (key.default)().is_some());
                let detail = |key| crate::markdown::plain(&operations::terms(key));
                let key = |key| Completion {
                    detail: detail(key),
                    ..item(CompletionKind::Field, key.name, key.about)
                };
                keys.into_iter().map(key).collect()
            }
            Wanted::Operation => {
                OPERATIONS.iter().map(|known| word(known.name, known.record.about)).collect()
            }
            Wanted::Kind(kinds) => {
                let about = |shape: Shape| shape.record(None).map_or("", |record| record.about);
                kinds.iter().map(|&(name, shape)| word(name, about(shape))).collect()
            }
            Wanted::Value(key, Shape::Word(words)) => {
                words.iter().map(|name| word(name, key.about)).collect()
            }
            Wanted::Value(_, Shape::Flag) if !is_quoted => {
                ["true", "false"].map(|flag| Completion::plain(CompletionKind::Word, flag)).into()
            }
            Wanted::Value(_, Shape::Column) => {
                let column = |name: &String| Completion {
                    detail: "column".into(),
                    ..item(CompletionKind::Column, name, "")
                };
                self.columns_before(&outline).iter().map(column).collect()
            }
            Wanted::Value(..) => return None,
        };
        keep_matches(&mut items, &unquoted(&self.text()[spot.span.start..offset]));
        (!items.is_empty()).then_some(Completions { span, items })
    }

    pub(crate) fn step_hover(&self, offset: usize) -> Option<Hover> {
        let (Outline { spot, .. }, wanted) = self.wanted(offset)?;
        let word = unquoted(&self.text()[spot.span.clone()]);
        let of_key =
            |key: &Key| format!("`{}` ({})\n\n{}\n", key.name, operations::terms(key), key.description());
        let markdown = match wanted {
            Wanted::Key(keys) => of_key(keys.iter().find(|key| key.name == word)?),
            Wanted::Operation => operations::markdown(Declaration::named(&word)?),
            Wanted::Kind(kinds) => operations::outline(Shape::OneOf(kinds).record(Some(&word))?),
            Wanted::Value(key, Shape::Word(_)) if !word.is_empty() => of_key(key),
            Wanted::Value(..) => return None,
        };
        Some(Hover { span: spot.span, markdown })
    }

    fn wanted(&self, offset: usize) -> Option<(Outline, Wanted)> {
        let outline = Outline::new(self.json()?, offset)?;
        let path = outline.path();
        let wanted = wanted(&path[step_in(&path)?..], &outline.spot.slot)?;
        let steps = &outline.nodes;
        // Until an operation is named, this may be any JSON, unless the `op` being typed is all that it has.
        let is_first =
            matches!(wanted, Wanted::Operation) && steps.iter().flat_map(|node| &node.members).count() == 1;
        let is_recipe =
            self.is_grel() || is_first || steps.iter().filter_map(|node| node.get("op")).any(is_an_operation);
        is_recipe.then_some((outline, wanted))
    }

    /// The columns that the step at the position starts with. Each earlier step is read alone, since any may be broken.
    fn columns_before(&self, outline: &Outline) -> Vec<String> {
        let Context { header: Some(names), table_name, options } = &*self.context else { return Vec::new() };
        let path = outline.path();
        let Some(step) = step_in(&path) else { return Vec::new() };
        let entry = path[step - usize::from(path[step].key.as_deref() == Some("operation"))];
        let earlier = outline
            .nodes
            .iter()
            .filter(|node| node.parent == entry.parent && node.span.start < entry.span.start);
        let steps: Vec<_> = earlier
            .flat_map(|node| steps::parse(&self.text()[node.span.clone()]).unwrap_or_default())
            .collect();
        let blank = Arc::<Summary>::default();
        let request = Request { steps: &steps, options, summarise: &|_| blank.clone() };
        let header = Header::new(names, table_name.clone(), &request.required_columns(), &options.renames);
        request.plan(Some(&header), &[]).columns.names().to_vec()
    }
}

/// Which of these nodes is the step, inside whatever wraps it.
fn step_in(path: &[&Node]) -> Option<usize> {
    let wraps = |inner: &&Node| {
        matches!(inner.key.as_deref(), Some("operations" | "entries" | "steps" | "operation"))
    };
    (0..path.len()).find(|&depth| !path[depth].is_list && !path.get(depth + 1).is_some_and(wraps))
}

/// Follows the declarations from a step to the last of the nodes inside it.
fn wanted(path: &[&Node], slot: &Slot) -> Option<Wanted> {
    let (step, inner) = path.split_first()?;
    let key_of =
        |record: Option<&'static Record>, name: &str| record?.keys.iter().find(|key| key.name == name);
    let mut record = step.get("op").and_then(Declaration::named).map(|operation| operation.record);
    let mut place: Option<(&'static Key, Shape)> = None;
    for node in inner {
        let (key, shape) = match (&node.key, place) {
            (Some(name), _) => key_of(record, name).map(|key| (key, key.shape))?,
            (None, Some((key, Shape::List(item)))) => (key, *item),
            (None, _) => return None,
        };
        record = shape.record(node.get("type"));
        place = Some((key, shape));
    }
    let keys = |own: &[&'static Key]| {
        own.iter().copied().chain(record.into_iter().flat_map(|record| record.keys)).collect()
    };
    Some(match (slot, place) {
        (Slot::Key, None) => Wanted::Key([keys(&[&OP]), vec![&DESCRIPTION]].concat()),
        (Slot::Key, Some((_, Shape::OneOf(_)))) => Wanted::Key(keys(&[&TYPE])),
        (Slot::Key, Some(_)) => Wanted::Key(keys(&[])),
        (Slot::Value(name), None) if name == OP.name => Wanted::Operation,
        (Slot::Value(name), Some((_, Shape::OneOf(kinds)))) if name == TYPE.name => Wanted::Kind(kinds),
        (Slot::Value(name), _) => key_of(record, name).map(|key| Wanted::Value(key, key.shape))?,
        (Slot::Item, Some((key, Shape::List(item)))) => Wanted::Value(key, *item),
        (Slot::Item, _) => return None,
    })
}
