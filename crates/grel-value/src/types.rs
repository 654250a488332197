//! Sets of kinds of value, for signatures and for inference.

use std::fmt;

/// The kinds that a value may have and, for an array, the kinds of its items. Errors are left out: any
/// expression may give one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    kinds: u32,
    items: u32,
}

impl Type {
    const EVERY_KIND: u32 = (1 << 19) - 1;

    pub const NOTHING: Type = Type::of(0);
    pub const NULL: Type = Type::of(1);
    pub const BOOLEAN: Type = Type::of(1 << 1);
    pub const INTEGER: Type = Type::of(1 << 2);
    pub const FLOAT: Type = Type::of(1 << 3);
    pub const TEXT: Type = Type::of(1 << 4);
    pub const DATE: Type = Type::of(1 << 5);
    pub const ARRAY: Type = Type { kinds: 1 << 6, items: Type::EVERY_KIND };
    pub const JSON: Type = Type::of(1 << 7);
    pub const REGEX: Type = Type::of(1 << 8);
    pub const ELEMENT: Type = Type::of(1 << 9);
    pub const CELL: Type = Type::of(1 << 10);
    pub const CELLS: Type = Type::of(1 << 11);
    pub const ROW: Type = Type::of(1 << 12);
    pub const RECORD: Type = Type::of(1 << 13);
    pub const RECORD_CELLS: Type = Type::of(1 << 14);
    /// Something that the host supplied.
    pub const OBJECT: Type = Type::of(1 << 15);
    pub const RECON: Type = Type::of(1 << 16);
    pub const CANDIDATE: Type = Type::of(1 << 17);
    pub const FEATURES: Type = Type::of(1 << 18);

    pub const ANY: Type = Type { kinds: Type::EVERY_KIND, items: Type::EVERY_KIND };
    pub const NUMBER: Type = Type::INTEGER.or(Type::FLOAT);
    /// What a cell can hold.
    pub const SCALAR: Type = Type::NULL.or(Type::BOOLEAN).or(Type::NUMBER).or(Type::TEXT).or(Type::DATE);
    /// A parameter that wants text, and prints anything else but null to get it.
    pub const AS_TEXT: Type = Type::ANY.without(Type::NULL);

    const NAMES: [(Type, &'static str); 19] = [
        (Type::TEXT, "text"),
        (Type::NUMBER, "number"),
        (Type::INTEGER, "integer"),
        (Type::FLOAT, "float"),
        (Type::BOOLEAN, "boolean"),
        (Type::DATE, "date"),
        (Type::ARRAY, "array"),
        (Type::JSON, "JSON"),
        (Type::REGEX, "regex"),
        (Type::ELEMENT, "element"),
        (Type::CELL, "cell"),
        (Type::CELLS.or(Type::RECORD_CELLS), "cells"),
        (Type::ROW, "row"),
        (Type::RECORD, "record"),
        (Type::RECON, "reconciliation"),
        (Type::CANDIDATE, "candidate"),
        (Type::FEATURES, "features"),
        (Type::OBJECT, "object"),
        (Type::NULL, "null"),
    ];

    const fn of(kinds: u32) -> Type {
        Type { kinds, items: 0 }
    }

    pub const fn array_of(items: Type) -> Type {
        Type { items: items.kinds, ..Type::ARRAY }
    }

    pub const fn or(self, other: Type) -> Type {
        Type { kinds: self.kinds | other.kinds, items: self.items | other.items }
    }

    pub const fn without(self, other: Type) -> Type {
        Type {
            kinds: self.kinds & !other.kinds,
            items: if other.may_be(Type::ARRAY) { 0 } else { self.items },
        }
    }

    /// The type of an item, if this is an array.
    pub const fn item(self) -> Type {
        let item = Type::of(self.items);
        if item.may_be(Type::ARRAY) { item.or(Type::ARRAY) } else { item }
    }

    pub const fn may_be(self, other: Type) -> bool {
        self.kinds & other.kinds != 0
    }

    /// Whether every value of this type is one of `other`.
    pub const fn is(self, other: Type) -> bool {
        self.kinds != 0 && self.kinds & !other.kinds == 0
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Type::ANY => return f.write_str("any"),
            Type::AS_TEXT => return f.write_str("text"),
            Type::NOTHING => return f.write_str("error"),
            _ => {}
        }
        let mut left = *self;
        for (kind, name) in Type::NAMES {
            if left.may_be(kind) && (kind != Type::NUMBER || kind.is(left)) {
                write!(f, "{}{name}", if left == *self { "" } else { " or " })?;
                let item = self.item().without(Type::NULL);
                if kind == Type::ARRAY && Type::NAMES.iter().any(|&(one, _)| item == one) {
                    write!(f, " of {item}")?;
                }
                left = left.without(kind);
            }
        }
        Ok(())
    }
}
