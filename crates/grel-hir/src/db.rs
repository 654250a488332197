//! The salsa queries: each a thin wrapper round an ordinary function.
//!
//! salsa never frees an input, so use a database a compile, or one [`Document`] an open expression.

use std::sync::Arc;

use grel_syntax::Parse;
use grel_value::internal::Columns;
use salsa::Database as Db;

use crate::body::{Body, SourceMap};
use crate::catalogue::Catalogue;
use crate::diagnostic::Diagnostic;
use crate::infer::Types;
use crate::reads::Reads;
use crate::resolve::Resolution;

#[salsa::db]
#[derive(Clone, Default)]
pub struct Database {
    storage: salsa::Storage<Self>,
}

#[salsa::db]
impl Db for Database {}

impl Database {
    /// A database that reports the name of each query that it runs, so that reuse can be shown.
    pub fn observed(observer: impl Fn(&str) + Send + Sync + 'static) -> Database {
        let report = move |event: salsa::Event| {
            if let salsa::EventKind::WillExecute { database_key } = event.kind {
                observer(format!("{database_key:?}").split('(').next().unwrap_or_default());
            }
        };
        Database { storage: salsa::Storage::new(Some(Box::new(report))) }
    }
}

/// One expression and its surroundings. salsa tracks each field on its own.
#[salsa::input]
pub struct Document {
    #[returns(deref)]
    text: String,
    catalogue: Arc<Catalogue>,
    /// The table's columns, if they are known.
    schema: Option<Arc<Columns>>,
    /// Whether the result goes into a cell.
    #[default]
    is_stored: bool,
}

/// All that the queries know of a document, for the lints, the compiler and the editor.
#[derive(Clone, Copy)]
pub struct Analysis<'db> {
    pub text: &'db str,
    pub catalogue: &'db Catalogue,
    pub schema: Option<&'db Columns>,
    pub is_stored: bool,
    pub parse: &'db Parse,
    pub body: &'db Body,
    pub map: &'db SourceMap,
    pub resolution: &'db Resolution,
    pub types: &'db Types,
}

impl Document {
    pub fn create(
        db: &Database,
        text: &str,
        catalogue: Arc<Catalogue>,
        schema: Option<Arc<Columns>>,
    ) -> Document {
        Document::new(db, text.to_owned(), catalogue, schema)
    }

    /// Changes the text. The same text again costs nothing.
    pub fn edit(self, db: &mut Database, text: &str) {
        if self.text(db) != text {
            salsa::Setter::to(self.set_text(db), text.to_owned());
        }
    }

    /// Changes the columns. The same columns again cost nothing.
    pub fn use_schema(self, db: &mut Database, schema: Option<Arc<Columns>>) {
        if *self.schema(db) != schema {
            salsa::Setter::to(self.set_schema(db), schema);
        }
    }

    /// Says whether the result goes into a cell, which at first it does not. The same again costs nothing.
    pub fn stores_result(self, db: &mut Database, is_stored: bool) {
        if *self.is_stored(db) != is_stored {
            salsa::Setter::to(self.set_is_stored(db), is_stored);
        }
    }

    pub fn analysis(self, db: &Database) -> Analysis<'_> {
        analysis(db, self)
    }

    pub fn reads(self, db: &Database) -> &Reads {
        reads(db, self)
    }

    /// Errors and warnings, in the order of the source.
    pub fn diagnostics(self, db: &Database) -> &[Diagnostic] {
        diagnostics(db, self)
    }
}

fn analysis(db: &dyn Db, document: Document) -> Analysis<'_> {
    Analysis {
        text: document.text(db),
        catalogue: document.catalogue(db),
        schema: document.schema(db).as_deref(),
        is_stored: *document.is_stored(db),
        parse: parse(db, document),
        body: body(db, document),
        map: &lower(db, document).1,
        resolution: resolve(db, document),
        types: infer(db, document),
    }
}

#[salsa::tracked(no_eq)]
fn parse(db: &dyn Db, document: Document) -> Parse {
    let text = document.text(db);
    let limits = document.catalogue(db).limits;
    // A source that is too long is reported by a lint, and not worth parsing.
    grel_syntax::parse_to_depth(if limits.admits_source(text) { text } else { "null" }, limits.nesting)
}

#[salsa::tracked(no_eq)]
fn lower(db: &dyn Db, document: Document) -> (Arc<Body>, SourceMap) {
    let (body, map) = crate::lower::lower(&parse(db, document).root());
    (Arc::new(body), map)
}

/// Leaves out the positions, so that an edit which only moves things stops here.
#[salsa::tracked(returns(deref))]
fn body(db: &dyn Db, document: Document) -> Arc<Body> {
    lower(db, document).0.clone()
}

#[salsa::tracked]
fn resolve(db: &dyn Db, document: Document) -> Resolution {
    Resolution::of(body(db, document), document.catalogue(db))
}

#[salsa::tracked]
fn infer(db: &dyn Db, document: Document) -> Types {
    Types::infer(body(db, document), resolve(db, document), document.catalogue(db))
}

#[salsa::tracked]
fn reads(db: &dyn Db, document: Document) -> Reads {
    Reads::of(body(db, document), resolve(db, document), document.catalogue(db))
}

#[salsa::tracked(returns(deref))]
fn diagnostics(db: &dyn Db, document: Document) -> Vec<Diagnostic> {
    crate::lints::check(analysis(db, document))
}
