//! What each name means: scopes, shadowing, functions and columns.

use foldhash::HashMap;
use grel_value::internal::with_stack;
use la_arena::ArenaMap;

use crate::body::{Body, Expr, ExprId};
use crate::catalogue::{Callee, Catalogue};

/// The meaning of each expression that is, or spells out, a known name.
#[derive(Debug, Default, PartialEq)]
pub struct Resolution {
    meanings: ArenaMap<ExprId, Meaning>,
    callees: ArenaMap<ExprId, Callee>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// Bound by a control, at this [`Expr::Binder`].
    Local(ExprId),
    /// The host's variable at this place in the catalogue.
    Host(usize),
    /// A built-in variable, or a path to the same thing, such as `row.cells` or `cell.value`.
    BuiltIn(Variable),
    /// `row.record`
    Record,
    /// `row.record.cells`
    RecordCells,
    /// `cells.name`, in any spelling.
    Column(String),
    /// `row.record.cells.name`
    RecordColumn(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variable {
    Value,
    Cell,
    Cells,
    Row,
    RowIndex,
    ColumnName,
    True,
    False,
    Pi,
}

impl Variable {
    /// Each with its name and what it is.
    pub const ALL: [(Variable, &'static str, &'static str); 9] = [
        (Variable::Value, "value", "The value of the current cell, or null."),
        (Variable::Cell, "cell", "The current cell, with the fields `value`, `recon` and `errorMessage`."),
        (Variable::Cells, "cells", "The cells of the row, by column name: `cells[\"First name\"].value`."),
        (
            Variable::Row,
            "row",
            "The row, with the fields `index`, `cells`, `columnNames`, `starred`, `flagged` and `record`.",
        ),
        (Variable::RowIndex, "rowIndex", "The place of the row, counting from 0."),
        (Variable::ColumnName, "columnName", "The name of the current column."),
        (Variable::True, "true", "The boolean."),
        (Variable::False, "false", "The boolean."),
        (Variable::Pi, "PI", "The number π."),
    ];
}

impl Resolution {
    pub(crate) fn of(body: &Body, catalogue: &Catalogue) -> Resolution {
        let mut resolver =
            Resolver { body, catalogue, scope: HashMap::default(), resolution: Resolution::default() };
        resolver.visit(body.root);
        resolver.resolution
    }

    pub fn meaning(&self, id: ExprId) -> Option<&Meaning> {
        self.meanings.get(id)
    }

    /// The function that a call names.
    pub fn callee(&self, id: ExprId) -> Option<Callee> {
        self.callees.get(id).copied()
    }
}

struct Resolver<'a> {
    body: &'a Body,
    catalogue: &'a Catalogue,
    /// The binders of each name, innermost last.
    scope: HashMap<&'a str, Vec<ExprId>>,
    resolution: Resolution,
}

impl<'a> Resolver<'a> {
    fn visit(&mut self, id: ExprId) {
        let body = self.body;
        // Binders reach only the argument straight after them.
        let mut binders = Vec::new();
        for &child in body[id].children() {
            if let Expr::Binder(name) = &body[child] {
                binders.push((name.as_str(), child));
                continue;
            }
            binders.iter().for_each(|&(name, binder)| self.scope.entry(name).or_default().push(binder));
            with_stack(|| self.visit(child));
            binders.drain(..).for_each(|(name, _)| _ = self.scope.get_mut(name).and_then(Vec::pop));
        }
        if let Expr::Call { name, .. } = &body[id]
            && let Some(callee) = self.catalogue.function(name)
        {
            self.resolution.callees.insert(id, callee);
        }
        let meaning = match &body[id] {
            Expr::Variable(name) => self.variable(name),
            _ if matches!(self.resolution.callee(id), Some(Callee::Host(_))) => None,
            _ => body.member(id).and_then(|(object, name)| member(self.resolution.meaning(object)?, name)),
        };
        if let Some(meaning) = meaning {
            self.resolution.meanings.insert(id, meaning);
        }
    }

    fn variable(&self, name: &str) -> Option<Meaning> {
        let local = self.scope.get(name).and_then(|binders| binders.last()).copied().map(Meaning::Local);
        let host =
            || self.catalogue.variables().iter().position(|variable| variable == name).map(Meaning::Host);
        let built_in =
            || Variable::ALL.iter().find(|entry| entry.1 == name).map(|entry| Meaning::BuiltIn(entry.0));
        local.or_else(host).or_else(built_in)
    }
}

fn member(object: &Meaning, name: &str) -> Option<Meaning> {
    Some(match (object, name) {
        (Meaning::BuiltIn(Variable::Cell), "value") => Meaning::BuiltIn(Variable::Value),
        (Meaning::BuiltIn(Variable::Row), "cells") => Meaning::BuiltIn(Variable::Cells),
        (Meaning::BuiltIn(Variable::Row), "index") => Meaning::BuiltIn(Variable::RowIndex),
        (Meaning::BuiltIn(Variable::Row), "record") => Meaning::Record,
        (Meaning::Record, "cells") => Meaning::RecordCells,
        (Meaning::BuiltIn(Variable::Cells), _) => Meaning::Column(name.to_owned()),
        (Meaning::RecordCells, _) => Meaning::RecordColumn(name.to_owned()),
        _ => return None,
    })
}
