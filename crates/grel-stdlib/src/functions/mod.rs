//! The functions, a theme a module. Each module has a table of declarations on top and the longer bodies
//! below.

mod arrays;
mod boolean;
mod convert;
mod dates;
mod encoding;
mod general;
mod json;
#[cfg(test)]
mod limits;
mod markup;
mod matching;
mod maths;
mod searching;
mod splitting;
mod tables;
#[cfg(test)]
pub(crate) mod testing;
mod text;

use crate::function::Function;

/// What every table of functions needs.
mod prelude {
    pub(super) use grel_value::fault;
    pub(super) use grel_value::internal::{Fault, Misuse, Outcome, Param, Purity, Quoted, Type, Val};

    pub(super) use crate::call::Call;
    pub(super) use crate::function::{Function, function, with_feature};
}

/// A section of the function reference.
pub struct Theme {
    /// Its heading.
    pub title: &'static str,
    /// In the order of the reference.
    pub functions: &'static [Function],
}

/// Every section, in order.
pub static THEMES: &[Theme] = &[
    Theme { title: "General", functions: general::FUNCTIONS },
    Theme { title: "Conversion", functions: convert::FUNCTIONS },
    Theme { title: "Boolean", functions: boolean::FUNCTIONS },
    Theme { title: "Text", functions: text::FUNCTIONS },
    Theme { title: "Searching and replacing", functions: searching::FUNCTIONS },
    Theme { title: "Splitting", functions: splitting::FUNCTIONS },
    Theme { title: "Encoding", functions: encoding::FUNCTIONS },
    Theme { title: "Matching", functions: matching::FUNCTIONS },
    Theme { title: "Arrays", functions: arrays::FUNCTIONS },
    Theme { title: "Dates", functions: dates::FUNCTIONS },
    Theme { title: "Maths", functions: maths::FUNCTIONS },
    Theme { title: "JSON", functions: json::FUNCTIONS },
    Theme { title: "HTML and XML", functions: markup::FUNCTIONS },
    Theme { title: "Tables", functions: tables::FUNCTIONS },
];

/// Every built-in function.
pub fn functions() -> impl Iterator<Item = &'static Function> {
    THEMES.iter().flat_map(|theme| theme.functions)
}
