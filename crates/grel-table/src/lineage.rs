//! What an output may keep of its input besides the cells.

/// A [`Reader`](crate::Reader) gives it, and the plan fills in the origins.
#[derive(Clone, Debug, Default)]
pub struct Lineage {
    /// For each column of the output, the column of the input that no step has written to.
    pub origins: Vec<Option<usize>>,
    #[cfg(feature = "parquet")]
    pub(crate) parquet: Option<std::sync::Arc<crate::parquet::Original>>,
}
