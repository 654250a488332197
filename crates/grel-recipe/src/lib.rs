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

mod terms;

use std::fmt;
use std::path::Path;

pub use grel_eval::{Diagnostic, Edit, Fix, Limits, Severity, Table};
use grel_pipeline::executors::Silent;
use grel_pipeline::steps;
pub use grel_pipeline::{
    AskAgain, Error, HostHeader, Matched, Options, Problem, Report, Sample, StepName, Trouble, TroubleKind,
};
pub use grel_table::{Error as TableError, Format, Input, Output, ReadOptions, TableLimits};

/// A list of operations, as OpenRefine's Undo/Redo tab extracts it, or a project file of grel's workbench.
pub struct Recipe {
    parsed: steps::Recipe,
}

impl Recipe {
    /// Reads a recipe's JSON. Comments and trailing commas are allowed, and so are a single operation, history
    /// entries that wrap an `operation`, and steps that lack the brackets round them or the commas between them. What
    /// is wrong inside a step is reported when it is applied, together with all else.
    pub fn parse(json: &str) -> Result<Recipe, Error> {
        steps::Recipe::parse(json).map(|parsed| Recipe { parsed })
    }

    /// Reads a recipe's file: in UTF-8, in UTF-16, or failing those in Windows-1252.
    pub fn read(path: impl AsRef<Path>) -> Result<Recipe, Error> {
        steps::Recipe::read(path.as_ref()).map(|parsed| Recipe { parsed })
    }

    /// Checks the recipe against the input's header, runs it, and writes the result.
    ///
    /// If the recipe is a project file, its read options fill in wherever `options.read` leaves room, and
    /// `keep_spaces` and `exact_duplicates` are on, as they were in the workbench.
    pub fn apply(&self, input: Input, output: Output, options: &Options) -> Result<Report, Error> {
        match self.parsed.apply(input, output, options, &Silent) {
            Ok(report) => Ok(report.worded(terms::FIELDS)),
            Err(error) => Err(error.worded(terms::FIELDS)),
        }
    }
}

impl fmt::Debug for Recipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list()
            .entries(self.parsed.steps.iter().filter_map(|step| Some(&step.name.as_ref()?.operation)))
            .finish()
    }
}
