//! What the queries find, and that an edit runs no more of them than it must.

use std::sync::{Arc, Mutex};

use grel_hir::internal::{Analysis, Catalogue, Database, Document, Expr, ExprId, Meaning};
use grel_value::internal::{Columns, Param, Signature, Type};

fn catalogue() -> Arc<Catalogue> {
    static TRIM: Signature = Signature::new("trim", &[Param::required("text", Type::ANY)], Type::TEXT);
    let mut catalogue = Catalogue::new([&TRIM], |_, _| Ok(()));
    catalogue.add_function("slug".into(), 0);
    catalogue.add_variable("recon".into());
    catalogue.into()
}

fn show(analysis: &Analysis, id: ExprId) -> String {
    let expr = &analysis.body[id];
    let head = match (expr, analysis.resolution.meaning(id)) {
        (Expr::Variable(name), Some(Meaning::Local(binder))) => {
            format!("{name}@{}", analysis.map.span(*binder).start)
        }
        (_, Some(meaning)) => return format!("{meaning:?}"),
        (Expr::Variable(name), None) => format!("{name}?"),
        (Expr::Binder(name), _) => format!("bind {name}@{}", analysis.map.span(id).start),
        (Expr::Call { name, .. }, _) => format!("{name}:{:?}", analysis.resolution.callee(id)),
        (Expr::Control { control, .. }, _) => format!("{control:?}"),
        (Expr::Binary { operator, .. }, _) => format!("{operator:?}"),
        (Expr::Field { name, .. }, _) => format!(".{name}"),
        (Expr::Literal(value), _) => format!("{value:?}"),
        (Expr::Array(_), _) => "array".into(),
        (Expr::Index(_), _) => "index".into(),
        (Expr::Broken(_), _) => "broken".into(),
    };
    let children: Vec<_> = expr.children().iter().map(|&child| show(analysis, child)).collect();
    if children.is_empty() { head } else { format!("({head} {})", children.join(" ")) }
}

fn each(sources: &[&str], describe: impl Fn(&Database, Document) -> String) -> String {
    let db = Database::default();
    let shown = sources.iter().map(|source| {
        format!("{source}\n  {}\n", describe(&db, Document::create(&db, source, catalogue(), None)))
    });
    shown.collect()
}

#[test]
fn names() {
    let sources = [
        "(value).trim() + slug(recon, nope())",
        "with(v, v, with(v, v, v)) + v",
        "forEach(cells.a.value, value, [value, cell.value])",
        "forEachIndex(i, i, v, i + v)",
        "forRange(n, n, n, n, n)",
        "forNonBlank(1, v, v, v)",
        "filter(row.cells['b'], cells, cells.b)",
        "row.record.cells.c.value[0]",
        "value. + !x",
    ];
    insta::assert_snapshot!(each(&sources, |db, document| {
        let analysis = document.analysis(db);
        show(&analysis, analysis.body.root)
    }));
}

#[test]
fn reads() {
    let sources = [
        "cells.a.value + row.cells['b c'].value + value",
        "with(1, cells, cells.a)",
        "cells[columnName].value",
        "row.index + row.starred + row.columnNames",
        "row.record.cells.a.value",
        "with(row, r, 1)",
        "slug()",
    ];
    insta::assert_snapshot!(each(&sources, |db, document| {
        let shown = format!("{:?}", document.reads(db));
        let fields = shown["Reads { ".len()..shown.len() - 2].split(", ");
        fields
            .filter(|field| !["false", "[]", "{}"].iter().any(|empty| field.ends_with(empty)))
            .collect::<Vec<_>>()
            .join(", ")
    }));
}

#[test]
fn an_edit_runs_only_what_it_must() {
    let log = Arc::new(Mutex::new(Vec::new()));
    let writer = log.clone();
    let mut db = Database::observed(move |query| writer.lock().unwrap().push(query.to_owned()));
    let document = Document::create(&db, "cells.a.value.trim()", catalogue(), None);
    let run = |db: &Database| {
        document.reads(db);
        let problems = document.diagnostics(db).len();
        let mut queries = std::mem::take(&mut *log.lock().unwrap());
        queries.sort();
        (queries.join(" "), problems)
    };
    assert_eq!(run(&db), ("body diagnostics infer lower parse reads resolve".into(), 0));
    assert_eq!(run(&db), (String::new(), 0));

    document.use_schema(&mut db, Some(Columns::new(["b"]).into()));
    assert_eq!(run(&db), ("diagnostics".into(), 1));

    document.edit(&mut db, "cells.a.value\n  .trim( )");
    assert_eq!(run(&db), ("body diagnostics lower parse".into(), 1));

    document.edit(&mut db, "cells.b.value.trim()");
    assert_eq!(run(&db), ("body diagnostics infer lower parse reads resolve".into(), 0));
}
