//! The front end of GREL: what an expression's names mean, what it reads, and what is wrong with it.
//!
//! Running, checking and the editor all go through the same salsa queries. Only [`Diagnostic`] and its
//! parts are public; to compile or check expressions use `grel-eval`, which re-exports them.
//!
//! ```
//! use grel_hir::internal::{Catalogue, Database, Document};
//!
//! let db = Database::default();
//! let document = Document::create(&db, "a > 1 and b", Catalogue::new([], |_, _| Ok(())).into(), None);
//! assert!(document.diagnostics(&db).iter().any(|diagnostic| diagnostic.name == "ignored-text"));
//! ```

// A hidden module has items in `internal`, which need no docs for users.
#[doc(hidden)]
mod body;
#[doc(hidden)]
mod catalogue;
#[doc(hidden)]
mod controls;
#[doc(hidden)]
mod db;
mod diagnostic;
#[doc(hidden)]
mod fields;
#[doc(hidden)]
mod infer;
#[doc(hidden)]
mod lints;
mod lower;
#[doc(hidden)]
mod reads;
#[doc(hidden)]
mod resolve;
#[doc(hidden)]
mod suggest;

pub use diagnostic::{Diagnostic, Edit, Fix, Severity};

/// What the other grel crates build on. Internal: any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use grel_syntax::ast::{LiteralValue, Operator};

    pub use crate::body::{Body, Expr, ExprId, SourceMap};
    pub use crate::catalogue::{Callee, Catalogue, Patterns};
    pub use crate::controls::Control;
    pub use crate::db::{Analysis, Database, Document};
    pub use crate::fields::{Field, fields, owner};
    pub use crate::infer::Types;
    pub use crate::lints::{LINTS, Lint};
    pub use crate::reads::{Reads, TableCall};
    pub use crate::resolve::{Meaning, Resolution, Variable};
    pub use crate::suggest::{did_you_mean, map_column, nearest};
}
