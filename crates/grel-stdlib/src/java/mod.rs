//! What Java's own libraries do, where GREL's results depend on it.

pub mod collation;
pub mod date;
pub mod format;
pub(crate) mod math;
pub mod regex;
pub mod utf16;
