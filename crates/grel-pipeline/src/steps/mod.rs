//! Operations and facets as typed data. Each is declared once, and reading it from OpenRefine's JSON, writing it back,
//! the warning for an unknown key, its page in the manual, its schema and its help in an editor all come from that.

#[macro_use]
mod declaration;
pub mod facets;
mod fields;
mod json;
mod keys;
mod look;
pub mod operations;
mod project;
mod recipe;
mod schema;
mod sketch;
mod template;

pub use declaration::{Declaration, Declared, Example, Field, Key, Record, Shape};
pub use fields::{Column, NewColumn, Scalar, Source};
pub use json::{Json, Parsed};
pub use look::Look;
pub use operations::OPERATIONS;
pub use project::Project;
pub use recipe::{Recipe, decode_text, entries, parse, parse_step, read_field};
pub use schema::schema;
pub use sketch::Sketch;
pub use template::Template;
