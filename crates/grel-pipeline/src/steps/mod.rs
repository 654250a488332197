//! Operations and facets as typed data. Each is declared once, and reading it from OpenRefine's JSON, writing it back,
//! the warning for an unknown key, its page in the manual, its schema and its help in an editor all come from that.

#[macro_use]
mod declaration;
mod deferred;
pub mod facets;
mod fields;
mod json;
mod keys;
pub mod operations;
mod preview;
mod project;
mod recipe;
mod schema;
mod template;

pub use declaration::{Declaration, Declared, Example, Field, Key, Record, Shape};
pub use deferred::DeferredSteps;
pub use fields::{Column, NewColumn, Scalar, Source};
pub use json::{Json, Parsed};
pub use operations::OPERATIONS;
pub use preview::Preview;
pub use project::Project;
pub use recipe::{Recipe, decode_text, entries, parse, parse_step, read_field};
pub use schema::schema;
pub use template::Template;
