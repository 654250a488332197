//! The expected results are those of Java 25.

use grel_value::internal::Val;

use super::*;

fn regex(pattern: &str) -> Regex {
    Regex::new(pattern, false, &Limits::default()).unwrap()
}

/// The text with its matches replaced, or else the error.
fn replaced(pattern: &str, text: &str, replacement: &str) -> String {
    let regex = regex(pattern);
    let arena = Arena::default();
    match Template::new(replacement, &regex).map(|template| regex.replace(text, &template, &arena)) {
        Ok(result) => result.map_or_else(|fault| Val::from(fault).to_string(), str::to_owned),
        Err(fault) => fault,
    }
}

#[track_caller]
fn assert_marked(cases: &[(&str, &str)]) {
    for (pattern, marked) in cases {
        assert_eq!(replaced(pattern, &marked.replace(['<', '>'], ""), "<$0>"), *marked, "{pattern}");
    }
}

fn refusal(pattern: &str) -> (&str, String) {
    let error = check(pattern, false).unwrap_err();
    (&pattern[error.span], error.message)
}

#[test]
fn classes_and_case_are_ascii_unless_asked() {
    assert_marked(&[
        (r"\w+", "<M>ü<ller>"),
        (r"(?U)\w+", "<Müller>"),
        (r"\s", "a\u{a0}b< >"),
        (r"\h", "a<\u{a0}>b"),
        (r"(?i)é|k", "É<é><K>\u{212a}"),
        (r"(?iu)é|k", "<É><é><K><\u{212a}>"),
        (r"(?i)\p{Lu}", "<é>1"),
        (r"\p{Punct}", "<$>–"),
        (r"\p{InCombiningDiacriticalMarks}", "e<\u{301}>"),
        (r"\p{IsGreek}+", "a<αβ>"),
        (r"(a(?i)b)c", "<aBc>aBC"),
        (r"\X", "<e\u{301}><\r\n>"),
    ]);
}

#[test]
fn syntax_is_javas() {
    assert_marked(&[
        (r"[[:alpha:]]", "<a>b<:>"),
        (r"[a-z&&[^aeiou]]+", "a<bcd>e"),
        (r"[^a[b]]", "ab<c>"),
        (r"[]a]", "<]><a>b"),
        (r"[\w-.]", "<a><-><.>,"),
        (r"\Q.*\E+", "<.**>a"),
        ("(?x) a \\  b # comment\n c", "<a bc>"),
        (r"\0101\x42\u0043\x{44}\cJ", "<ABCD\n>"),
        (r"\uD83D\uDC4D", "<👍>"),
        (r"a{2}{3}", "<aa>a"),
        (r"(a)\11", "<aa1>"),
    ]);
}

#[test]
fn anchors_are_javas() {
    assert_marked(&[
        ("$", "a\n<>\r\n<>"),
        (r"\.$", "a.b<.>\n"),
        ("(?m)^", "<>a\r\n<>b\u{2028}<>c\n"),
        ("(?m)^", ""),
        (r"\b", "<>caf<>é <>cafe\u{301}<>"),
        (r"\Ga", "<a><a>ba"),
        (r"(?<=^|\s+)\w", "<a>b <c>"),
        (r"(?<![0-9])[0-9]{3}(?![0-9])", "1234 <567>"),
    ]);
}

#[test]
fn an_empty_match_may_follow_another_match_and_split_a_pair() {
    assert_marked(&[("a*", "<>b<aa><>c<>")]);
    assert_eq!(replaced("x*", "👍", "-"), "-\u{fffd}-\u{fffd}-");
    assert_eq!(replaced("x*", "a👍x👎", "$0"), "a👍x👎");
}

#[test]
fn groups_keep_what_java_keeps() {
    for (pattern, text, expected) in [
        ("(a*)*", "aa", "[][]"),
        ("(?:(a)|b)+", "ab", "[a]"),
        ("(?=(a))b|c", "ac", "a[a]"),
        (r"(?:(\w)+,)+", "ab,cd,", "[b]"),
        (r"(?i)(a)\1", "aA", "[a]"),
    ] {
        assert_eq!(replaced(pattern, text, "[$1]"), expected, "{pattern}");
    }
}

