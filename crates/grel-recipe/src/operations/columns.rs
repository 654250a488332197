//! Removing, renaming and moving columns. These change only the plan, and cost nothing on the path of a row.

use foldhash::HashSet;

use super::Operation;
use crate::error::Error;
use crate::json::{Json, Parsed, Text};
use crate::plan::{Need, Planner};

pub(super) fn read_removal(json: Json<'_>) -> Parsed<Box<dyn Operation>> {
    Ok(Box::new(Edit::Remove(vec![json.name("columnName")?], Need::Required)))
}

pub(super) fn read_multi_removal(json: Json<'_>) -> Parsed<Box<dyn Operation>> {
    Ok(Box::new(Edit::Remove(
        json.field("columnNames")?.list(Json::text)?,
        Need::Wanted("there is nothing to remove"),
    )))
}

pub(super) fn read_rename(json: Json<'_>) -> Parsed<Box<dyn Operation>> {
    Ok(Box::new(Edit::Rename(json.name("oldColumnName")?, json.name("newColumnName")?)))
}

pub(super) fn read_reorder(json: Json<'_>) -> Parsed<Box<dyn Operation>> {
    Ok(Box::new(Edit::Reorder(json.field("columnNames")?.list(Json::text)?)))
}

pub(super) fn read_move(json: Json<'_>, to: To) -> Parsed<Box<dyn Operation>> {
    Ok(Box::new(Edit::Move(json.name("columnName")?, to)))
}

#[derive(Clone, Copy)]
pub(super) enum To {
    Index(usize),
    Left,
    Right,
    Last,
}

enum Edit {
    Remove(Vec<Text>, Need),
    Rename(Text, Text),
    /// Columns that are not listed go.
    Reorder(Vec<Text>),
    Move(Text, To),
}

impl Operation for Edit {
    fn plan(&self, plan: &mut Planner<'_>) -> Result<(), Error> {
        match self {
            Edit::Remove(names, need) => {
                let slots: HashSet<usize> = names.iter().filter_map(|name| plan.find(name, *need)).collect();
                plan.edit_columns(|columns| columns.retain(|(_, slot)| !slots.contains(slot)));
            }
            Edit::Rename(old, new) => {
                let position = plan.position(old);
                if old.text != new.text && plan.check_free(new) {
                    plan.edit_columns(|columns| columns[position].0.clone_from(&new.text));
                }
            }
            Edit::Reorder(names) => {
                let mut seen = HashSet::default();
                let found = |name: &Text| {
                    Some((
                        name.text.clone(),
                        plan.find(name, Need::Wanted("it is left out of the new order"))?,
                    ))
                };
                let listed = names.iter().filter(|name| seen.insert(&name.text)).filter_map(found).collect();
                plan.edit_columns(|columns| *columns = listed);
            }
            Edit::Move(name, to) => {
                let (from, last) = (plan.position(name), plan.columns().len() - 1);
                let to = match *to {
                    To::Index(index) => plan.place(index, last, name),
                    To::Left => from.saturating_sub(1),
                    To::Right => last.min(from + 1),
                    To::Last => last,
                };
                plan.edit_columns(|columns| {
                    let column = columns.remove(from);
                    columns.insert(to, column);
                });
            }
        }
        Ok(())
    }
}
