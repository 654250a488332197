//! Removing, renaming and moving columns. These change only the plan, and cost nothing on the path of a row.

use std::sync::Arc;

use foldhash::HashSet;

use crate::plan::{IfMissing, Operation, Planner};
use crate::steps::json::Parsed;
use crate::steps::{Column, NewColumn};

operation! {
    /// Removes a column.
    pub struct Remove: "core/column-removal" {
        /// The column to remove.
        "columnName" column: Column,
    }
    example: r#"{"columnName": "b"}"#, "a,b\n1,2\n" => "a\n1\n"
}

impl Operation for Remove {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        remove(plan, std::slice::from_ref(&self.column), IfMissing::Fail)
    }
}

operation! {
    /// Removes several columns.
    pub struct RemoveSeveral: "core/column-multi-removal" {
        /// The columns to remove. One that is not there is a warning.
        "columnNames" columns: Arc<[Column]>,
    }
    example: r#"{"columnNames": ["a", "c"]}"#, "a,b,c\n1,2,3\n" => "b\n2\n"
}

impl Operation for RemoveSeveral {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        remove(plan, &self.columns, IfMissing::Warn("there is nothing to remove"))
    }
}

fn remove(plan: &mut Planner<'_>, names: &[Column], if_missing: IfMissing) -> Parsed<()> {
    let slots: HashSet<usize> = names.iter().filter_map(|name| plan.find(name, if_missing)).collect();
    plan.edit_columns(|columns| columns.retain(|(_, slot)| !slots.contains(slot)));
    Ok(())
}

operation! {
    /// Gives a column another name.
    pub struct Rename: "core/column-rename" {
        /// The column to rename.
        "oldColumnName" old: Column,
        /// Its new name.
        "newColumnName" new: NewColumn,
    }
    example: r#"{"oldColumnName": "town", "newColumnName": "city"}"#, "town\nOslo\n" => "city\nOslo\n"
}

impl Operation for Rename {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        plan.column(&self.old);
        if self.old.text != self.new.text && plan.check_free(&self.new) {
            let position = plan.position(&self.old);
            plan.edit_columns(|columns| columns[position].0.clone_from(&self.new.text));
        }
        Ok(())
    }
}

operation! {
    /// Keeps only the listed columns, in that order.
    pub struct Reorder: "core/column-reorder" {
        /// The columns to keep. One that is not there is a warning.
        "columnNames" columns: Arc<[Column]>,
        /// Whether the columns that are not listed stay too, after the listed ones.
        "isPureReorder" keeps_others: Option<bool> = None,
    }
    example: r#"{"columnNames": ["c", "a"]}"#, "a,b,c\n1,2,3\n" => "c,a\n3,1\n"
}

impl Operation for Reorder {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        let mut ordered = Vec::new();
        let mut listed = HashSet::default();
        for name in self.columns.iter() {
            if !listed.insert(&name.text) {
                continue;
            }
            if let Some(slot) = plan.find(name, IfMissing::Warn("it is left out of the new order")) {
                ordered.push((name.text.clone(), slot));
            }
        }
        plan.edit_columns(|columns| {
            if self.keeps_others == Some(true) {
                let placed: HashSet<usize> = ordered.iter().map(|&(_, slot)| slot).collect();
                ordered.extend(columns.drain(..).filter(|(_, slot)| !placed.contains(slot)));
            }
            *columns = ordered;
        });
        Ok(())
    }
}

operation! {
    /// Moves a column to a place.
    pub struct Move: "core/column-move" {
        /// The column to move.
        "columnName" column: Column,
        /// Its new place, counted from 0.
        "index" index: usize,
    }
    example: r#"{"columnName": "a", "index": 1}"#, "a,b,c\n1,2,3\n" => "b,a,c\n2,1,3\n"
}

impl Operation for Move {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        plan.column(&self.column);
        let to = plan.place(self.index, plan.columns().len() - 1, &self.column);
        shift(plan, &self.column, |_| to)
    }
}

/// Declares a move whose new place follows from the old one.
macro_rules! shift {
    (#[doc = $about:literal] $name:ident: $op:literal, $to:expr, $after:literal) => {
        operation! {
            #[doc = $about]
            pub struct $name: $op {
                /// The column to move.
                "columnName" column: Column,
            }
            example: r#"{"columnName": "c"}"#, "a,b,c,d,e\n1,2,3,4,5\n" => $after
        }

        impl Operation for $name {
            fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
                shift(plan, &self.column, $to)
            }
        }
    };
}

shift! {
    /// Moves a column one place to the left.
    MoveLeft: "core/column-move-left", |from| from.saturating_sub(1), "a,c,b,d,e\n1,3,2,4,5\n"
}
shift! {
    /// Moves a column one place to the right.
    MoveRight: "core/column-move-right", |from| from + 1, "a,b,d,c,e\n1,2,4,3,5\n"
}
shift! {
    /// Makes a column the first.
    MoveFirst: "core/column-move-first", |_| 0, "c,a,b,d,e\n3,1,2,4,5\n"
}
shift! {
    /// Makes a column the last.
    MoveLast: "core/column-move-last", |_| usize::MAX, "a,b,d,e,c\n1,2,4,5,3\n"
}

fn shift(plan: &mut Planner<'_>, name: &Column, to: impl Fn(usize) -> usize) -> Parsed<()> {
    let from = plan.position(name);
    plan.edit_columns(|columns| {
        let column = columns.remove(from);
        columns.insert(to(from).min(columns.len()), column);
    });
    Ok(())
}