#[test]
fn templates_are_javas() {
    let replaced = |replacement| replaced("(?<first>a)(b)?", "a", replacement);
    assert_eq!(replaced(r"$1x$11$2${first}\$\n\\"), r"axa1a$n\");
    assert_eq!(replaced("$3"), "the pattern has no group 3");
    assert_eq!(replaced("${1}"), "braces take a name; write $1");
    assert!(replaced("US$").contains("for a dollar sign"));
    assert!(replaced("\\").contains("backslash"));
}

#[test]
fn split_is_javas() {
    let arena = Arena::default();
    let split = |pattern, text, limit| regex(pattern).split(text, limit, &arena).unwrap().to_vec();
    assert_eq!(split(",", ",a,,b,,", 0), ["", "a", "", "b"]);
    assert_eq!(split(",", ",a,,b,,", -1), ["", "a", "", "b", "", ""]);
    assert_eq!(split(",", ",a,,b,,", 3), ["", "a", ",b,,"]);
    assert_eq!(split(",", "a,b", 1), ["a,b"]);
    assert_eq!(split("", "ab", -1), ["a", "b", ""]);
    assert_eq!(split(",", "", 0), [""]);
    assert_eq!(split(",", ",", 0), [""; 0]);
}

#[test]
fn a_fault_is_named_and_located() {
    for (pattern, place, words) in [
        ("é(a", "(", "never closed"),
        ("a)", ")", "closes no group"),
        ("a[b", "[", "never closed"),
        ("a|*", "*", "nothing to repeat"),
        ("a{,3}", "{", "must start a count"),
        ("a{3,1}", "{3,1}", "smaller number"),
        ("[az-a]", "z-a", "range"),
        (r"a\y", r"\y", "not an escape"),
        (r"\p{Latin}", r"\p{Latin}", "IsLatin"),
        ("(?<=(a|b)+)", "(?<=(a|b)+)", "longest length"),
        ("(?P<a>)", "(?P", "without the `P`"),
        (r"\N{EM DASH}", r"\N", "not supported"),
        (r"\b{g}", r"\b", "not supported"),
        ("(?c)a", "(?c", "not supported"),
    ] {
        let (span, message) = refusal(pattern);
        assert!(span == place && message.contains(words), "{pattern}: {span}: {message}");
    }
}

#[test]
fn a_huge_pattern_is_refused() {
    for opening in ["(", "(?=", "[", "[a&&"] {
        assert!(refusal(&opening.repeat(100_000)).1.contains("nests deeper"));
    }
    assert!(refusal(&r"\p{L}".repeat(100_000)).1.contains("size limit"));
    assert!(refusal(&format!("[{}]", r"\p{InGreek}".repeat(50_000))).1.contains("size limit"));
}

#[test]
fn the_deepest_pattern_runs_on_a_small_stack() {
    let depth = Limits::default().nesting;
    let run = move || {
        for (opening, closing) in [("(", ")"), ("(?:", "b?){1}"), ("(?>", ")"), ("[", "]")] {
            assert_eq!(replaced(&[opening.repeat(depth), closing.repeat(depth)].join("a"), "a", "x"), "x");
        }
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn nested_repetition_is_answered_or_stopped() {
    let text = "a".repeat(5000) + "!";
    for pattern in ["(a+)+b", r"(\w+\s?)+$", "(a|aa)+(?=b)", ".*.*.*.*b"] {
        assert_eq!(replaced(pattern, &text, ""), text, "{pattern}");
    }
    assert!(replaced(r"(a+)+\1b", &text, "").contains("backtracking limit of 10000000"));
    assert!(replaced("(?:){2000000000}", "", "").contains("backtracking limit"));
}

#[test]
fn a_long_text_needs_no_stack() {
    assert_eq!(replaced("(?:a|b)+(?!c)", &"ab".repeat(200_000), "x"), "x");
}

#[test]
fn a_long_text_alone_does_not_reach_the_backtracking_limit() {
    let mut limits = Limits::default();
    limits.regex_backtracking = 100;
    let arena = Arena::new(limits);
    let text = "x12 ".repeat(10_000) + "x1y";
    assert!(regex(r"(?<=x)\d+y").is_match(&text, &arena).unwrap());
}

#[test]
fn searching_counts_against_the_step_limit() {
    let mut limits = Limits::default();
    limits.steps = 10_000;
    let arena = Arena::new(limits);
    let text = "a".repeat(100_000);
    let fault = regex("a*b|a").replace_with_text(&text, "", &arena).unwrap_err();
    assert!(Val::from(fault).to_string().contains("limit of 10000 steps"));
}
