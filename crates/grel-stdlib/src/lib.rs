//! GREL's functions, each a row of its theme's table, over `grel-java` and `grel-markup`.
//!
//! Internal to grel: any release may change it. To evaluate expressions use `grel-eval`.
//!
//! ```
//! let trim = grel_stdlib::functions().find(|function| function.signature.name == "trim").unwrap();
//! assert_eq!(trim.signature.to_string(), "trim(text: text) -> text");
//! ```

mod amount;
mod call;
mod function;
mod functions;

pub use amount::{Amount, DecimalMark};
pub use call::{Call, Site};
pub use function::{Body, Function};
pub use functions::{THEMES, Theme, functions};
#[cfg(feature = "markup")]
pub use grel_markup::check_selector;

/// Without the `markup` feature no selector is ever read, so none is at fault.
#[cfg(not(feature = "markup"))]
pub fn check_selector(_selector: &str) -> Result<(), grel_value::internal::PatternError> {
    Ok(())
}
