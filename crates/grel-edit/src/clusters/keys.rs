//! Clusters of the values that share a key.

use foldhash::HashMap;
use grel_eval::Compiler;
use grel_table::internal::parallel;
use grel_value::internal::{Arena, Quoted, Val};

use super::Group;
use crate::Error;

/// How many keys a thread makes at a time.
const KEYS_PER_TASK: usize = 512;

/// Groups the `texts` for which the expression gives the same key.
pub(super) fn groups(
    texts: &[&str],
    expression: &str,
    threads: usize,
    should_continue: &(dyn Fn() -> bool + Sync),
) -> Result<Vec<Group>, Error> {
    let program = Compiler::new().stores_result(true).compile(expression).map_err(|error| {
        let cause = error.diagnostics().iter().find(|diagnostic| diagnostic.is_error());
        Error::Refused(format!("the key does not compile: {}", cause.map_or("", |cause| &cause.message)))
    })?;
    if program.reads().needs_row() {
        return Err(Error::Refused(
            "a key may read only `value`, since it is made once for each distinct one".into(),
        ));
    }
    let keys_of = |task: usize| -> Result<Vec<Box<str>>, Error> {
        if !should_continue() {
            return Err(grel_pipeline::Error::Cancelled.into());
        }
        let mut arena = Arena::default();
        let mut keys = Vec::with_capacity(KEYS_PER_TASK);
        for &text in texts[task * KEYS_PER_TASK..].iter().take(KEYS_PER_TASK) {
            arena.reset();
            match program.evaluator(&arena, None).run(Val::Text(text), None) {
                Val::Null => keys.push("".into()),
                error @ Val::Error(_) => {
                    return Err(Error::Refused(format!("the key of {} fails: {error}", Quoted(text))));
                }
                key => keys.push(Box::<str>::from(key.to_text(&arena))),
            }
        }
        Ok(keys)
    };
    // The first value with each key, and the groups of those that did not stay alone.
    let mut firsts = HashMap::<Box<str>, u32>::default();
    let mut groups = HashMap::<u32, Vec<u32>>::default();
    parallel::ahead(threads, texts.len().div_ceil(KEYS_PER_TASK), keys_of, |parts| {
        for (keys, start) in parts.zip((0..).step_by(KEYS_PER_TASK)) {
            for (key, place) in keys?.into_iter().zip(start..) {
                let first = *firsts.entry(key).or_insert(place);
                if first != place {
                    groups.entry(first).or_insert_with(|| vec![first]).push(place);
                }
            }
        }
        Ok::<_, Error>(())
    })?;
    let first_with_empty_key = firsts.get("").copied();
    let group = |(first, places)| Group { places, has_empty_key: first_with_empty_key == Some(first) };
    Ok(groups.into_iter().map(group).collect())
}
