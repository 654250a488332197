//! How many rows have each result of an expression.

use grel_pipeline::Error;
pub use grel_pipeline::engine::Values;
use grel_pipeline::executors::LastPass;
use grel_pipeline::plan::Step;
use grel_pipeline::steps::Preview;
use grel_pipeline::steps::facets::Facets;

/// The step that [`count`], [`count_as_text`] and a preview run on.
pub fn look(column: Option<&str>, expression: &str, facets: Facets) -> Step {
    Step::lone(Preview { facets, column: column.map(Into::into), expression: expression.into() })
}

/// Each distinct item of an array counts once. The number 1 is not the text "1", as in a facet's choices.
pub fn count(last: &mut LastPass<'_>) -> Result<Values, Error> {
    last.count(1, true)
}

/// The same with every value as text, which is how an edit finds its cells.
pub fn count_as_text(last: &mut LastPass<'_>) -> Result<Values, Error> {
    last.count(1, false)
}
