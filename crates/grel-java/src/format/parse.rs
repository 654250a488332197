//! Reads a format: literal text, and fields of the form `%[1$][flags][width][.precision]conversion`.

use grel_value::internal::PatternError;

use super::{Field, Format, Piece, time};

const FLAGS: &str = "-#+ 0,(<";

impl Format {
    /// Compiles a format.
    pub fn parse(pattern: &str) -> Result<Format, PatternError> {
        let mut reader = Reader { rest: pattern, number_taken: false, number_seen: false };
        let mut pieces = Vec::new();
        while !reader.rest.is_empty() {
            let start = pattern.len() - reader.rest.len();
            pieces.push(if reader.eat('%') {
                let field = reader.field();
                let span = start..pattern.len() - reader.rest.len();
                Piece::Field(field.map_err(|problem| PatternError {
                    message: format!("`{}` {problem}", &pattern[span.clone()]),
                    span,
                })?)
            } else {
                Piece::Literal(reader.take_while(|character| character != '%').to_owned())
            });
        }
        Ok(Format { pieces })
    }
}

struct Reader<'a> {
    rest: &'a str,
    /// Whether a field has used up the only argument.
    number_taken: bool,
    /// Whether there is a field for `<` to refer to.
    number_seen: bool,
}

impl<'a> Reader<'a> {
    fn field(&mut self) -> Result<Field, String> {
        let position = self.position();
        let flags = self.take_while(|character| FLAGS.contains(character));
        let width = self.digits();
        let precision = self.eat('.').then(|| self.digits());
        let letter = self.next().ok_or("is not finished; write %% for a percent sign")?;
        let conversion = if "BHSCXEGAT".contains(letter) { letter.to_ascii_lowercase() } else { letter };
        let time_part = if conversion == 't' { self.next().unwrap_or_default() } else { char::default() };
        if conversion == 't' && !time::PARTS.contains(time_part) {
            return Err(format!("needs one of the letters {} after the t", time::PARTS));
        }
        check_options(conversion, flags, !width.is_empty(), precision.is_some())?;
        let position = position.map(read_count).transpose()?;
        if position == Some(0) {
            return Err("counts from 0; the number is 1$".into());
        }
        if !matches!(conversion, '%' | 'n') {
            self.claim_number(position, flags.contains('<'))?;
        }
        Ok(Field {
            flags: flags.bytes().fold(0, |all, flag| all | 1 << flag),
            width: if width.is_empty() { 0 } else { read_count(width)? },
            precision: precision.map(read_count).transpose()?,
            conversion,
            upper_case: conversion != letter,
            time_part,
        })
    }

    /// The digits of `1$`.
    fn position(&mut self) -> Option<&'a str> {
        let before = self.rest;
        let digits = self.digits();
        if !digits.is_empty() && self.eat('$') {
            return Some(digits);
        }
        self.rest = before;
        None
    }

    fn claim_number(&mut self, position: Option<usize>, repeats: bool) -> Result<(), &'static str> {
        let is_there = match position {
            _ if repeats && !self.number_seen => return Err("has no field before it for < to repeat"),
            _ if repeats => true,
            Some(position) => position == 1,
            None => !std::mem::replace(&mut self.number_taken, true),
        };
        self.number_seen = true;
        is_there.then_some(()).ok_or("asks for a second number; to print the same one again, start with %<")
    }

    fn next(&mut self) -> Option<char> {
        let character = self.rest.chars().next()?;
        self.rest = &self.rest[character.len_utf8()..];
        Some(character)
    }

    fn eat(&mut self, character: char) -> bool {
        self.rest.starts_with(character) && self.next().is_some()
    }

    fn digits(&mut self) -> &'a str {
        self.take_while(|character| character.is_ascii_digit())
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.rest) =
            self.rest.split_at(self.rest.len() - self.rest.trim_start_matches(belongs).len());
        taken
    }
}

fn check_options(conversion: char, flags: &str, has_width: bool, has_precision: bool) -> Result<(), String> {
    let (allowed, takes_precision) = match conversion {
        's' | 'b' | 'h' => ("-<", true),
        'c' | 't' => ("-<", false),
        'd' => ("-+ 0,(<", false),
        'o' | 'x' => ("-#0<", false),
        'e' => ("-#+ 0(<", true),
        'f' => (FLAGS, true),
        'g' => ("-+ 0,(<", true),
        'a' => ("-#+ 0<", true),
        '%' => ("-", false),
        'n' if has_width => return Err("takes no width".into()),
        'n' => ("", false),
        _ => {
            return Err(
                "is not a conversion; use %d for an integer, %.2f for a float or %% for a percent sign"
                    .into(),
            );
        }
    };
    let both = |pair: &&str| pair.chars().all(|flag| flags.contains(flag));
    if let Some(flag) = flags.chars().find(|&flag| !allowed.contains(flag)) {
        Err(format!("cannot take the flag `{flag}`"))
    } else if let Some(flag) = FLAGS.chars().find(|&flag| flags.find(flag) != flags.rfind(flag)) {
        Err(format!("repeats the flag `{flag}`"))
    } else if let Some(pair) = ["+ ", "-0"].into_iter().find(both) {
        Err(format!("cannot take both of the flags `{pair}`"))
    } else if flags.contains(['-', '0']) && !has_width {
        Err("needs a width to pad to, as in %05d".into())
    } else if has_precision && !takes_precision {
        Err("takes no precision; use %f for decimals, or a width as in %03d for leading zeros".into())
    } else {
        Ok(())
    }
}

fn read_count(digits: &str) -> Result<usize, &'static str> {
    let problem = if digits.is_empty() { "needs digits after the point" } else { "holds too large a number" };
    digits.parse::<i32>().map(|count| count as usize).map_err(|_| problem)
}
