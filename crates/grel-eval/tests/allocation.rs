//! The usual row never calls the allocator.

use grel_value::internal::{Arena, Val};

#[test]
fn running_a_row_allocates_nothing() {
    let cases = [
        ("value.trim().toLowercase() + ' (' + value.length() + ')'", " Zoë "),
        (r"value.replace(/\D+/, '').toNumber() * 1.5", "(555) 010"),
        (r"value.match(/\s*([^,]+),\s+(\S+)\s*/)[1]", "Lovelace, Ada"),
        ("forEach(value.split(';'), t, t.toUppercase()).uniques().sort().join('|')", "b;a;b"),
        ("value.toDate('MM/dd/yyyy').toString('yyyy-MM-dd') + value.toDate().datePart('year')", "03/07/2020"),
        ("value.parseJson().sku.fingerprint()", r#"{"sku": "B a", "n": 1}"#),
        ("isError(value.toNumber())", "n/a"),
    ];
    for (source, value) in cases {
        let program = grel_eval::compile(source).unwrap();
        let mut arena = Arena::default();
        let mut row = || {
            arena.reset();
            assert!(!program.evaluator(&arena, None).run(Val::Text(value), None).is_blank());
        };
        // The first rows compile the patterns and grow the arena.
        (0..5).for_each(|_| row());
        assert_eq!(allocation_counter::measure(row).count_total, 0, "{source}");
    }
}
