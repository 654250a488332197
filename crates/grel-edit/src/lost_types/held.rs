//! What the columns may hold after a recipe's steps, if its input was all text.

use std::collections::BTreeMap;

use grel_eval::Value as Cell;
use grel_eval::internal::standard_catalogue;
use grel_hir::internal::{Database, Document, Types};
use grel_value::internal::Type;
use serde_json::Value;

/// The types that a CSV file turns into text.
const NOT_TEXT: Type = Type::NUMBER.or(Type::DATE).or(Type::BOOLEAN);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Certainty {
    Never,
    Perhaps,
    Surely,
}

/// What a column may hold that a CSV file does not keep.
#[derive(Clone, Copy)]
pub(super) struct Held {
    pub(super) types: Type,
    /// Whether it has empty text, which comes back from the file as null.
    pub(super) empty_text: Certainty,
}

impl Held {
    const PLAIN: Held = Held { types: Type::NOTHING, empty_text: Certainty::Never };
    const ANY_TEXT: Held = Held { types: Type::NOTHING, empty_text: Certainty::Perhaps };

    fn or(self, other: Held) -> Held {
        Held { types: self.types.or(other.types), empty_text: self.empty_text.max(other.empty_text) }
    }

    pub(super) fn describe(self) -> String {
        let mut names = Vec::new();
        for (kind, name) in [(Type::NUMBER, "numbers"), (Type::DATE, "dates"), (Type::BOOLEAN, "booleans")] {
            if self.types.may_be(kind) {
                names.push(name);
            }
        }
        if self.empty_text == Certainty::Surely {
            names.push("empty text");
        }
        names.join(" or ")
    }
}

pub(super) struct HeldByColumn {
    named: BTreeMap<String, Held>,
    /// For `name 1`, `name 2` and so on.
    numbered: BTreeMap<String, Held>,
    /// For all other columns, since a pivot takes the names of its new ones from the rows.
    others: Held,
}

pub(super) fn operation_of(step: &Value) -> &str {
    step["op"].as_str().unwrap_or_default().trim_start_matches("core/")
}

impl HeldByColumn {
    pub(super) fn after(steps: &[Value]) -> HeldByColumn {
        let mut held =
            HeldByColumn { named: BTreeMap::new(), numbered: BTreeMap::new(), others: Held::PLAIN };
        for step in steps {
            held.follow(step);
        }
        held
    }

    pub(super) fn get(&self, column: &str) -> Held {
        if let Some(&held) = self.named.get(column) {
            return held;
        }
        match column.rsplit_once(' ') {
            Some((stem, number)) if number.parse::<u32>().is_ok() && self.numbered.contains_key(stem) => {
                self.numbered[stem]
            }
            _ => self.others,
        }
    }

    fn set(&mut self, column: &str, held: Held) {
        self.named.insert(column.to_owned(), held);
    }

    fn in_any_column(&self) -> Held {
        self.named.values().chain(self.numbered.values()).copied().fold(self.others, Held::or)
    }

    fn follow(&mut self, step: &Value) {
        let text = |key: &str| step[key].as_str().unwrap_or_default();
        let column = text("columnName");
        match operation_of(step) {
            "text-transform" => {
                let mut held = self.result(text("expression"), column);
                if leaves_some_cells(step) {
                    held = held.or(self.get(column));
                }
                self.set(column, held);
            }
            "column-addition" => {
                self.set(text("newColumnName"), self.result(text("expression"), text("baseColumnName")));
            }
            "column-rename" => self.set(text("newColumnName"), self.get(text("oldColumnName"))),
            "column-removal" => _ = self.named.remove(column),
            "column-split" => {
                let types = if step["guessCellType"] == true { Type::NUMBER } else { Type::NOTHING };
                self.numbered.insert(column.to_owned(), Held { types, ..Held::ANY_TEXT });
            }
            "multivalued-cell-split" | "multivalued-cell-join" | "mass-edit" => {
                self.set(column, self.get(column).or(Held::ANY_TEXT));
            }
            "transpose-rows-into-columns" => _ = self.numbered.insert(column.to_owned(), self.get(column)),
            "transpose-columns-into-rows" => self.set(text("valueColumnName"), self.in_any_column()),
            "key-value-columnize" => self.others = self.others.or(self.get(text("valueColumnName"))),
            _ => {}
        }
    }

    /// What an expression may give, with `column` as its `value`.
    fn result(&self, expression: &str, column: &str) -> Held {
        if expression.starts_with("jython:") {
            return Held { types: Type::NUMBER.or(Type::DATE), ..Held::ANY_TEXT };
        }
        let database = Database::default();
        let document = Document::create(&database, expression, standard_catalogue(), None);
        let reads = document.reads(&database);
        let mut read = if reads.value { self.get(column) } else { Held::PLAIN };
        for name in &reads.columns {
            read = read.or(self.get(name));
        }
        if reads.any_column {
            read = read.or(self.in_any_column());
        }

        let analysis = document.analysis(&database);
        let cells = read.types.or(Type::TEXT).or(Type::NULL);
        let types = Types::infer_for_cells(analysis.body, analysis.resolution, analysis.catalogue, cells);
        let result = types.of(analysis.body.root);
        let empty_text = if !result.may_be(Type::TEXT) {
            Certainty::Never
        } else if evaluate(expression, Cell::Null) == Some("".into()) {
            Certainty::Surely
        } else {
            Certainty::Perhaps
        };
        Held { types: result.without(Type::ANY.without(NOT_TEXT)), empty_text }
    }
}

/// Whether a transform leaves some cells as they were: those that its facets leave out, or on which it fails.
fn leaves_some_cells(step: &Value) -> bool {
    let has_facets = step["engineConfig"]["facets"].as_array().is_some_and(|facets| !facets.is_empty());
    let keeps_failed = matches!(step["onError"].as_str(), None | Some("keep-original"));
    let result = evaluate(step["expression"].as_str().unwrap_or_default(), Cell::Int(1));
    has_facets || keeps_failed && matches!(result, None | Some(Cell::Error(_)))
}

fn evaluate(expression: &str, value: Cell) -> Option<Cell> {
    Some(grel_eval::compile(expression).ok()?.eval(&value))
}
