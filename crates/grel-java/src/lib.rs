//! What Java's own libraries do, where GREL's results depend on it.
//!
//! Each module is one part of Java's library. Text goes into the caller's `Arena`, whose budget also bounds
//! the work. Nothing here knows GREL's functions.
//!
//! Internal to grel: any release may change it.
//!
//! ```
//! use grel_java::regex::Regex;
//!
//! let arena = grel_value::internal::Arena::default();
//! let comma = Regex::new(r"\s*+,\s*", false, arena.limits()).unwrap();
//! assert_eq!(comma.split("a , b,,", 0, &arena).ok(), Some(&["a", "b"][..]));
//! ```

pub mod character;
pub mod charset;
pub mod collation;
pub mod date;
pub mod format;
pub mod math;
pub mod random;
pub mod regex;
pub mod string;
pub mod uri;
pub mod url;
pub mod utf16;
