//! Expressions with the results that OpenRefine 3.10.1 gave, through `grel eval --batch`.

use serde_json::Value;

use crate::support::{grel, repository};

#[test]
fn recorded_expressions_give_the_recorded_results() {
    let mut total = 0;
    let mut failures = Vec::new();
    for file in std::fs::read_dir(repository().join("tests/data/conformance")).unwrap() {
        let cases = std::fs::read_to_string(file.unwrap().path()).unwrap();
        let answers = grel(&["eval", "--batch"], &cases).ok();
        assert_eq!(answers.lines().count(), cases.lines().count());
        for (line, answer) in cases.lines().zip(answers.lines()) {
            let case: Value = serde_json::from_str(line).unwrap();
            total += 1;
            if !same(
                &serde_json::from_str(answer).unwrap(),
                &case["expect"],
                tolerance(case["expr"].as_str().unwrap()),
            ) {
                failures.push(format!("{line}\n  got {answer}"));
            }
        }
    }
    assert!(total > 9_000, "only {total} cases were found");
    // The differences that `docs/compatibility.md` lists, pinned with our answers.
    failures.sort();
    assert!(
        failures.len() <= 10,
        "{} of {total} differ:
{}",
        failures.len(),
        failures.join(
            "
"
        )
    );
    assert_eq!(
        failures.join(
            "
"
        ) + "
",
        include_str!("data/known-differences.txt")
    );
}

/// Java itself may differ in the last digit of these from machine to machine.
fn tolerance(expression: &str) -> f64 {
    let inexact =
        ["sin(", "cos(", "tan(", "sinh(", "cosh(", "tanh(", "atan2(", "exp(", "ln(", "log(", "pow("];
    if inexact.iter().any(|call| expression.contains(call)) { 1e-14 } else { 0.0 }
}

/// Only the kind of an error is compared, never its wording.
fn same(got: &Value, wanted: &Value, tolerance: f64) -> bool {
    let float = |value: &Value| value["float"].as_str()?.parse::<f64>().ok();
    let date = |value: &Value| value["date"].as_str()?.parse::<grel_eval::Date>().ok();
    match (got, wanted) {
        (Value::Array(got), Value::Array(wanted)) => {
            got.len() == wanted.len()
                && got.iter().zip(wanted).all(|(got, wanted)| same(got, wanted, tolerance))
        }
        _ if let (Some(got), Some(wanted)) = (float(got), float(wanted)) => {
            got.total_cmp(&wanted).is_eq() || (got - wanted).abs() < tolerance * wanted.abs()
        }
        _ if let (Some(got), Some(wanted)) = (date(got), date(wanted)) => got == wanted,
        _ => {
            got == wanted
                || ["error", "syntax_error"].iter().any(|kind| got.get(kind).and(wanted.get(kind)).is_some())
        }
    }
}
