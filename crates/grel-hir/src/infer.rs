//! What kinds of value each expression may give. It errs on the wide side, so that lints can trust a "never".
//!
//! A mistake that a lint reports, such as an unknown name, has the type [`Type::ANY`]: one warning is enough.

use grel_syntax::ast::{LiteralValue, Operator};
use grel_value::internal::{Signature, Type};
use la_arena::ArenaMap;

use crate::body::{Body, Expr, ExprId};
use crate::catalogue::Catalogue;
use crate::controls::Control;
use crate::fields::{CELL, IN_JSON, RECORD_COLUMN, field_type};
use crate::resolve::{Meaning, Resolution, Variable};

/// The type of each expression, and of each name that a control binds.
#[derive(Debug, PartialEq)]
pub struct Types(ArenaMap<ExprId, Type>);

impl Types {
    pub(crate) fn infer(body: &Body, resolution: &Resolution, catalogue: &Catalogue) -> Types {
        Types::infer_for_cells(body, resolution, catalogue, Type::SCALAR)
    }

    /// The types where every cell's value is known to be of the type `cells`.
    pub fn infer_for_cells(
        body: &Body,
        resolution: &Resolution,
        catalogue: &Catalogue,
        cells: Type,
    ) -> Types {
        let mut types = Types(ArenaMap::default());
        // A subject comes before its binder, and a binder before its uses, so one pass is enough.
        for (id, expr) in body.iter() {
            let inferred = match expr {
                Expr::Broken(_) => Type::ANY,
                Expr::Literal(literal) => literal_type(literal),
                Expr::Variable(_) => match resolution.meaning(id) {
                    Some(&Meaning::Local(binder)) => types.of(binder),
                    Some(&Meaning::BuiltIn(variable)) => variable_type(variable),
                    _ => Type::ANY,
                },
                Expr::Binder(_) => types.binder(body, id),
                Expr::Array(items) => Type::array_of(types.union(items)),
                Expr::Field { object, name } => field_type(types.of(*object), name),
                Expr::Index(args) => types.get(body, args),
                Expr::Call { args, .. } => {
                    let signature = resolution.callee(id).and_then(|callee| catalogue.signature(callee));
                    signature.map_or(Type::ANY, |signature| types.call(body, signature, args))
                }
                Expr::Control { control, args } => types.control(*control, args),
                Expr::Binary { operator, operands: [left, right] } => {
                    operation(*operator, types.of(*left), types.of(*right))
                }
            };
            let is_read = matches!(expr, Expr::Variable(_) | Expr::Field { .. } | Expr::Index(_));
            let is_cell_value = is_read && inferred == Type::SCALAR;
            types.0.insert(id, if is_cell_value { cells } else { inferred });
        }
        types
    }

    pub fn of(&self, id: ExprId) -> Type {
        self.0.get(id).copied().unwrap_or(Type::ANY)
    }

    fn union(&self, ids: &[ExprId]) -> Type {
        ids.iter().fold(Type::NOTHING, |union, &id| union.or(self.of(id)))
    }

    fn binder(&self, body: &Body, id: ExprId) -> Type {
        let Some(Expr::Control { control, args }) = body.parent(id).map(|parent| &body[parent]) else {
            return Type::ANY;
        };
        let subject = self.of(args[0]);
        match control {
            Control::With => subject,
            Control::ForNonBlank if subject != Type::NULL => subject.without(Type::NULL),
            Control::ForEachIndex if id == args[1] => {
                Type::INTEGER.or(given(subject.may_be(Type::JSON), Type::TEXT))
            }
            Control::Filter | Control::ForEach | Control::ForEachIndex => or_any(item(subject)),
            Control::ForRange if subject.or(self.of(args[2])) == Type::INTEGER => Type::INTEGER,
            Control::ForRange => Type::NUMBER,
            _ => Type::ANY,
        }
    }

    fn control(&self, control: Control, args: &[ExprId]) -> Type {
        match (control, args) {
            _ if !control.signature().takes(args.len()) => control.signature().result,
            (Control::If | Control::ForNonBlank, [.., then, otherwise]) => self.union(&[*then, *otherwise]),
            (Control::With, [.., body]) => self.of(*body),
            (Control::Filter, [_, name, _]) => Type::array_of(self.of(*name)),
            (Control::ForEach | Control::ForEachIndex | Control::ForRange, [.., body]) => {
                Type::array_of(self.of(*body))
            }
            _ => control.signature().result,
        }
    }

