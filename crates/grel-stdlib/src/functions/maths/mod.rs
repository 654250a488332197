//! Arithmetic beyond the operators. No function here reads text as a number.

mod counting;

use grel_java::math;
use grel_value::internal::Width;

use super::prelude::*;

const NUMBER: &[Param] = &[number("number")];
const ANGLE: &[Param] = &[number("radians")];
const PAIR: &[Param] = &[number("first"), number("second")];
const DIVISION: &[Param] = &[number("dividend"), number("divisor")];

const fn number(name: &'static str) -> Param {
    Param::required(name, Type::NUMBER)
}

pub(super) const FUNCTIONS: &[Function] = &[
    function("abs", NUMBER, Type::FLOAT)
        .about("The number without its sign, always as a float.")
        .examples(&[("abs(-6)", "6.0")])
        .body(&|call| of_one(call, f64::abs)),
    function("ceil", NUMBER, Type::INTEGER)
        .about("Rounds up to an integer.")
        .examples(&[("ceil(3.2)", "4"), ("ceil(-3.7)", "-3")])
        .body(&|call| of_one(call, math::ceil)),
    function("floor", NUMBER, Type::INTEGER)
        .about("Rounds down to an integer.")
        .examples(&[("floor(3.7)", "3"), ("floor(-3.2)", "-4")])
        .body(&|call| of_one(call, math::floor)),
    function("round", NUMBER, Type::INTEGER)
        .about("Rounds to the nearest integer, and halves up. To keep decimals, scale before and after.")
        .examples(&[("round(2.5)", "3"), ("round(-2.5)", "-2"), ("round(3.14159 * 100) / 100.0", "3.14")])
        .body(&|call| of_one(call, math::round)),
    function("even", NUMBER, Type::FLOAT)
        .about("Rounds up to an even number, as a float.")
        .examples(&[("even(2.1)", "4.0"), ("even(-3)", "-2.0")])
        .body(&|call| of_one(call, |number| up_to_parity(number, true))),
    function("odd", NUMBER, Type::FLOAT)
        .about("Rounds up to an odd number, as a float.")
        .examples(&[("odd(3.1)", "5.0")])
        .body(&|call| of_one(call, |number| up_to_parity(number, false))),
    function("mod", DIVISION, Type::INTEGER)
        .about(
            "The remainder of a division, with the sign of the dividend. Both numbers are first cut to \
             32-bit integers; the `%` operator keeps fractions and large numbers.",
        )
        .examples(&[("mod(17, 5)", "2"), ("mod(-17, 5)", "-2"), ("mod(7.9, 2.9)", "1")])
        .body(&modulo),
    function("quotient", DIVISION, Type::FLOAT)
        .about("Divides and rounds down, giving a float.")
        .examples(&[("quotient(17, 5)", "3.0"), ("quotient(-17, 5)", "-4.0")])
        .body(&|call| of_two(call, |dividend, divisor| (dividend / divisor).floor())),
    function("min", PAIR, Type::FLOAT)
        .about("The smaller of two numbers, always as a float.")
        .examples(&[("min(3, 8)", "3.0")])
        .body(&|call| of_two(call, math::min)),
    function("max", PAIR, Type::FLOAT)
        .about("The larger of two numbers, always as a float.")
        .examples(&[("max(3, 8)", "8.0")])
        .body(&|call| of_two(call, math::max)),
    function("pow", &[number("base"), number("exponent")], Type::FLOAT)
        .about("Raises a number to a power.")
        .examples(&[("pow(10, 2)", "100.0"), ("pow(81, 0.5)", "9.0")])
        .body(&|call| of_two(call, math::pow)),
    function("exp", NUMBER, Type::FLOAT)
        .about("Raises e to a power.")
        .examples(&[("exp(2)", "7.38905609893065")])
        .body(&|call| of_one(call, math::exp)),
    function("ln", NUMBER, Type::FLOAT)
        .about("The natural logarithm.")
        .examples(&[("ln(2)", "0.6931471805599453")])
        .body(&|call| of_one(call, math::ln)),
    function("log", NUMBER, Type::FLOAT)
        .about("The logarithm to base 10.")
        .examples(&[("log(1000)", "3.0")])
        .body(&|call| of_one(call, math::log10)),
    function("fact", NUMBER, Type::INTEGER)
        .about("The factorial of a number from 0 to 20.")
        .examples(&[("fact(5)", "120")])
        .body(&|call| counting::factorial(call, call.int32(0)?, 1)),
    function("factn", &[number("number"), number("step")], Type::INTEGER)
        .about(
            "The product of a number and every `step`-th one below it. Subtracting `step` again and again \
             must reach exactly 1 or 0.",
        )
        .examples(&[("factn(7, 2)", "105"), ("factn(9, 3)", "162")])
        .body(&|call| counting::factorial(call, call.int32(0)?, call.int32(1)?)),
    function("combin", &[number("total"), number("chosen")], Type::INTEGER)
        .about("The number of ways to choose some things out of a total, in any order.")
        .examples(&[("combin(5, 2)", "10")])
        .body(&counting::combinations),
    function("multinomial", &[number("size"), Param::rest("more", Type::NUMBER)], Type::INTEGER)
        .about("The number of ways to deal things into groups of these sizes.")
        .examples(&[("multinomial(2, 3, 4)", "1260")])
        .body(&counting::multinomial),
    function("gcd", PAIR, Type::FLOAT)
        .about("The greatest common divisor, as a float.")
        .examples(&[("gcd(12, 18)", "6.0")])
        .body(&counting::greatest_common_divisor),
    function("lcm", PAIR, Type::FLOAT)
        .about("The least common multiple, as a float.")
        .examples(&[("lcm(4, 6)", "12.0")])
        .body(&counting::least_common_multiple),
    function("sin", ANGLE, Type::FLOAT)
        .about("The sine of an angle.")
        .examples(&[("sin(radians(90))", "1.0")])
        .body(&|call| of_one(call, math::sin)),
    function("cos", ANGLE, Type::FLOAT)
        .about("The cosine of an angle.")
        .examples(&[("cos(PI)", "-1.0")])
        .body(&|call| of_one(call, math::cos)),
    function("tan", ANGLE, Type::FLOAT)
        .about("The tangent of an angle.")
        .examples(&[("tan(1)", "1.5574077246549023")])
        .body(&|call| of_one(call, math::tan)),
    function("asin", NUMBER, Type::FLOAT)
        .about("The angle that has this sine, in radians from -π/2 to π/2.")
        .examples(&[("degrees(asin(1))", "90.0"), ("asin(2)", "NaN")])
        .body(&|call| of_one(call, math::asin)),
    function("acos", NUMBER, Type::FLOAT)
        .about("The angle that has this cosine, in radians from 0 to π.")
        .examples(&[("acos(-1)", "3.141592653589793")])
        .body(&|call| of_one(call, math::acos)),
    function("atan", NUMBER, Type::FLOAT)
        .about("The angle that has this tangent, in radians from -π/2 to π/2.")
        .examples(&[("degrees(atan(1))", "45.0")])
        .body(&|call| of_one(call, math::atan)),
    function("atan2", &[number("y"), number("x")], Type::FLOAT)
        .about("The angle from the x axis to a point, in radians from -π to π. Note that `y` comes first.")
        .examples(&[("degrees(atan2(1, -1))", "135.0")])
        .body(&|call| of_two(call, math::atan2)),
    function("sinh", NUMBER, Type::FLOAT)
        .about("The hyperbolic sine.")
        .examples(&[("sinh(3)", "10.017874927409903")])
        .body(&|call| of_one(call, math::sinh)),
    function("cosh", NUMBER, Type::FLOAT)
        .about("The hyperbolic cosine.")
        .examples(&[("cosh(1)", "1.543080634815244")])
        .body(&|call| of_one(call, math::cosh)),
    function("tanh", NUMBER, Type::FLOAT)
        .about("The hyperbolic tangent.")
        .examples(&[("tanh(1)", "0.7615941559557649")])
        .body(&|call| of_one(call, math::tanh)),
    function("degrees", ANGLE, Type::FLOAT)
        .about("Turns radians into degrees.")
        .examples(&[("degrees(PI)", "180.0")])
        .body(&|call| of_one(call, f64::to_degrees)),
    function("radians", &[number("degrees")], Type::FLOAT)
        .about("Turns degrees into radians.")
        .examples(&[("radians(180)", "3.141592653589793")])
        .body(&|call| of_one(call, f64::to_radians)),
    function(
        "random",
        &[Param::optional("lowest", Type::NUMBER), Param::optional("highest", Type::NUMBER)],
        Type::NUMBER,
    )
    .alias("randomNumber")
    .purity(Purity::Varies)
    .about(
        "A random number. With no bounds it is a float from 0 up to 1; between two integers it is an \
         integer, and may be either of them; between other numbers it is a float.",
    )
    .examples(&[("random() < 1", "true"), ("random(1, 6) <= 6", "true")])
    .body(&random),
];

