//! Factorials, combinations, divisors and multiples, quick however large the arguments.

use crate::functions::prelude::*;

pub(super) fn factorial<'a>(call: &Call<'a, '_>, number: i32, step: i32) -> Outcome<'a> {
    match number {
        ..0 => return Err(fault!(call, "{number} is negative, and has no factorial")),
        0 | 1 => return Ok(1_i64.into()),
        _ if step < 1 => return Err(fault!(call, "`step` must be at least 1, but is {step}")),
        _ => {}
    }
    let smallest = 2 + (number - 2) % step;
    if smallest < step {
        return Err(fault!(call, "counting down from {number} by {step} must land on 1 or 0"));
    }
    let mut product = 1_i64;
    for factor in (smallest..=number).step_by(step as usize) {
        call.arena.spend(1)?;
        // OpenRefine notices an overflow only when it turns the product negative.
        product = product.wrapping_mul(factor.into());
        match product {
            ..0 => return Err(too_large(call)),
            0 => break,
            _ => {}
        }
    }
    Ok(product.into())
}

pub(super) fn combinations<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let total = size(call, 0)?;
    let chosen = size(call, 1)?;
    // OpenRefine builds Pascal's triangle up to `chosen`, and fails if any number on the way overflows.
    binomial(total, chosen.min(total / 2)).and(binomial(total, chosen)).map(Val::from).ok_or_else(|| {
        match binomial(total, chosen) {
            Some(_) if chosen <= total => {
                fault!(call, "a step on the way is too large; write combin({total}, {})", total - chosen)
            }
            _ => too_large(call),
        }
    })
}

pub(super) fn multinomial<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let mut total = 0;
    let mut ways = 1_i64;
    for index in 0..call.args.len() {
        let group = size(call, index)?;
        total += group;
        ways =
            binomial(total, group).and_then(|more| ways.checked_mul(more)).ok_or_else(|| too_large(call))?;
    }
    Ok(ways.into())
}

/// `None` on overflow, which comes within 64 turns.
fn binomial(total: u64, chosen: u64) -> Option<i64> {
    let Some(others) = total.checked_sub(chosen) else { return Some(0) };
    (0..chosen.min(others)).try_fold(1_i64, |ways, taken| {
        (i128::from(ways) * i128::from(total - taken) / i128::from(taken + 1)).try_into().ok()
    })
}

fn size<'a>(call: &Call<'a, '_>, index: usize) -> Result<u64, Fault<'a>> {
    // A larger float is cut to `i32::MAX`, so that cannot be trusted.
    const LARGEST: i32 = i32::MAX - 1;
    let given = call.arg(index);
    match call.int32(index)? {
        size @ 0..=LARGEST => Ok(size as u64),
        _ => Err(fault!(call, "{given} is not a count from 0 to {LARGEST}")),
    }
}

fn too_large<'a>(call: &Call<'a, '_>) -> Fault<'a> {
    call.fault("the result is too large for a 64-bit integer")
}

pub(super) fn greatest_common_divisor<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    euclid(call.float(0)?, call.float(1)?)
        .map(Val::from)
        .ok_or_else(|| call.fault("both numbers must be finite"))
}

fn euclid(mut first: f64, mut second: f64) -> Option<f64> {
    while second != 0.0 {
        if second.is_nan() {
            return None;
        }
        (first, second) = (second, first % second);
    }
    Some(first)
}

/// OpenRefine tries 1 to `larger` times the larger number in floats, and falls back on the product.
pub(super) fn least_common_multiple<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let first = call.float(0)?;
    let second = call.float(1)?;
    let (larger, smaller) = if second > first { (second, first) } else { (first, second) };
    if smaller != 0.0 && smaller.is_finite() && larger.is_finite() {
        let mut times = first_candidate(larger, smaller);
        while times <= larger {
            if larger * times % smaller == 0.0 {
                return Ok((larger * times).into());
            }
            // A remainder of floats takes several steps' time.
            call.arena.spend(8)?;
            times += 1.0;
        }
    }
    Ok((larger * smaller).into())
}

/// While the multiples of a whole number are exact, none before the true answer can pass for it.
fn first_candidate(larger: f64, smaller: f64) -> f64 {
    const EXACT: f64 = (1_u64 << 53) as f64;
    match euclid(larger, smaller) {
        Some(divisor) if larger.fract() == 0.0 => {
            (smaller / divisor).abs().min((EXACT / larger).floor()).max(1.0)
        }
        _ => 1.0,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use crate::functions::testing::run;

    fn of(name: &str, numbers: &[i64]) -> String {
        run(name, &numbers.iter().map(|&number| number.into()).collect::<Vec<_>>())
    }

    #[test]
    fn huge_arguments_get_an_answer_or_an_error() {
        assert_eq!(of("fact", &[20]), "2432902008176640000");
        assert_eq!(of("combin", &[2_000_000_000, 2]), "1999999999000000000");
        assert_eq!(of("multinomial", &[2_000_000_000, 1]), "2000000001");
        assert_eq!(of("lcm", &[90_000_001, 90_000_000]), "8.10000009E15");
        assert!(of("fact", &[2_000_000_000]).contains("too large"));
        assert!(of("combin", &[2_000_000_000, 1_000_000_000]).contains("too large"));
        assert!(of("multinomial", &[1_000_000_000, 1_000_000_000]).contains("too large"));
        assert!(of("combin", &[100, 99]).ends_with("write combin(100, 1)"));
        assert!(run("lcm", &[4e9.into(), 123_456.789.into()]).contains("limit"));
        assert!(run("gcd", &[3.0.into(), f64::INFINITY.into()]).contains("finite"));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..<_>::default() })]

        #[test]
        fn lcm_skips_no_answer(first in -40..400, second in -400..400, parts in 1..5) {
            let first = f64::from(first);
            let second = f64::from(second) / f64::from(parts);
            let larger = first.max(second);
            let smaller = first.min(second);
            let mut multiples = (1..=larger as i32).map(|times| larger * f64::from(times));
            let plain = multiples.find(|multiple| multiple % smaller == 0.0).unwrap_or(larger * smaller);
            assert_eq!(run("lcm", &[first.into(), second.into()]).parse(), Ok(plain));
        }
    }
}
