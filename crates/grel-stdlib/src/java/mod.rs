//! What Java's own libraries do, where GREL's results depend on it.

pub mod utf16;
