//! Properties of compiling, over generated expressions.

use proptest::prelude::*;

use super::*;

/// One expression in call notation and in dot notation.
fn expressions() -> impl Strategy<Value = (String, String)> {
    const LEAVES: &[&str] = &[
        "value",
        "v",
        "null",
        "true",
        "0",
        "2",
        "-1",
        "1.5",
        "''",
        "' a,b '",
        "'12'",
        "'[1,{a:2}]'",
        "/(a)|,/",
        "[]",
        "['b', 'a']",
    ];
    let pure = grel_stdlib::functions().map(|function| function.signature);
    let pure = pure.filter(|signature| signature.purity == grel_value::internal::Purity::Pure);
    let functions: Vec<_> =
        pure.map(|signature| (signature.name, signature.fewest_arguments().max(1))).collect();
    let forms: &[&str] = &[
        "(A + B + C)",
        "(A * B)",
        "(A / B)",
        "(A == B)",
        "(A < B)",
        "[A, B]",
        "(A)[B]",
        "(A).a",
        "if(A, B, C)",
        "with(A, v, B)",
        "forEach(A, v, B)",
        "filter(A, v, B)",
        "forRange(0, 3, 1, v, A)",
        "forNonBlank(A, v, B, C)",
        "isError(A)",
        "isNumeric(A)",
    ];
    let leaf = prop::sample::select(LEAVES).prop_map(|leaf| (leaf.to_owned(), leaf.to_owned()));
    leaf.prop_recursive(4, 24, 3, move |inner| {
        let operands = || {
            prop::collection::vec(inner.clone(), 3)
                .prop_map(|all| all.into_iter().unzip::<_, _, Vec<_>, Vec<_>>())
        };
        let call = (prop::sample::select(functions.clone()), operands()).prop_map(
            |((name, count), (plain, dotted))| {
                (
                    format!("{name}({})", plain[..count].join(", ")),
                    format!("({}).{name}({})", dotted[0], dotted[1..count].join(", ")),
                )
            },
        );
        let form = (prop::sample::select(forms), operands()).prop_map(|(form, (plain, dotted))| {
            let fill = |operands: &[String]| {
                let hole = |(index, character)| match "ABC".find(character) {
                    Some(operand) if !form[..index].ends_with(char::is_alphabetic) => {
                        operands[operand].clone()
                    }
                    _ => String::from(character),
                };
                form.char_indices().map(hole).collect::<String>()
            };
            (fill(&plain), fill(&dotted))
        });
        prop_oneof![call, form]
    })
}

fn result(source: &str, folds: bool) -> String {
    format!("{:?}", Compiler::new().build(source, folds).unwrap().eval("a,1"))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..<_>::default() })]

    #[test]
    fn dot_and_call_notation_agree((plain, dotted) in expressions()) {
        prop_assert_eq!(result(&plain, true), result(&dotted, true));
    }

    #[test]
    fn folding_constants_changes_no_result((source, _) in expressions()) {
        prop_assert_eq!(result(&source, true), result(&source, false));
    }
}
