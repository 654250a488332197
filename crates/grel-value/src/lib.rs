//! The values of GREL, OpenRefine's expression language. To evaluate expressions use `grel-eval`, which
//! re-exports everything here.
//!
//! ```
//! use grel_value::Value;
//!
//! let prices = Value::from(vec![Value::from(1e8), Value::from("n/a")]);
//! assert_eq!(prices.to_string(), "[1.0E8, n/a]");
//! ```

// A hidden module has items in `internal`, which need no docs for users.
#[doc(hidden)]
mod arena;
#[doc(hidden)]
mod buffers;
#[doc(hidden)]
mod charset;
mod date;
#[doc(hidden)]
mod fault;
#[doc(hidden)]
mod frozen;
#[doc(hidden)]
mod guard;
#[doc(hidden)]
mod json;
mod limits;
#[doc(hidden)]
mod number;
mod object;
#[doc(hidden)]
mod print;
#[doc(hidden)]
mod recon;
#[doc(hidden)]
mod remedy;
#[doc(hidden)]
mod row;
#[doc(hidden)]
mod shell;
#[doc(hidden)]
mod signature;
#[doc(hidden)]
mod tables;
#[doc(hidden)]
mod trap;
#[doc(hidden)]
mod types;
#[doc(hidden)]
mod val;
mod value;
mod words;

pub use date::{Date, ParseDateError};
pub use limits::Limits;
pub use object::Object;
pub use value::{ErrorValue, JsonValue, Value};

/// What the other grel crates build on. Internal: any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::arena::{Arena, Column};
    pub use crate::buffers::{ListBuf, TextBuf, short_utf8};
    pub use crate::charset::{CHARSET_SEARCH_LENGTH, declared_charset};
    pub use crate::date::{Civil, civil_from_days, days_from_civil, days_in_month};
    pub use crate::fault::{Fault, Message, Outcome};
    pub use crate::frozen::Frozen;
    pub use crate::guard::guarded;
    pub use crate::json::{Json, JsonError, write_json_text};
    pub use crate::limits::with_stack;
    pub use crate::number::{
        JavaFloat, digit_value, is_rounded_integer, parse_float, parse_integer, parse_number,
        shortest_decimal,
    };
    pub use crate::object::ObjectRef;
    pub use crate::print::{Quoted, drives_terminal, escape_controls};
    pub use crate::recon::{Candidate, Features, Judgment, Recon, Reconciled, Service};
    pub use crate::remedy::{Advice, Remedy, Terms};
    pub use crate::row::{CellFields, Columns, Marks, Part, Record, RowView};
    pub use crate::shell::Shell;
    pub use crate::signature::{Example, Misuse, Need, Param, PatternError, Purity, Signature};
    pub use crate::tables::{Counts, FacetCounts, Tables, Unanswered, for_each_choice};
    pub use crate::trap::{Trap, Traps};
    pub use crate::types::Type;
    pub use crate::val::{Val, Width, steps_to_read};
    pub use crate::words::{each_piece, end_of_plain_json, word_at};
}
