//! What an expression reads of its table, so that a host can prepare no more than that.

use std::collections::BTreeSet;

use grel_value::internal::Purity;
use la_arena::ArenaMap;

use crate::body::{Body, ExprId};
use crate::catalogue::Catalogue;
use crate::resolve::{Meaning, Resolution, Variable};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reads {
    /// The columns that it names.
    pub columns: BTreeSet<String>,
    /// Whether it may read columns that it does not name, as `cells[name]` does.
    pub any_column: bool,
    /// Whether it reads the current cell.
    pub value: bool,
    pub column_names: bool,
    pub row_index: bool,
    /// The star or the flag.
    pub marks: bool,
    pub record: bool,
    /// Whether it asks a cell of this row for its reconciliation.
    pub recon: bool,
    /// The calls of `cross` and `facetCount`.
    pub tables: Vec<TableCall>,
    /// Whether two evaluations on one row may differ.
    pub varies: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableCall {
    pub function: &'static str,
    /// The arguments after the first, each if it is a text literal.
    pub arguments: Vec<Option<String>>,
}

impl Reads {
    pub(crate) fn of(body: &Body, resolution: &Resolution, catalogue: &Catalogue) -> Reads {
        // The field that is read of each expression. One with no entry is used whole.
        let fields: ArenaMap<ExprId, &str> = body.iter().filter_map(|(id, _)| body.member(id)).collect();
        let mut reads = Reads::default();
        for (id, expr) in body.iter() {
            if let Some(meaning) = resolution.meaning(id) {
                reads.add(meaning, fields.get(id).copied());
            }
            match resolution.callee(id).map(|callee| catalogue.signature(callee)) {
                Some(Some(signature)) if signature.purity == Purity::ReadsTables => {
                    let arguments =
                        expr.children().iter().skip(1).map(|&arg| body.text(arg).map(str::to_owned));
                    reads.tables.push(TableCall { function: signature.name, arguments: arguments.collect() });
                }
                Some(signature) => {
                    reads.varies |= signature.is_none_or(|signature| signature.purity == Purity::Varies)
                }
                None => {}
            }
        }
        reads
    }

    fn add(&mut self, meaning: &Meaning, field: Option<&str>) {
        self.recon |= field == Some("recon")
            && matches!(meaning, Meaning::Column(_) | Meaning::BuiltIn(Variable::Cell));
        match (meaning, field) {
            (Meaning::Column(name) | Meaning::RecordColumn(name), _) => _ = self.columns.insert(name.clone()),
            (Meaning::BuiltIn(Variable::Value | Variable::Cell), _) => self.value = true,
            (Meaning::BuiltIn(Variable::RowIndex), _) => self.row_index = true,
            (Meaning::BuiltIn(Variable::Row), Some("starred" | "flagged")) => self.marks = true,
            (Meaning::BuiltIn(Variable::Row), Some("columnNames")) => self.column_names = true,
            (Meaning::BuiltIn(Variable::Row), None) => {
                self.any_column = true;
                self.column_names = true;
                self.row_index = true;
                self.marks = true;
                self.record = true;
            }
            (Meaning::BuiltIn(Variable::Cells) | Meaning::RecordCells, None) => self.any_column = true,
            (Meaning::Record, _) => {
                (self.record, self.any_column) = (true, self.any_column || field.is_none())
            }
            (Meaning::Host(_), _) => self.varies = true,
            _ => {}
        }
    }

    /// Whether it needs more of the row than the current cell.
    pub fn needs_row(&self) -> bool {
        !self.columns.is_empty()
            || self.any_column
            || self.column_names
            || self.row_index
            || self.marks
            || self.record
    }
}
