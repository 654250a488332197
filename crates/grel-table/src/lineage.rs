//! What an output may keep of its input besides the cells.

use std::sync::Arc;

use crate::{ColumnSettings, ProjectSettings};

/// What an output may keep of its input. A [`Reader`](crate::Reader) gives it, and
/// the plan fills in what the steps made of it.
#[derive(Clone, Debug, Default)]
pub struct Lineage {
    /// For each column of the output, the column of the input that no step has written to.
    pub origins: Vec<Option<usize>>,
    /// The settings of the OpenRefine project that was read, if the input is one.
    pub project: Arc<ProjectSettings>,
    /// For each column of the output, what a project would store of it.
    pub columns: Vec<ColumnSettings>,
    #[cfg(feature = "parquet")]
    pub(crate) parquet: Option<Arc<crate::parquet::Original>>,
}
