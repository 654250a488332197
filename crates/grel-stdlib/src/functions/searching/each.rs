//! `replaceEach`, which goes over its own result again.

use grel_java::regex::{Splice, literal};
use grel_value::internal::{Arena, ListBuf, steps_to_read};

use crate::functions::prelude::*;

#[derive(Clone, Copy)]
struct Rule<'a> {
    part: &'a str,
    replacement: &'a str,
    /// Where the part next occurs in the text of this pass.
    next: Option<usize>,
}

/// OpenRefine stops after one pass more than there are rules. If that pass still changed the text, it looks
/// for a cycle, but sees only those in which a replacement is exactly one of the parts.
pub(super) fn replace_each<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let mut text = call.text(0)?;
    let mut rules = rules(call)?;
    for _ in 0..=rules.len() {
        match pass(text, &mut rules, call.arena)? {
            Some(replaced) => text = replaced,
            None => return Ok(text.into()),
        }
    }
    rules.sort_unstable_by_key(|rule| rule.part);
    let is_part = |text: &&str| rules.binary_search_by_key(text, |rule| rule.part).is_ok();
    match rules.iter().map(|rule| rule.replacement).find(is_part) {
        Some(cycle) => Err(fault!(
            call,
            "the replacing never ends, since {} is both looked for and put in; use replace or replaceChars",
            Quoted(cycle)
        )),
        None => Ok(text.into()),
    }
}

fn rules<'a>(call: &Call<'a, '_>) -> Result<ListBuf<'a, Rule<'a>>, Fault<'a>> {
    let Val::Array(parts) = call.arg(1) else { return Err(call.mismatch(1)) };
    let replacements = match &call.args[2] {
        Val::Array(replacements) => replacements,
        one @ Val::Text(_) => std::slice::from_ref(one),
        _ => return Err(call.mismatch(2)),
    };
    let wanted = parts.len();
    let given = replacements.len();
    if given > wanted || given == 0 && wanted > 0 {
        return Err(fault!(call, "the items to find number {wanted}, but their replacements number {given}"));
    }
    let mut rules = call.arena.list_buf(wanted);
    for (index, part) in parts.iter().enumerate() {
        let replacement = replacements[if given == wanted { index } else { given - 1 }].to_text(call.arena);
        rules.push(Rule { part: part.to_text(call.arena), replacement, next: None });
    }
    Ok(rules)
}

/// Replaces from the left; of two parts at one place, the one listed first. `None` if no part occurs.
fn pass<'a>(text: &'a str, rules: &mut [Rule<'a>], arena: &'a Arena) -> Result<Option<&'a str>, Fault<'a>> {
    arena.spend(rules.len().saturating_mul(1 + steps_to_read(text.len())))?;
    for rule in rules.iter_mut().filter(|rule| !rule.part.is_empty()) {
        rule.next = literal::find(text, rule.part, 0);
    }
    let mut result = None;
    while let Some((start, rule)) =
        rules.iter().filter_map(|rule| Some((rule.next?, *rule))).min_by_key(|it| it.0)
    {
        let end = start + rule.part.len();
        let mut work = rules.len();
        result.get_or_insert_with(|| Splice::new(text, arena)).replace(start..end, rule.replacement);
        for rule in rules.iter_mut().filter(|rule| rule.next.is_some_and(|next| next < end)) {
            rule.next = literal::find(text, rule.part, end);
            work += rule.part.len() / 4;
        }
        arena.spend(work / 8)?;
    }
    Ok(result.map(Splice::finish))
}
