//! Past a limit comes an error that names it, and no stack overflows on a 2 MB thread.

use grel_eval::{Compiler, Limits, Table, Value};

fn outcome(limits: Limits, source: String, value: String) -> String {
    let run = move || match Compiler::new().limits(limits).compile(&source) {
        Ok(program) => match program.eval(value) {
            Value::Error(error) => error.to_string(),
            result => format!("ok {:.20}", std::hint::black_box(result.clone())),
        },
        Err(error) => error.to_string(),
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap()
}

fn nested(before: &str, middle: &str, after: &str, depth: usize) -> String {
    format!("{}{middle}{}", before.repeat(depth), after.repeat(depth))
}

#[test]
fn the_deepest_expressions_run() {
    let mut limits = Limits::default();
    limits.nesting = usize::MAX;
    let shapes = [
        ("if(true, ", ", 0)"),
        ("", ".trim()"),
        ("", " + ''"),
        ("with(1, v, ", ")"),
        ("trim(", ")"),
        ("(", ")"),
    ];
    for (before, after) in shapes {
        assert_eq!(
            outcome(limits, nested(before, "value", after, 3_990), "x".into()),
            "ok x",
            "{before}{after}"
        );
    }
    assert_eq!(
        outcome(limits, nested("[", "value", "]", 3_990), "x".into()),
        format!("ok {}", "[".repeat(20))
    );
}

#[test]
fn each_limit_is_named() {
    // Low, so that a debug build gets there quickly.
    let mut limits = Limits::default();
    limits.steps = 200_000;
    limits.memory = 8 << 20;
    limits.regex_backtracking = 100_000;
    let cases = [
        ("(".repeat(100_000), "nesting limit"),
        (nested("", "value", ".trim()", 100_000), "nesting limit"),
        (nested("", "1", "+1", 100_000), "nesting limit"),
        (format!("'{}'", "x".repeat(2 << 20)), "source size limit"),
        ("forRange(0, 1000000000000, 1, i, i)".into(), "limit"),
        ("isError(forRange(0, 9999, 1, i, forRange(0, 9999, 1, j, i).length()))".into(), "limit"),
        ("with(range(9999), r, filter(r, i, filter(r, j, false).length() > i))".into(), "steps"),
        (format!("with(value, s, {})", nested("with(s + s, s, ", "s", ")", 60)), "memory limit"),
        (format!("with(value, s, {})", nested("with([s, s], s, ", "s", ")", 60)), "memory limit"),
        (format!("with([value], s, {})", nested("with(zip(s, s), s, ", "s", ")", 60)), "memory limit"),
        (nested("", "value", ".replace('', value)", 9), "memory limit"),
        ("range(2000000000)".into(), "memory limit"),
        ("toString(1, '%2000000000d')".into(), "limit"),
        ("fact(2000000000)".into(), "fact"),
        ("combin(2000000000, 1000000000)".into(), "combin"),
        (r"value.contains(/(a+)+\1b/)".into(), "backtracking"),
        ("forRange(0, 50000, 1, i, '[').join('').parseJson()".into(), "depth limit"),
        #[cfg(feature = "markup")]
        ("forRange(0, 50000, 1, i, '<b>').join('').parseHtml()".into(), "limit of 1000 levels"),
    ];
    for (source, named) in cases {
        let message = outcome(limits, source.clone(), "a".repeat(64));
        assert!(message.contains(named) && message.len() < 2_000, "{source:.80} gave {message:.300}");
    }
}

#[test]
fn reading_a_large_value_again_and_again_counts_as_steps() {
    let mut limits = Limits::default();
    limits.steps = 50_000;
    let members: Vec<String> = (0..4_000).map(|key| format!("k{key}: 1")).collect();
    let json = format!("{{{}, text: \"{}\"}}", members.join(","), "x".repeat(200_000));
    let in_loop =
        |test: &str| format!("with([value.parseJson()], a, with(a[0], j, filter(range(900), i, {test})))");
    let repeated = |test: &str| format!("with(value, s, [{}])", [test; 900].join(","));
    for source in
        [in_loop("j.k3999 == 2"), in_loop("j != j"), in_loop("value == 'x'"), repeated("s.contains('y')")]
    {
        let message = outcome(limits, source.clone(), json.clone());
        assert!(message.contains("50000 steps"), "{source:.80} gave {message:.300}");
    }
    assert_eq!(outcome(limits, in_loop("i == 7"), json), "ok [7]");
}

#[cfg(feature = "markup")]
#[test]
fn printing_a_page_of_blanks_counts_as_steps() {
    let mut limits = Limits::default();
    limits.steps = 5_000;
    for printing in ["page.toString()", "'' + page", "'' + [page]"] {
        let source = format!("with(value.parseHtml(), page, filter(range(100), i, {printing} == 'x'))");
        assert!(
            outcome(limits, source, format!("<p>{}", " ".repeat(100_000))).contains("5000 steps"),
            "{printing}"
        );
    }
}

#[test]
fn the_work_inside_facet_count_is_its_callers_too() {
    let mut limits = Limits::default();
    limits.steps = 50_000;
    let run = |source: &str| {
        let table = Table::new(["a"], [["x"], ["x"]]);
        let compiler = Compiler::new().limits(limits).columns(["a"]).current_column("a");
        compiler.compile(source).unwrap().run(&table.rows().next().unwrap()).to_string()
    };
    let counting = |times, work| {
        run(&format!(
            r#"forRange(0, {times}, 1, i, facetCount(i, "filter(range({work}), n, false).length() + " + i, "a"))"#
        ))
    };
    assert_eq!(counting(3, 9), "[2, 2, 2]");
    assert!(counting(3, 20_000).contains("50000 steps") && counting(100, 9).contains("50000 steps"));
}

#[test]
fn the_regular_expressions_of_a_source_share_the_memory_limit() {
    let mut limits = Limits::default();
    limits.memory = 1 << 20;
    let listing =
        |count| outcome(limits, format!("[{}].length()", vec![r"/\p{L}/"; count].join(",")), String::new());
    assert_eq!(listing(10), "ok 10");
    assert!(listing(1_000).contains("need more than the memory limit"));
}

#[test]
fn a_value_may_not_be_much_deeper_than_a_source() {
    let wrap = format!("with({}, a, ", nested("[", "a", "]", 1_000));
    let source = |thousands| format!("with(value, a, {})", nested(&wrap, "a", ")", thousands));
    assert_eq!(outcome(Limits::default(), source(4), "x".into()), format!("ok {}", "[".repeat(20)));
    assert!(outcome(Limits::default(), source(5), "x".into()).contains("limit of 4000 levels"));
}

#[test]
fn no_function_panics_whatever_it_is_given() {
    let arguments = [
        "null",
        "true",
        "0",
        "-1",
        "9223372036854775807",
        "-9223372036854775808",
        "2147483648",
        "1.5",
        "(0.0 / 0)",
        "(1.0 / 0)",
        "''",
        "'é👍'",
        "'%'",
        "'\\\\'",
        "/(|a)/",
        "[]",
        "[null, 'a', [1]]",
        "'{a:[1]}'.parseJson()",
        "'2020-02-29'.toDate()",
        "row",
        "cell",
        "'<a>b'.parseHtml()",
    ];
    let mut limits = Limits::default();
    limits.steps = 20_000;
    limits.memory = 1 << 20;
    let compiler = Compiler::new().limits(limits);
    let values = arguments.map(|source| compiler.compile(source).unwrap().eval("x"));
    let mut arena = grel_value::internal::Arena::new(limits);
    let mut calls = 0;
    for signature in grel_stdlib::functions().map(|function| function.signature) {
        let count = signature.params.len().clamp(1, 3);
        let call =
            format!("{}({})", signature.name, ["value[0]", "value[1]", "value[2]"][..count].join(", "));
        let program = compiler.compile(&call).unwrap();
        // Every pair, and a third argument that goes round.
        for index in 0..values.len().pow(count.min(2) as u32) * count {
            arena.reset();
            let picks = [index, index / values.len(), index / 7]
                .map(|pick| values[pick % values.len()].borrow_in(&arena));
            program.evaluator(&arena, None).run(picks[..].into(), None).to_string();
            calls += 1;
        }
    }
    assert!(calls > 50_000);
}