    /// The declared result, or a narrower one where it follows from the arguments.
    fn call(&self, body: &Body, signature: &Signature, args: &[ExprId]) -> Type {
        let Some(&first) = args.first() else { return signature.result };
        let subject = self.of(first);
        match (signature.name, args) {
            ("get", _) => self.get(body, args),
            ("slice", _) => part(subject),
            ("coalesce", _) if args.iter().all(|&arg| self.of(arg).may_be(Type::NULL)) => self.union(args),
            ("coalesce", _) => self.union(args).without(Type::NULL),
            ("reverse" | "sort" | "uniques", _) => Type::array_of(or_any(item(subject))),
            ("toNumber", _) if subject.is(Type::NUMBER) => subject,
            ("diff", [_, _]) => Type::TEXT,
            ("diff", _) => Type::INTEGER,
            ("datePart", &[_, part]) if let Some(part) = body.text(part) => {
                if part == "weekday" {
                    Type::TEXT
                } else {
                    Type::INTEGER
                }
            }
            ("facetCount", _) if !subject.may_be(Type::ARRAY) => Type::INTEGER,
            _ => signature.result,
        }
    }

    fn get(&self, body: &Body, args: &[ExprId]) -> Type {
        let [subject, key, range @ ..] = args else { return Type::ANY };
        if let Some(name) = body.text(*key) {
            return field_type(self.of(*subject), name);
        }
        let subject = self.of(*subject);
        let key = self.of(*key);
        let by_name = match subject.without(Type::NULL) {
            Type::CELLS => return CELL,
            Type::RECORD_CELLS => return RECORD_COLUMN,
            Type::JSON => IN_JSON,
            other if other.is(Type::SCALAR) => Type::NULL,
            _ => Type::ANY,
        };
        let single = item(subject).or(part(subject).without(Type::ARRAY));
        let by_place = match range {
            [] => single,
            [to, ..] => {
                let is_optional = self.of(*to).may_be(Type::NULL);
                part(subject).or(Type::NULL).or(given(is_optional, single))
            }
        };
        or_any(given(key.may_be(Type::TEXT), by_name).or(given(key.may_be(Type::NUMBER), by_place)))
    }
}

fn literal_type(literal: &LiteralValue) -> Type {
    match literal {
        LiteralValue::Null => Type::NULL,
        LiteralValue::Integer(_) => Type::INTEGER,
        LiteralValue::Float(_) => Type::FLOAT,
        LiteralValue::Text(_) => Type::TEXT,
        LiteralValue::Regex { .. } => Type::REGEX,
        _ => Type::ANY,
    }
}

fn variable_type(variable: Variable) -> Type {
    match variable {
        Variable::Value => Type::SCALAR,
        Variable::Cell => CELL,
        Variable::Cells => Type::CELLS,
        Variable::Row => Type::ROW,
        Variable::RowIndex => Type::INTEGER,
        Variable::ColumnName => Type::TEXT,
        Variable::True | Variable::False => Type::BOOLEAN,
        Variable::Pi => Type::FLOAT,
    }
}

fn operation(operator: Operator, left: Type, right: Type) -> Type {
    let both = |kind| left.may_be(kind) && right.may_be(kind);
    let either = left.or(right);
    let number = given(both(Type::INTEGER), Type::INTEGER)
        .or(given(both(Type::NUMBER) && either.may_be(Type::FLOAT), Type::FLOAT));
    let (result, is_sure) = match operator {
        Operator::Equal | Operator::NotEqual => return Type::BOOLEAN,
        Operator::Add if either == Type::ANY && left != Type::TEXT && right != Type::TEXT => {
            return Type::ANY;
        }
        Operator::Add => (
            number.or(given(either.may_be(Type::TEXT), Type::TEXT)),
            either.is(Type::NUMBER)
                || (left == Type::TEXT || right == Type::TEXT) && !either.may_be(Type::NULL),
        ),
        Operator::Subtract | Operator::Multiply | Operator::Divide | Operator::Remainder => {
            (number, either.is(Type::NUMBER))
        }
        _ => (Type::BOOLEAN, either.is(Type::NUMBER) || either == Type::TEXT),
    };
    or_any(result).or(given(!is_sure, Type::NULL))
}

/// What a loop over a value of this type binds.
fn item(subject: Type) -> Type {
    given(subject.may_be(Type::ARRAY), subject.item()).or(given(subject.may_be(Type::JSON), IN_JSON))
}

/// A range of a value of this type. What is not an array is printed first.
fn part(subject: Type) -> Type {
    given(subject.may_be(Type::ARRAY.or(Type::JSON)), Type::array_of(item(subject)))
        .or(given(subject.may_be(Type::AS_TEXT.without(Type::ARRAY)), Type::TEXT))
        .or(given(subject.may_be(Type::NULL), Type::NULL))
}

fn given(condition: bool, kinds: Type) -> Type {
    if condition { kinds } else { Type::NOTHING }
}

fn or_any(kinds: Type) -> Type {
    if kinds == Type::NOTHING { Type::ANY } else { kinds }
}
