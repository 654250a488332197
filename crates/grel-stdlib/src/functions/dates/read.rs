//! `toDate`: which ways of reading are tried, and in what order.

use grel_java::date::{Locale, Order, Parser, guess, read_standard};
use grel_java::string::trim;
use grel_value::internal::PatternError;

use crate::functions::prelude::*;

/// What the arguments after the value ask for.
struct Plan {
    guess: Option<Order>,
    /// Up to the first faulty pattern, which is an error only for a text that gets that far.
    parsers: Vec<Parser>,
    fault: Option<String>,
}

pub(super) fn to_date<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let text = match call.arg(0) {
        Val::Text(text) if text.chars().all(char::is_whitespace) => {
            return Err(call.fault("blank text is not a date; guard it with if(isBlank(…), …)"));
        }
        Val::Text(text) => text,
        date @ Val::Date(_) => return Ok(date),
        other => super::long(call).map(|_| other.printed(call.arena))?,
    };
    let plan = match call.args[1..] {
        [] => const { &Plan::guessing(Order::MonthFirst) },
        _ => prepare(call)?,
    };
    if let Some(date) = plan.guess.and_then(|order| guess(text, order, call.arena)) {
        return Ok(date.into());
    }
    for parser in &plan.parsers {
        if let Some(date) = parser.parse(text, call.arena) {
            return Ok(date.into());
        }
        // Any of them may read the whole text before it fails.
        call.arena.spend(text.len() / 32)?;
    }
    if let Some(fault) = &plan.fault {
        return Err(call.fault(fault));
    }
    read_standard(text, call.arena).map(Val::Date).ok_or_else(|| unreadable(call, text, plan))
}

#[inline]
fn prepare<'a>(call: &Call<'a, '_>) -> Result<&'a Plan, Fault<'a>> {
    let bytes = || call.args[1..].iter().map(|pattern| 256 + 64 * pattern.weight()).sum();
    call.compiled(1.., bytes, || Plan::new(call.args))?.as_ref().map_err(|&index| call.mismatch(index))
}

impl Plan {
    const fn guessing(order: Order) -> Plan {
        Plan { guess: Some(order), parsers: Vec::new(), fault: None }
    }

    /// Fails with the index of an argument that has the wrong type.
    fn new(args: &[Val<'_>]) -> Result<Plan, usize> {
        let (mut plan, first_text) = match args[1] {
            Val::Bool(true) => (Plan::guessing(Order::MonthFirst), 2),
            Val::Bool(false) => (Plan::guessing(Order::DayFirst), 2),
            _ => (Plan { guess: None, parsers: Vec::new(), fault: None }, 1),
        };
        let texts = (first_text..args.len()).map(|index| args[index].as_text().map(trim).ok_or(index));
        plan.fault = plan.compile(&texts.collect::<Result<Vec<_>, _>>()?).err();
        Ok(plan)
    }

    fn compile(&mut self, texts: &[&str]) -> Result<(), String> {
        let (locale, patterns) = match texts.first().and_then(|tag| Locale::find(tag)) {
            Some(Ok(locale)) => (locale, &texts[1..]),
            Some(Err(_)) => {
                let tag = Quoted(texts[0]);
                return Err(format!(
                    "the calendar of {tag} is not supported; give the language alone for Gregorian years"
                ));
            }
            None if texts.is_empty() => return Ok(()),
            None => (Locale::english(), texts),
        };
        for (index, pattern) in patterns.iter().enumerate() {
            let may_be_meant_as_tag = index == 0 && texts.len() > 1 && patterns.len() == texts.len();
            let parser = Parser::new(pattern, locale);
            self.parsers.push(parser.map_err(|error| explain(pattern, &error, may_be_meant_as_tag))?);
        }
        Ok(())
    }
}

fn explain(pattern: &str, error: &PatternError, may_be_meant_as_tag: bool) -> String {
    let language = pattern.split(['-', '_']).next().unwrap_or_default();
    if may_be_meant_as_tag && (2..=3).contains(&language.len()) && pattern.len() <= 6 {
        return format!(
            r#"{} is neither a pattern nor a known language tag, such as "de" or "pt-BR""#,
            Quoted(pattern)
        );
    }
    format!("in the pattern {}, {error}", Quoted(pattern))
}

#[cold]
fn unreadable<'a>(call: &Call<'a, '_>, text: &'a str, plan: &Plan) -> Fault<'a> {
    let text = Quoted(text);
    match (plan.parsers.len(), call.args.last()) {
        (1, Some(&Val::Text(pattern))) => {
            fault!(call, "{text} does not match the pattern {}", Quoted(pattern))
        }
        (0, Some(&Val::Text(tag))) if call.args.len() > 1 => {
            fault!(
                call,
                "{text} is not read, since {} is a language tag; give a pattern after it",
                Quoted(tag)
            )
        }
        (0, _) => {
            fault!(
                call,
                "{text} is not a date in a known form; give its pattern, with d for the day, M for the month and y for the year"
            )
        }
        (count, _) => fault!(call, "{text} matches none of the {count} patterns"),
    }
}
