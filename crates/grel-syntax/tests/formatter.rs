//! The layout, and that formatting changes nothing else.

use grel_syntax::{ErrorKind, SyntaxKind, format, parse};
use proptest::prelude::*;

/// The whole tree but its white space. Sources that agree in this mean the same.
fn meaning(source: &str) -> Vec<(SyntaxKind, String)> {
    let parse = parse(source);
    assert_eq!(parse.errors(), [], "{source}");
    let mut parts = Vec::new();
    let mut events = parse.syntax().preorder_with_tokens();
    while let Some(event) = events.next() {
        match event {
            rowan::WalkEvent::Enter(part) if part.kind() == SyntaxKind::Ignored => {
                parts.push((part.kind(), part.to_string().trim_end().to_owned()));
                events.skip_subtree();
            }
            rowan::WalkEvent::Enter(part) => {
                parts.push((part.kind(), part.as_token().map(ToString::to_string).unwrap_or_default()));
            }
            rowan::WalkEvent::Leave(part) => parts.push((part.kind(), "end".into())),
        }
    }
    parts.retain(|(kind, _)| *kind != SyntaxKind::Whitespace);
    parts
}

fn check(source: &str) -> String {
    let formatted = format(source).unwrap_or_else(|error| panic!("{source}: {error}"));
    assert!(meaning(&formatted) == meaning(source), "{source}\nbecame\n{formatted}");
    assert_eq!(format(&formatted).unwrap(), formatted);
    assert_eq!(format(&format!("{formatted}\n")).unwrap(), formatted);
    formatted
}

#[test]
fn layouts() {
    let sources = [
        "grel: value\n.trim( ) .split( ',' ) [ 0,1 ]+-1*( a-b )",
        r#"cells["Street address"].value.trim().replace(/\s+/," ").split(",")[0].toTitlecase().replace("St.","Street")"#,
        r#"if(value<10,"small",if(value<100,"medium",if(value<1000,"large",if(isBlank(value),"unknown","huge"))))"#,
        r#"if(isBlank(cells["Date of birth"].value),"unknown",cells["Date of birth"].value.toDate("dd/MM/yyyy"))"#,
        r#"forEach(value.split(";"),author,with(author.split(","),part,part[1].trim()+" "+part[0].trim().toUppercase())).join("; ")"#,
        r#"with(value.split(" "),words,with(words.length(),count,if(count>1,words[count-1]+", "+words[0],value)))"#,
        r#"cells["First name"].value+" "+cells["Middle name"].value+" "+cells["Last name"].value*2"#,
        r#"["January","February","March","April","May","June","July","August","September","October"].inArray(value)"#,
    ];
    insta::assert_snapshot!(sources.map(check).join("\n\n"));
}

#[test]
fn white_space_that_matters_stays() {
    for (source, formatted) in [
        ("value*1e3", "value * 1e3"),
        ("1   e3", "1 e3"),
        ("2.pow( x )", "2.pow( x )"),
        ("2 . pow( x )", "2 .pow(x)"),
        ("2.5 .abs()", "2.5.abs()"),
        ("- 1", "-1"),
        ("1- - 1", "1 - -1"),
        ("PI ()*2", "PI()*2"),
        ("cos( PI ( ) )", "cos(PI() )"),
        ("/a/  i", "/a/ i"),
        ("a>1  and a<5\n", "a > 1 and a<5"),
        ("f( ' a\n b ' )", "f(' a\n b ')"),
    ] {
        assert_eq!(check(source), formatted);
    }
}

#[test]
fn an_error_is_not_formatted() {
    assert_eq!(format("value.trim(").unwrap_err().kind, ErrorKind::UnclosedBracket('('));
}

#[test]
fn deep_sources_stay_small() {
    for (before, after) in [("f(1,", ")"), ("if(a,b,", ")"), ("(", "+1)"), ("", ".f(a,b)")] {
        let source = format!("{}[{}a]{}", before.repeat(990), "a,".repeat(990), after.repeat(990));
        assert!(check(&source).len() < 4 * source.len(), "{before}");
    }
}

/// Compiled once, which a bare pattern is not.
fn pattern(regex: &str) -> BoxedStrategy<String> {
    prop::string::string_regex(regex).unwrap().boxed()
}

/// Valid expressions, with `~` wherever white space may stand.
fn expression() -> impl Strategy<Value = String> {
    let leaf = r#"value|e|i|null|[0-9]{1,3} |-~[0-9]\.[0-9]?|-~1 |"[a-z ,()]{0,30}"|'\\''|/[a-z ]{1,9}/i?|a_rather_long_name"#;
    pattern(leaf).prop_recursive(5, 60, 4, |inner| {
        let list = prop::collection::vec(inner.clone(), 0..5).prop_map(|items| items.join("~,~"));
        prop_oneof![
            (inner.clone(), pattern("[-+*/%<>=]|[<>=!]="), inner.clone())
                .prop_map(|(a, op, b)| format!("{a}~{op}~{b}")),
            (pattern("f|forEach|if"), list.clone()).prop_map(|(name, list)| format!("{name}~(~{list}~)")),
            (pattern("if|with"), inner.clone(), inner.clone())
                .prop_map(|(name, a, b)| format!("{name}({a},v,{name}(1,w,~{b}))")),
            (inner.clone(), list.clone()).prop_map(|(a, list)| format!("{a}~.~replace(~{list})")),
            (inner.clone(), list.clone()).prop_map(|(a, list)| format!("{a}~[~{list}~]")),
            inner.clone().prop_map(|a| format!("{a}~.~e")),
            inner.prop_map(|a| format!("(~{a}~)")),
            list.prop_map(|list| format!("[{list}]")),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..<_>::default() })]

    #[test]
    fn there_is_one_layout_and_it_keeps_the_meaning(source in expression(), space in "[ \t\n]{1,2}") {
        prop_assert_eq!(check(&source.replace('~', "")), check(&source.replace('~', &space)));
    }

    #[test]
    fn whatever_parses_keeps_its_meaning(
        sources in prop::collection::vec(pattern(r#"(grel:)?([-+/<=.,()\[\]' \n]|a|i|f\(|1|2\.|e3|PI\(|/a/|and){1,9}"#), 100),
    ) {
        sources.iter().filter(|source| parse(source).errors().is_empty()).for_each(|source| _ = check(source));
    }
}
