//! The controls: calls that decide which arguments to evaluate, and may bind names.

use std::ops::Range;

use grel_value::internal::{Example, Param, Signature, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Control {
    If,
    With,
    Filter,
    ForEach,
    ForEachIndex,
    ForRange,
    ForNonBlank,
    IsBlank,
    IsNonBlank,
    IsNull,
    IsNotNull,
    IsEmptyString,
    IsNumeric,
    IsError,
}

impl Control {
    pub fn all() -> impl Iterator<Item = Control> {
        CONTROLS.iter().map(|&(control, _)| control)
    }

    pub fn named(name: &str) -> Option<Control> {
        Control::all().find(|control| control.signature().name == name)
    }

    pub fn signature(self) -> &'static Signature {
        &CONTROLS[self as usize].1
    }

    /// The arguments that are names to bind. They are in scope in the argument straight after them.
    pub fn binders(self) -> Range<usize> {
        match self {
            Control::With | Control::Filter | Control::ForEach | Control::ForNonBlank => 1..2,
            Control::ForEachIndex => 1..3,
            Control::ForRange => 3..4,
            _ => 0..0,
        }
    }
}

const fn any(name: &'static str) -> Param {
    Param::required(name, Type::ANY)
}

const fn number(name: &'static str) -> Param {
    Param::required(name, Type::NUMBER)
}

const ITEMS: Param = Param::required("items", Type::ARRAY.or(Type::JSON));

const fn control(
    control: Control,
    name: &'static str,
    params: &'static [Param],
    result: Type,
    about: &'static str,
    examples: &'static [Example],
) -> (Control, Signature) {
    (control, Signature { about, examples, ..Signature::new(name, params, result) })
}

const fn test(
    test: Control,
    name: &'static str,
    about: &'static str,
    examples: &'static [Example],
) -> (Control, Signature) {
    const SUBJECT: &[Param] = &[any("subject")];
    control(test, name, SUBJECT, Type::BOOLEAN, about, examples)
}

/// In the order of [`Control`].
static CONTROLS: [(Control, Signature); 14] = [
    control(
        Control::If,
        "if",
        &[any("condition"), any("then"), any("otherwise")],
        Type::ANY,
        "Evaluates `then` if the condition is true, or is the text \"true\" in any letter case, and \
         `otherwise` if not. An error in the condition is the result.",
        &[(r#"if(3 > 2, "more", "less")"#, r#""more""#), ("if(null, 1, 2)", "2")],
    ),
    control(
        Control::With,
        "with",
        &[any("subject"), any("name"), any("body")],
        Type::ANY,
        "Evaluates `body` with `name` standing for the subject, even if that is an error.",
        &[(r#"with("Lovelace, Ada".split(", "), part, part[1] + " " + part[0])"#, r#""Ada Lovelace""#)],
    ),
    control(
        Control::Filter,
        "filter",
        &[ITEMS, any("name"), any("test")],
        Type::ARRAY,
        "The items for which `test` gives the boolean `true`.",
        &[("filter([1, 5, 2, 8], n, n > 2)", "[5, 8]")],
    ),
    control(
        Control::ForEach,
        "forEach",
        &[ITEMS, any("name"), any("body")],
        Type::ARRAY,
        "The result of `body` for each item of an array. Over a JSON object it runs once for each key, with that \
         key's value, still as JSON.",
        &[("forEach([1, 2, 3], n, n * n)", "[1, 4, 9]")],
    ),
    control(
        Control::ForEachIndex,
        "forEachIndex",
        &[ITEMS, any("index"), any("name"), any("body")],
        Type::ARRAY,
        "As `forEach`, and binds each item's place too, counting from 0. Over a JSON object, `index` is the \
         key.",
        &[(r#"forEachIndex(["a", "b"], i, letter, letter + i)"#, r#"["a0", "b1"]"#)],
    ),
    control(
        Control::ForRange,
        "forRange",
        &[number("from"), number("to"), number("step"), any("name"), any("body")],
        Type::ARRAY,
        "The result of `body` for each number from `from` up or down to `to`, which is left out.",
        &[("forRange(0, 10, 4, n, n)", "[0, 4, 8]"), ("forRange(1, 0, -0.5, n, n)", "[1.0, 0.5]")],
    ),
    control(
        Control::ForNonBlank,
        "forNonBlank",
        &[any("subject"), any("name"), any("then"), any("otherwise")],
        Type::ANY,
        "Evaluates `then` with `name` standing for the subject, or `otherwise` if the subject is blank. It \
         does not loop.",
        &[(r#"forNonBlank("", text, text + "!", "none")"#, r#""none""#)],
    ),
    test(
        Control::IsBlank,
        "isBlank",
        "Whether the subject is null, empty text or an error. White space and empty arrays are not blank.",
        &[(r#"isBlank("")"#, "true"), (r#"isBlank(" ")"#, "false")],
    ),
    test(Control::IsNonBlank, "isNonBlank", "The opposite of `isBlank`.", &[("isNonBlank(0)", "true")]),
    test(Control::IsNull, "isNull", "Whether the subject is null.", &[(r#"isNull("")"#, "false")]),
    test(Control::IsNotNull, "isNotNull", "The opposite of `isNull`.", &[(r#"isNotNull("")"#, "true")]),
    test(
        Control::IsEmptyString,
        "isEmptyString",
        "Whether the subject is text with no characters.",
        &[("isEmptyString(null)", "false")],
    ),
    test(
        Control::IsNumeric,
        "isNumeric",
        "Whether the subject is a number, or text that is all digits. A sign or a decimal point in text \
         makes it false, and null gives an error.",
        &[(r#"isNumeric("42")"#, "true"), (r#"isNumeric("4.2")"#, "false")],
    ),
    test(
        Control::IsError,
        "isError",
        "Whether evaluating the subject gives an error.",
        &[(r#"isError("twelve".toNumber())"#, "true")],
    ),
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_is_in_the_order_of_the_enum() {
        assert!(Control::all().enumerate().all(|(index, control)| control as usize == index));
    }
}
