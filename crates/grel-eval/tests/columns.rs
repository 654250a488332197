//! Running a column at a time gives what running each row does, on generated expressions and under tight limits.

use fastrand::Rng;
use grel_eval::internal::Rows;
use grel_eval::{Compiler, Limits};
use grel_value::internal::{Arena, Column, RowView, Traps, Val};

const SUBJECTS: &[&str] = &["value", "value", "value", "cells.b.value", "rowIndex", "'x;y'", "[value, 1]"];
const CALLS: &[&str] = &[
    ".trim()",
    ".toUppercase()",
    ".split(';')",
    ".split(';')",
    ".uniques()",
    ".sort()",
    ".join('|')",
    ".length()",
    ".toNumber()",
    ".toDate()",
    ".parseJson()",
    ".a",
    "[1]",
    ".replace('a', value)",
    ".match(/(\\w+);(.*)/)",
    ".slice(1, 'x'.toNumber())",
];
const FORMS: &[&str] = &[
    "(# + #)",
    "(# + '-' + #)",
    "(# * 2)",
    "(# > 1)",
    "if(isBlank(#), #, #)",
    "with(#, v, v@ + #)",
    "forEach(#, v, v@@)",
    "forEach(value.split(';'), v, v@)",
    "forEach(value.split(';'), v, v@ + #)",
    "forEach(#, v, v)",
    "forEachIndex(value.split(';'), i, v, i@)",
    "forEachIndex(value.split(';'), i, v, v@)",
    "filter(#, v, v@ == 'a')",
    "isError(#)",
];
const CELLS: &[&str] = &[
    "",
    " a;b;a ",
    "12",
    "1.5;x;7",
    "é;Z",
    "13/01/2020;02/30/2021",
    "{\"a\": [1, 2]}",
    "[\"b\", 3]",
    "01/02/2020",
];

fn expression(random: &mut Rng, depth: usize) -> String {
    let forms = if depth > 0 && random.u8(..4) > 0 { FORMS } else { SUBJECTS };
    let form = random.choice(forms).unwrap();
    let form = format!("{form}{}", "@".repeat(random.usize(..3)));
    let mut filled = |symbol: char| match symbol {
        '#' => expression(random, depth - 1),
        '@' => random.choice(CALLS).unwrap().to_string(),
        _ => symbol.into(),
    };
    form.chars().map(&mut filled).collect()
}

#[test]
fn a_column_gives_what_its_rows_do() {
    let mut random = Rng::with_seed(1);
    let mut compared = 0;
    let mut refused = 0;
    let mut trapped = 0;
    for _ in 0..4000 {
        let source = expression(&mut random, 2);
        let mut limits = Limits::default();
        if random.bool() {
            limits.steps = random.usize(1..40);
            limits.memory = random.usize(100..3000);
        }
        let compiler = Compiler::new().columns(["a", "b"]).current_column("a").limits(limits);
        let Ok(program) = compiler.compile(&source) else { continue };
        let cells = Arena::unlimited();
        let scratch = Arena::new(limits);
        let count = random.usize(1..6);
        let mut cell = || Val::from(random.choice(CELLS).copied().filter(|text| !text.is_empty()));
        let values = Vec::from_iter((0..count).map(|_| cell()));
        let mut view =
            |row| RowView::new(program.columns(), cells.list(program.inputs().iter().map(|_| cell())), row);
        let views = Vec::from_iter((0..count).map(|row| cells.alloc(view(row))));

        let mut evaluator = program.evaluator(&scratch, None);
        let mut results = values.clone();
        let mut traps = vec![Traps::default(); count];
        let column = Column { values: &mut results, traps: &mut traps };
        if !evaluator.run_column(Rows { values: &values, views: &views }, column) {
            refused += 1;
            continue;
        }
        for row in 0..count {
            let alone = evaluator.run(values[row], Some(views[row]));
            let [alone, together] =
                [(alone, scratch.traps()), (results[row], traps[row])].map(|it| format!("{it:?}"));
            assert_eq!(together, alone, "{source} on {:?}", values[row]);
            compared += 1;
            trapped += usize::from(!traps[row].is_empty());
        }
    }
    assert!(compared > 4000 && refused > 100 && trapped > 100, "{compared} {refused} {trapped}");
}
