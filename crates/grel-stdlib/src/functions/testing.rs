//! Calls a function with no evaluator, for unit tests.

use grel_value::internal::{Arena, Val};

use crate::call::{Call, Site};

/// The result as examples print it, or `error: ` and the message.
pub(crate) fn run(name: &str, args: &[Val<'_>]) -> String {
    run_in(&Arena::default(), name, args)
}

/// As [`run`], on what is left of an arena's budget.
pub(crate) fn run_in(arena: &Arena, name: &str, args: &[Val<'_>]) -> String {
    let function = super::functions().find(|function| function.signature.name == name).unwrap();
    let site = Site::new(&function.signature, args.iter().map(|_| false));
    let result = function.body.run(&Call { args, arena, site: &site, tables: None });
    format!("{:?}", arena.overrun().map_or(result, Val::from))
}
