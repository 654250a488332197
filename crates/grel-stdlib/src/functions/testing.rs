//! Calls a function with no evaluator, for unit tests.

use grel_value::internal::{Arena, Val};

use crate::call::{Call, Site};

/// The result as examples print it, or `error: ` and the message.
pub(crate) fn run(name: &str, args: &[Val<'_>]) -> String {
    let function = super::functions().find(|function| function.signature.name == name).unwrap();
    let (arena, site) = (Arena::default(), Site::new(&function.signature, args.iter().map(|_| false)));
    let outcome = (function.body)(&Call { args, arena: &arena, site: &site, tables: None });
    format!("{:?}", arena.overrun().map_or(outcome, Err).unwrap_or_else(Val::from))
}
