//! The public interface, as a host uses it.

use grel_eval::{Cell, Compiler, Object, Program, Row, Table, Value, compile};

#[test]
fn results() {
    let sources = [
        "7 / 2",
        "7 / 2.0",
        "7 % 0",
        "1 + 2 + 'a' + 1 + 2",
        "null + 'x'",
        "'a' < 'B'",
        "'é' == 'e\u{301}'",
        "1 == 1.0",
        "'1' == 1",
        "value.trim().split(',')[-1]",
        "value[9]",
        "value.nothing",
        "forEach([1, 'x'], v, v.toNumber())",
        "with(1, value, cell.value)",
        "forRange(0, 1, 0, i, i)",
        "if('TRUE', 1, 2)",
        "value.trim(1)",
        "trim(7)",
        "cross(1)",
        "value.parseJson()",
    ];
    let shown = sources.map(|source| format!("{source}  →  {:?}\n", compile(source).unwrap().eval(" a,b ")));
    insta::assert_snapshot!(shown.concat());
}

#[test]
fn one_program_serves_many_threads() {
    let program: Program = compile(r"value.replace(/(\d)/, '<$1>')").unwrap();
    std::thread::scope(|scope| {
        for thread in 0..4 {
            let program = &program;
            scope.spawn(move || {
                (0..100).for_each(|_| assert_eq!(program.eval(thread), format!("<{thread}>").into()))
            });
        }
    });
}

struct Place(&'static str);

impl Object for Place {
    fn type_name(&self) -> &str {
        "place"
    }

    fn field(&self, name: &str) -> Option<Value> {
        (name == "id").then(|| self.0.into())
    }
}

struct Visit<'t>(&'t Table);

impl Row for Visit<'_> {
    fn cell(&self, column: usize) -> Cell<'_> {
        assert_ne!(column, 1, "no expression reads this column");
        if column == 0 { "Oslo".into() } else { 3.into() }
    }

    fn index(&self) -> usize {
        41
    }

    fn variable(&self, name: &str) -> Value {
        name.len().to_string().into()
    }

    fn cell_field(&self, column: usize, name: &str) -> Option<Value> {
        (name == "recon").then(|| Value::object(Place(["Q585", "", "Q3"][column])))
    }

    fn table(&self, name: &str) -> Option<&Table> {
        (name == "countries").then_some(self.0)
    }
}

#[test]
fn a_host_supplies_rows_variables_functions_objects_and_tables() {
    let compiler =
        Compiler::new().columns(["city", "secret", "nights"]).current_column("city").variable("user");
    let compiler = compiler.function("twice", |args| [args, args].concat().into());
    let source =
        "[cell.recon.id, cells.nights.recon['id'], rowIndex, user, cells.nights.value.twice(), columnName,
        cell.cross('countries', 'capital').cells.name.value]";
    let program = compiler.compile(source).unwrap();
    let countries = Table::new(["name", "capital"], [["Peru", "Lima"], ["Norway", "Oslo"]]);
    assert_eq!(
        format!("{:?}", program.run(&Visit(&countries))),
        r#"["Q585", "Q3", 41, "4", [3, 3], "city", ["Norway"]]"#
    );
    assert_eq!(program.columns_read(), Some(vec!["nights"]));
}

#[test]
fn a_table_knows_its_records() {
    let table = Table::new(["id", "tag"], [["1", "a"], ["", "b"], ["2", "c"]]);
    let program = Compiler::new()
        .columns(table.columns())
        .compile("row.record.index + row.record.cells.tag.value.join('')")
        .unwrap();
    assert_eq!(
        table.rows().map(|row| program.run(&row)).collect::<Vec<_>>(),
        ["0ab", "0ab", "1c"].map(Value::from)
    );
}

#[test]
fn a_compile_error_shows_the_source_the_cause_and_the_cure() {
    insta::assert_snapshot!(compile("value.toUpperCase() && true").unwrap_err());
}
