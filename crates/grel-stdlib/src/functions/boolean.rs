//! Logic. These are functions, not controls, so every argument is evaluated first.

use super::prelude::*;

const OPERANDS: &[Param] = &[
    Param::required("first", Type::BOOLEAN),
    Param::required("second", Type::BOOLEAN),
    Param::rest("more", Type::ANY),
];

pub(super) const FUNCTIONS: &[Function] = &[
    function("and", OPERANDS, Type::BOOLEAN)
        .about(
            "Whether all the arguments are true. Every one is evaluated, so an error in any is the result.",
        )
        .examples(&[("and(1 < 2, 2 < 3)", "true"), ("and(true, true, false)", "false")])
        .body(&|call| Ok(operands(call)?.all(Val::is_true).into())),
    function("or", OPERANDS, Type::BOOLEAN)
        .about("Whether any argument is true. Every one is evaluated, so an error in any is the result.")
        .examples(&[("or(1 > 2, 2 < 3)", "true")])
        .body(&|call| Ok(operands(call)?.any(Val::is_true).into())),
    function("xor", OPERANDS.split_at(2).0, Type::BOOLEAN)
        .about("Whether exactly one of two booleans is true. Further arguments are ignored.")
        .examples(&[("xor(true, false)", "true"), ("xor(true, true)", "false")])
        .ignores_surplus()
        .body(&|call| Ok((call.boolean(0)? != call.boolean(1)?).into())),
    function("not", &[Param::required("condition", Type::BOOLEAN)], Type::BOOLEAN)
        .about("The opposite of a boolean.")
        .examples(&[("not(1 > 2)", "true")])
        .body(&|call| Ok((!call.boolean(0)?).into())),
];

/// OpenRefine insists on a boolean for the first two arguments only.
fn operands<'a, 'args>(call: &Call<'a, 'args>) -> Result<std::slice::Iter<'args, Val<'a>>, Fault<'a>> {
    call.boolean(0)?;
    call.boolean(1)?;
    Ok(call.args.iter())
}
