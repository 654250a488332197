//! Compile and run GREL, OpenRefine's expression language, with OpenRefine 3.10's results.
//!
//! ```
//! let program = grel_eval::compile("value.trim().toTitlecase()")?;
//! assert_eq!(program.eval("  ada LOVELACE ").to_string(), "Ada Lovelace");
//! # Ok::<(), grel_eval::CompileError>(())
//! ```
//!
//! Compile once and run on any number of rows: a [`Program`] is `Send + Sync`. Running never fails, since in
//! GREL an error is a [`Value`]. A [`Compiler`] adds columns, variables, functions and [`Limits`]; a host
//! supplies its rows through [`Row`], or keeps them in a [`Table`].
//!
//! ```
//! use grel_eval::{Compiler, Value};
//!
//! let program = Compiler::new()
//!     .columns(["item", "price"])
//!     .function("vat", |args| match args {
//!         [Value::Int(cents)] => Value::Int(cents * 21 / 100),
//!         _ => Value::error("vat wants a whole number"),
//!     })
//!     .compile(r#"cells.item.value + ": " + vat(cells.price.value.toNumber())"#)?;
//! assert_eq!(program.run(&["tea", "300"]), Value::from("tea: 63"));
//! # Ok::<(), grel_eval::CompileError>(())
//! ```
//!
//! The features `markup`, `phonetic` and `language` are on by default. Without one, its functions give an
//! error that names it. `phonetic` brings in the `smartstring` crate, beside which `string + &other_string`
//! no longer compiles: write `other_string.as_str()`, or turn the feature off.

mod codegen;
mod compiler;
mod node;
mod program;
#[doc(hidden)]
mod records;
mod row;
mod table;

pub use compiler::{CompileError, Compiler};
pub use grel_hir::{Diagnostic, Edit, Fix, Severity};
pub use grel_value::{Date, ErrorValue, JsonValue, Limits, Object, ParseDateError, Value};
pub use program::Program;
pub use row::{Cell, Row};
pub use table::Table;

/// Compiles an expression over `value`. For more, see [`Compiler`].
pub fn compile(source: &str) -> Result<Program, CompileError> {
    Compiler::new().compile(source)
}

/// What the other grel crates build on. Internal: any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::compiler::standard_catalogue;
    pub use crate::node::Rows;
    pub use crate::program::Evaluator;
    pub use crate::records::{Grouping, RowKind};
    pub use crate::table::{Lookup, Outside, TableSet};
}
