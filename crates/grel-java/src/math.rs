//! Java's `Math`, where it differs from Rust's. Nothing here depends on the machine's C library.

use std::f64::consts::LN_2;

// Java and libm take these from the same algorithms.
pub use libm::{acos, asin, atan, atan2};
// For these, and for `pow`, Java on x86-64 nearly always gives the correctly rounded result, as pxfm always
// does. libm's last digit differs for up to one number in ten.
pub use pxfm::{f_cos as cos, f_exp as exp, f_log as ln, f_log10 as log10, f_sin as sin, f_tan as tan};

/// The nearest integer, halves going up. As in the next two, NaN gives 0 and the range's ends stop the rest.
#[inline]
pub fn round(number: f64) -> i64 {
    let (whole, fraction) = split(number);
    whole.saturating_add(i64::from(fraction >= 0.5) - i64::from(fraction < -0.5))
}

/// The nearest integer that is not greater.
#[inline]
pub fn floor(number: f64) -> i64 {
    let (whole, fraction) = split(number);
    whole.saturating_sub((fraction < 0.0).into())
}

/// The nearest integer that is not less.
#[inline]
pub fn ceil(number: f64) -> i64 {
    let (whole, fraction) = split(number);
    whole.saturating_add((fraction > 0.0).into())
}

/// Exact, and needs no call into a library on processors that lack a rounding instruction.
#[inline]
fn split(number: f64) -> (i64, f64) {
    let whole = number as i64;
    (whole, number - whole as f64)
}

/// NaN if either is, and -0.0 counts as less than 0.0.
#[inline]
pub fn min(left: f64, right: f64) -> f64 {
    if left.is_nan() || right.is_nan() { f64::NAN } else { std::cmp::min_by(left, right, f64::total_cmp) }
}

/// The counterpart of [`min`].
#[inline]
pub fn max(left: f64, right: f64) -> f64 {
    -min(-left, -right)
}

/// Unlike C, Java makes no exception of the bases 1 and -1.
#[inline]
pub fn pow(base: f64, exponent: f64) -> f64 {
    if base.abs() == 1.0 && !exponent.is_finite() { f64::NAN } else { pxfm::f_pow(base, exponent) }
}

// Java fixes the last digit of the hyperbolic functions by naming the formula for each range.

/// `Math.sinh`.
pub fn sinh(number: f64) -> f64 {
    if number.abs() < 22.0 { libm::sinh(number) } else { half_exp(number.abs()).copysign(number) }
}

/// `Math.cosh`.
pub fn cosh(number: f64) -> f64 {
    let size = number.abs();
    if size < LN_2 / 2.0 {
        let less_one = libm::expm1(size);
        1.0 + less_one * less_one / (2.0 * (1.0 + less_one))
    } else if size < 22.0 {
        let power = libm::exp(size);
        0.5 * power + 0.5 / power
    } else {
        half_exp(size)
    }
}

/// `Math.tanh`.
pub fn tanh(number: f64) -> f64 {
    let size = number.abs();
    let result = if size < 1.0 {
        let less_one = libm::expm1(-2.0 * size);
        -less_one / (less_one + 2.0)
    } else {
        1.0 - 2.0 / (libm::expm1(2.0 * size) + 2.0)
    };
    result.copysign(number)
}

/// Half of e to the power, also where the whole would overflow.
fn half_exp(power: f64) -> f64 {
    if power < 709.782_226_562_5 {
        return 0.5 * libm::exp(power);
    }
    let root = libm::exp(0.5 * power);
    0.5 * root * root
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn halves_round_up() {
        let numbers = [2.5, -2.5, -2.51, 0.499_999_999_999_999_94, 4_503_599_627_370_497.0, f64::NAN, -1e30];
        assert_eq!(numbers.map(round), [3, -2, -3, 0, 4_503_599_627_370_497, 0, i64::MIN]);
    }

    #[test]
    fn keeps_the_special_cases_of_java() {
        assert!(
            pow(1.0, f64::NAN).is_nan() && pow(-1.0, f64::INFINITY).is_nan() && max(f64::NAN, 1.0).is_nan()
        );
        assert!(min(0.0, -0.0).is_sign_negative() && max(-0.0, 0.0).is_sign_positive());
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..<_>::default() })]

        #[test]
        fn rounding_by_a_cast_agrees_with_the_plain_way(number in prop_oneof![any::<f64>(), -9.0..9.0, (-9..9).prop_map(f64::from)]) {
            assert_eq!((floor(number), ceil(number)), (number.floor() as i64, number.ceil() as i64));
        }
    }
}
