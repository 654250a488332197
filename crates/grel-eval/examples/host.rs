//! A host with its own rows, a variable, a function, and an object behind `cell.recon`.
//!
//! `cargo run -p grel-eval --example host`

use grel_eval::{Cell, CompileError, Compiler, Object, Row, Value};

struct Book {
    title: &'static str,
    year: i64,
    wikidata: Option<&'static str>,
}

struct Recon(&'static str);

impl Object for Recon {
    fn type_name(&self) -> &str {
        "recon"
    }

    fn field(&self, name: &str) -> Option<Value> {
        (name == "id").then(|| self.0.into())
    }
}

impl Row for Book {
    fn cell(&self, column: usize) -> Cell<'_> {
        if column == 0 { self.title.into() } else { self.year.into() }
    }

    fn variable(&self, _name: &str) -> Value {
        "shelf 4".into()
    }

    fn cell_field(&self, _column: usize, name: &str) -> Option<Value> {
        self.wikidata.filter(|_| name == "recon").map(|id| Value::object(Recon(id)))
    }
}

fn slug(args: &[Value]) -> Value {
    match args {
        [Value::Text(text)] => text.to_lowercase().replace(' ', "-").into(),
        _ => Value::error("slug takes one text"),
    }
}

fn main() -> Result<(), CompileError> {
    let compiler = Compiler::new()
        .columns(["title", "year"])
        .current_column("title")
        .variable("place")
        .function("slug", slug);
    let program = compiler.compile(
        r#"[value.slug(), cells.year.value, place, coalesce(cell.recon.id, "unmatched")].join(" / ")"#,
    )?;
    let books = [
        Book { title: "Moby Dick", year: 1851, wikidata: Some("Q174596") },
        Book { title: "Field Notes", year: 1999, wikidata: None },
    ];
    for book in &books {
        println!("{}", program.run(book));
    }
    Ok(())
}
