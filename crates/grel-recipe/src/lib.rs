//! Replay an OpenRefine recipe on a table file: streaming, in parallel, and ending with the table that
//! OpenRefine would export.
//!
//! ```
//! use grel_recipe::{Input, Options, Output, Recipe};
//!
//! let recipe = Recipe::parse(r#"[{"op": "core/text-transform", "columnName": "city", "expression": "value.toUppercase()"}]"#)?;
//! let folder = tempfile::tempdir()?;
//! let clean = folder.path().join("clean.csv");
//!
//! let input = Input::Reader(Box::new("id,city\n1,Oslo\n".as_bytes()));
//! let report = recipe.apply(input, Output::Path(clean.clone()), &Options::default())?;
//! assert_eq!((report.rows_in, report.rows_out), (1, 1));
//! assert_eq!(std::fs::read_to_string(clean)?, "id,city\n1,OSLO\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// A hidden module has items in `internal`, which need no docs for users.
#[doc(hidden)]
mod engine;
mod error;
mod facets;
#[doc(hidden)]
mod job;
mod json;
mod operations;
mod options;
#[doc(hidden)]
mod overlap;
#[doc(hidden)]
mod plan;
#[doc(hidden)]
mod problems;
mod recipe;
mod report;
mod tally;
#[doc(hidden)]
mod template;

pub use error::{Error, Problem};
pub use grel_eval::{Diagnostic, Edit, Fix, Limits, Severity, Table};
pub use grel_table::{Error as TableError, Format, Input, Output, ReadOptions, TableLimits};
pub use options::Options;
pub use recipe::Recipe;
pub use report::{Report, Sample, StepName, Trouble, TroubleKind};

/// What the other grel crates build on. Internal: any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::engine::{Batch, Piece, Source, Work, unpack_columns};
    pub use crate::job::{Job, Observer, Silent, read_table};
    pub use crate::operations::OnError;
    pub use crate::overlap::is_same_file;
    pub use crate::plan::partition::{Ending, Entry, Exchange, Leg, Outgoing, Summary};
    pub use crate::plan::{Outline, Planner, Role, Site};
    pub use crate::problems::{PROBLEM_KINDS, ProblemKind};
    pub use crate::recipe::decode_text;
    pub use crate::template::Template;
}
