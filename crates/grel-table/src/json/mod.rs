//! JSON Lines and JSON arrays: each object is a row, and each key a column.

mod chunk;
mod encode;
mod members;
mod reader;
mod split;
mod usual;

pub(crate) use chunk::{cell, unescape};
pub(crate) use encode::{create, write_cell};
pub(crate) use reader::{is_json, open};