#[inline]
fn of_one<'a, T: Into<Val<'a>>>(call: &Call<'a, '_>, compute: impl Fn(f64) -> T) -> Outcome<'a> {
    Ok(compute(call.float(0)?).into())
}

#[inline]
fn of_two<'a>(call: &Call<'a, '_>, compute: impl Fn(f64, f64) -> f64) -> Outcome<'a> {
    Ok(compute(call.float(0)?, call.float(1)?).into())
}

fn up_to_parity(number: f64, even: bool) -> f64 {
    let whole = number.ceil();
    if (whole % 2.0 == 0.0) == even { whole } else { whole + 1.0 }
}

fn modulo<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let given = call.arg(1);
    match (call.int32(0)?, call.int32(1)?) {
        (_, 0) if given.as_float() == Some(0.0) => Err(call.fault("cannot divide by zero")),
        (_, 0) => Err(fault!(call, "the divisor {given} is 0 as a 32-bit integer; use the % operator")),
        (dividend, divisor) => Ok(dividend.wrapping_rem(divisor).into()),
    }
}

fn random<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    match call.args.len() {
        0 => return Ok(fastrand::f64().into()),
        1 => return Err(call.fault("give both bounds, as in random(1, 6), or neither")),
        _ => {}
    }
    let lowest = call.arg(0);
    let highest = call.arg(1);
    if call.int32(0)? >= call.int32(1)? {
        return Err(fault!(call, "{lowest} must be less than {highest}, with both cut to 32-bit integers"));
    }
    match (lowest, highest, call.float(0)?, call.float(1)?) {
        (Val::Int(low, Width::Long), Val::Int(high, Width::Long), ..) if low < high && high < i64::MAX => {
            Ok(fastrand::i64(low..=high).into())
        }
        (Val::Int(_, Width::Long), Val::Int(i64::MAX, Width::Long), ..) => {
            Err(fault!(call, "{highest} is too large a bound"))
        }
        (.., low, high) if low < high && low.is_finite() && high.is_finite() => {
            let share = fastrand::f64();
            Ok((low * (1.0 - share) + high * share).clamp(low, high.next_down()).into())
        }
        _ => Err(fault!(call, "{lowest} must be less than {highest}, and both must be finite")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::functions::testing::run;

    #[test]
    fn random_integers_reach_both_bounds() {
        let draws = (0..500).map(|_| run("random", &[1_i64.into(), 3_i64.into()]));
        assert_eq!(
            draws.collect::<std::collections::BTreeSet<_>>(),
            ["1", "2", "3"].map(String::from).into()
        );
    }

    #[test]
    fn a_length_as_a_bound_makes_a_random_float() {
        let draw: f64 = run("random", &[1_i64.into(), Val::count(2)]).parse().unwrap();
        assert!(draw > 1.0 && draw < 2.0);
    }

    #[test]
    fn mod_cuts_its_arguments_to_32_bits() {
        assert_eq!(run("mod", &[((1_i64 << 32) + 7).into(), 10_i64.into()]), "7");
        assert_eq!(run("mod", &[i32::MIN.into(), (-1_i64).into()]), "0");
        assert!(run("mod", &[1_i64.into(), 0.5.into()]).ends_with("use the % operator"));
    }
}
