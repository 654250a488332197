//! Help for people who write GREL, as plain data that a terminal or an editor can show.
//!
//! Internal to grel: any release may change it.
//!
//! ```
//! let entry = grel_ide::reference::find("strip").unwrap();
//! assert_eq!(entry.name, "trim");
//! ```

#[doc(hidden)]
pub mod reference;
