//! The dialects that are worth trying on a sample, the plainest first.

use grel_value::internal::{Advice, Remedy};

use super::sample::Sample;
use crate::delimited::{Dialect, Escape};
use crate::options::checked_delimiter;
use crate::{Error, ReadOptions};

pub(super) const DELIMITERS: [u8; 4] = *b",;\t|";

pub(super) fn delimiters(
    sample: Sample<'_>,
    told: Option<u8>,
    usual: u8,
    options: &ReadOptions,
) -> Result<Vec<u8>, Error> {
    check(options)?;
    let others = DELIMITERS.into_iter().filter(|&other| other != usual && sample.has(&[other]));
    Ok(match told {
        Some(delimiter) => vec![checked_delimiter(delimiter)?],
        None => [usual].into_iter().chain(others).collect(),
    })
}

fn check(options: &ReadOptions) -> Result<(), Error> {
    for (name, character) in [("quote", options.quote), ("escape", options.escape)] {
        if character.is_some_and(|byte| !byte.is_ascii_punctuation() || Some(byte) == options.delimiter) {
            let message = format!("the {name} character must be an ASCII sign other than the delimiter");
            return Err(Error::in_option(name, message));
        }
    }
    if options.no_quotes && options.quote.is_some() {
        let error = Error::Options("there can be no quote character if quotes are text".into());
        return Err(error
            .advise(Advice::new("; leave out ", Remedy::UnsetOption("quote"), ""))
            .advise(Advice::new(" or ", Remedy::UnsetOption("no-quotes"), "")));
    }
    Ok(())
}

/// What the options say, and then the other ways of quoting of which the sample shows a sign.
pub(super) fn quotings(sample: Sample<'_>, delimiter: u8, options: &ReadOptions) -> Vec<Dialect> {
    let is_tsv = delimiter == b'\t' && options.quote.is_none();
    let mut told = Dialect { quote: options.quote.unwrap_or(b'"'), ..Dialect::usual(delimiter) };
    if is_tsv && options.like_openrefine {
        told = Dialect::openrefine_tsv();
    } else if options.no_quotes || told.quote == delimiter {
        told = told.without_quotes();
    }
    // An escape that is the quote itself is the usual doubling.
    if let Some(escape) = options.escape.filter(|&escape| escape != told.quote && escape != delimiter) {
        told.escape = Escape::Everywhere(escape);
    }
    told.is_spaced = options.trim;
    told.has_comments = options.like_openrefine;

    let mut dialects = vec![told];
    if options.like_openrefine || !told.has_quotes() {
        return dialects;
    }
    if sample.starts_cell(&[b' ', told.quote], delimiter) {
        dialects.push(Dialect { is_spaced: !told.is_spaced, ..told });
    }
    if options.escape.is_none() && delimiter != b'\\' && sample.has(&[b'\\', told.quote]) {
        let escaped = |&dialect: &Dialect| {
            [Escape::InQuotes(b'\\'), Escape::Everywhere(b'\\')].map(|escape| Dialect { escape, ..dialect })
        };
        dialects.extend(dialects.iter().flat_map(escaped).collect::<Vec<_>>());
    }
    if is_tsv && sample.starts_cell(b"\"", delimiter) {
        dialects.push(told.without_quotes());
    }
    dialects
}
