//! GREL's functions, and the Java behaviour under them.
//!
//! Internal to grel: any release may change it. To evaluate expressions use `grel-eval`.
//!
//! ```
//! let trim = grel_stdlib::functions().find(|function| function.signature.name == "trim").unwrap();
//! assert_eq!(trim.signature.to_string(), "trim(text: text) -> text");
//! ```

#![allow(missing_docs, reason = "the crate is internal")]

mod call;
mod function;
mod functions;
#[doc(hidden)]
pub mod java;
#[cfg(feature = "markup")]
#[doc(hidden)]
pub mod markup;

/// Without the feature no selector is ever read, so none is at fault.
#[cfg(not(feature = "markup"))]
#[doc(hidden)]
pub mod markup {
    pub fn check_selector(_selector: &str) -> Result<(), grel_value::internal::PatternError> {
        Ok(())
    }
}

#[doc(hidden)]
pub use call::{Call, Site};
#[doc(hidden)]
pub use function::{Body, Function};
#[doc(hidden)]
pub use functions::{THEMES, Theme, functions};
