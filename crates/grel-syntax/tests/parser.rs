//! Trees, recovery and limits.

use grel_syntax::ast::{Expr, LiteralValue};
use grel_syntax::{ErrorKind, SyntaxKind, SyntaxNode, parse, parse_to_depth};
use proptest::prelude::*;

/// Each source as a one-line tree, with its errors below.
fn trees(sources: &[&str]) -> String {
    fn tree(node: &SyntaxNode) -> String {
        let parts = node.children_with_tokens().filter(|part| part.kind() != SyntaxKind::Whitespace);
        let parts: Vec<_> = parts.map(|part| part.as_node().map_or_else(|| part.to_string(), tree)).collect();
        format!("{:?}{{{}}}", node.kind(), parts.join(" "))
    }
    let shown = sources.iter().map(|source| {
        let parse = parse(source);
        let errors: String =
            parse.errors().iter().map(|error| format!("  {:?} {error}\n", error.range)).collect();
        format!("{source}\n  {}\n{errors}", tree(&parse.syntax()))
    });
    shown.collect()
}

#[test]
fn valid() {
    insta::assert_snapshot!(trees(&[
        "1 + 2 * -3 % 4 < 5 == true",
        "GREL:value.trim()[0, 1].length()",
        "cells['First Name'].value",
        "f(a, [1, null], (b))",
        "6 / 2 / f(/a\\/b/i)",
        "-1.5.abs()",
        "a = größe",
    ]));
}

#[test]
fn ignored_text() {
    insta::assert_snapshot!(trees(&[
        "value.trim())",
        "a > 1 and a < 5",
        "1e3",
        "2.pow(x)",
        "1 <> 2",
        "a b 'open",
        "PI() * 2"
    ]));
}

#[test]
fn recovery() {
    insta::assert_snapshot!(trees(&[
        "",
        "value.",
        "if(a, , value.trim(",
        "f(a b (c, d), e)",
        "[f(1]",
        "(1, 2)",
        "a && !b || -c",
        "if(a and b <> c, 1, 2)",
        "f(“a”, 'open)",
        "f(/open)",
        "value # note",
        "jython:return value",
    ]));
}

#[test]
fn literals() {
    let literal = |source: &str| match parse(source).root().expr() {
        Some(Expr::Literal(literal)) => literal,
        other => panic!("{other:?}"),
    };
    assert_eq!(literal(r#"'a\t\q\'"'"#).value(), LiteralValue::Text("a\tq'\"".into()));
    assert_eq!(literal("- 007").value(), LiteralValue::Integer(-7));
    assert_eq!(literal("9223372036854775808").value(), LiteralValue::Integer(i64::MIN));
    assert_eq!(
        literal("/a\\//i").value(),
        LiteralValue::Regex { pattern: "a\\/".into(), case_insensitive: true }
    );
    assert_eq!(format!("{:?}", literal(r#" "\\é(b""#).source_range(3..4)), "6..7");
}

#[test]
fn deep_sources_get_an_error_and_drop_on_a_small_stack() {
    let run = || {
        for piece in ["(", "[", "f(", "-", "a[", "a.f()", "1+", ".b", "f(1+"] {
            let source = format!("a+{}", piece.repeat(100_000)).replace("()a", "()");
            let parse = parse_to_depth(&source, usize::MAX);
            assert!(parse.errors().iter().any(|error| error.kind == ErrorKind::TooDeep(4_000)), "{piece}");
            assert_eq!(parse.syntax().to_string(), source);
        }
        assert!(
            parse_to_depth(&format!("{}1{}", "f(".repeat(3_999), ")".repeat(3_999)), 4_000)
                .errors()
                .is_empty()
        );
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap();
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..<_>::default() })]

    #[test]
    fn any_text_prints_back(source in r#"(grel:)?([-+*/%<>=!&|.,()\[\]'"\\ “”]|a|f\(|1|e|PI|and|\PC){0,24}"#) {
        let parse = parse(&source);
        prop_assert_eq!(parse.syntax().to_string(), source.as_str());
        for error in parse.errors() {
            prop_assert!(source.get(std::ops::Range::<usize>::from(error.range)).is_some());
        }
        for expr in parse.syntax().descendants().filter_map(Expr::cast) {
            if let Expr::Literal(literal) = expr {
                literal.value();
                prop_assert!(literal.syntax().text_range().contains_range(literal.source_range(1..9)));
            }
        }
    }

    #[test]
    fn quoted_text_reads_back(text in r#"(\PC|[\\"'\n\t”])*"#) {
        let Some(Expr::Literal(literal)) = parse(&grel_syntax::quote(&text)).root().expr() else { panic!() };
        prop_assert_eq!(literal.value(), LiteralValue::Text(text));
    }
}

#[cfg(target_pointer_width = "64")]
#[test]
fn a_source_beyond_32_bits_is_an_error() {
    // Zeroed pages that are only read take no memory.
    let source = String::from_utf8(vec![0; 1 << 32]).unwrap();
    assert_eq!(grel_syntax::parse(&source).errors()[0].kind, grel_syntax::ErrorKind::TooLong);
}
