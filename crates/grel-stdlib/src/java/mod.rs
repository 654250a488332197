//! What Java's own libraries do, where GREL's results depend on it.

pub mod character;
pub(crate) mod charset;
pub mod collation;
pub mod date;
pub mod format;
pub(crate) mod math;
#[cfg(feature = "language")]
pub(crate) mod random;
pub mod regex;
pub mod string;
pub(crate) mod uri;
pub(crate) mod url;
pub mod utf16;
