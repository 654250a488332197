//! Clusters of the values that share a key.

use foldhash::HashMap;
use grel_eval::Compiler;
use grel_table::parallel;
use grel_value::internal::{Arena, Quoted, Val};

use crate::Error;

const AT_ONCE: usize = 512;

/// Each group of places in `texts`, with whether its key is empty.
pub(super) fn groups(
    texts: &[&str],
    expression: &str,
    threads: usize,
    goes_on: &(dyn Fn() -> bool + Sync),
) -> Result<Vec<(Vec<u32>, bool)>, Error> {
    let program = Compiler::new().stores_result(true).compile(expression).map_err(|error| {
        let cause = error.diagnostics().iter().find(|diagnostic| diagnostic.is_error());
        Error::Refused(format!("the key does not compile: {}", cause.map_or("", |cause| &cause.message)))
    })?;
    if program.reads().needs_row() {
        return Err(Error::Refused(
            "a key may read only `value`, since it is made once for each distinct one".into(),
        ));
    }
    let keys_of = |part: usize| {
        let mut arena = Arena::default();
        let key = |&text: &&str| {
            arena.reset();
            match program.evaluator(&arena, None).run(Val::Text(text), None) {
                Val::Null => Ok("".into()),
                error @ Val::Error(_) => {
                    Err(Error::Refused(format!("the key of {} fails: {error}", Quoted(text))))
                }
                key => Ok(Box::<str>::from(key.to_text(&arena))),
            }
        };
        goes_on().then_some(()).ok_or(grel_pipeline::Error::Cancelled)?;
        texts[part * AT_ONCE..].iter().take(AT_ONCE).map(key).collect::<Result<Vec<_>, Error>>()
    };
    // The first value with each key, and the groups of those that did not stay alone.
    let mut firsts = HashMap::<Box<str>, u32>::default();
    let mut groups = HashMap::<u32, Vec<u32>>::default();
    parallel::ahead(threads, texts.len().div_ceil(AT_ONCE), keys_of, |parts| {
        for (keys, start) in parts.zip((0..).step_by(AT_ONCE)) {
            for (key, place) in keys?.into_iter().zip(start..) {
                let first = *firsts.entry(key).or_insert(place);
                if first != place {
                    groups.entry(first).or_insert_with(|| vec![first]).push(place);
                }
            }
        }
        Ok::<_, Error>(())
    })?;
    Ok(groups.into_iter().map(|(first, group)| (group, firsts.get("") == Some(&first))).collect())
}
