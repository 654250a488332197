use grel_syntax::ast::Operator;
use grel_value::internal::Type;

use super::walk::a;
use super::{Analysis, Lint, Report, Severity};
use crate::body::Expr;

pub(super) const LINT: Lint = Lint {
    name: "operand-type",
    severity: Severity::Warning,
    about: "An operator never turns text into a number or a date. With operands that it has no rule for it \
            gives null, and values of different types are never equal.",
    examples: &[
        "value.trim() * 2",
        "value.substring(0, 4) > 1900",
        "value.length() == \"5\"",
        "1 < value < 5",
        "now() - value.toDate()",
    ],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    report.each(analysis, |report, id| {
        let Expr::Binary { operator, operands } = &analysis.body[id] else { return None };
        let [left, right] = operands.map(|operand| analysis.kind(operand));
        let both = |kind| left.may_be(kind) && right.may_be(kind);
        let either = left.or(right);
        let is_alike = both(Type::NUMBER) || left.may_be(right);
        let result = match operator {
            // Other lints say more of these two, and of the third nothing is known.
            _ if left == Type::CELL || right == Type::CELL => return None,
            Operator::SingleEquals => return None,
            _ if left == Type::AS_TEXT || right == Type::AS_TEXT => return None,
            Operator::Equal | Operator::NotEqual if is_alike || either.may_be(Type::NULL) => return None,
            Operator::Equal => "false",
            Operator::NotEqual => "true",
            _ if both(Type::NUMBER) => return None,
            Operator::Add if either.may_be(Type::TEXT) && !either.may_be(Type::NULL) => return None,
            Operator::Add
            | Operator::Subtract
            | Operator::Multiply
            | Operator::Divide
            | Operator::Remainder => "null",
            _ if is_alike => return None,
            _ => "null",
        };
        let span = analysis.map.focus(id);
        let symbol = &analysis.text[span.clone()];
        let diagnostic =
            report.add(span, format!("`{symbol}` between {} and {} is always {result}", a(left), a(right)));
        let one_is = |kind| left.is(kind) || right.is(kind);
        diagnostic.help(match () {
            () if one_is(Type::NULL) => "write `\"\"` for no text",
            () if left == Type::BOOLEAN && matches!(analysis.body[operands[0]], Expr::Binary { .. }) => {
                "comparisons do not chain: write `and(a < b, b < c)`"
            }
            () if one_is(Type::ARRAY) => "pick an item with `[0]`, or use `length`, `join` or `inArray`",
            () if one_is(Type::JSON) => "use `toString()` on the JSON first",
            () if one_is(Type::REGEX) => "to test for a match, use `contains`",
            () if one_is(Type::DATE) && matches!(operator, Operator::Add | Operator::Subtract) => {
                "use `inc` to move a date, and `diff` for the time between two"
            }
            () if one_is(Type::DATE) && one_is(Type::TEXT) => "use `toDate()` on the text first",
            () if one_is(Type::BOOLEAN) && one_is(Type::TEXT) => "`true` and `false` take no quotes",
            () if one_is(Type::TEXT) => "use `toNumber()` on the text first",
            () => return None,
        });
        Some(())
    });
}
