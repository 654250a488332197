//! Text to numbers, and any value to text.

use std::fmt::{self, Display};

use grel_java::date::Printer;
use grel_java::format::Format;
use grel_value::internal::{Trap, is_rounded_integer, parse_number};

use super::prelude::*;
use crate::{Amount, DecimalMark};

pub(super) const FUNCTIONS: &[Function] = &[
    function("toNumber", &[Param::required("value", Type::AS_TEXT)], Type::NUMBER)
        .about(
            "Reads text as a number. Digits alone, with or without a sign, give an integer; a point, an \
             exponent or white space round them gives a float. Thousands separators, decimal commas and \
             currency signs are errors. A number stays as it is.",
        )
        .examples(&[
            (r#""007".toNumber()"#, "7"),
            (r#""2.50".toNumber()"#, "2.5"),
            (r#"" 12 ".toNumber()"#, "12.0"),
            (r#""1,250".replace(",", "").toNumber()"#, "1250"),
        ])
        .body(&to_number),
    function(
        "toString",
        &[Param::required("value", Type::ANY), Param::optional("format", Type::TEXT)],
        Type::TEXT,
    )
    .about(
        "Prints any value as text, and null as empty text. For a number, `format` is as in Java's \
         `String.format`: `%d` takes only integers, and `%f` and `%e` only floats. For a date it is as in \
         `DateTimeFormatter`: `yyyy` year, `MM` month, `MMMM` its name, `dd` day, `EEEE` weekday, `HH:mm:ss` \
         time, `XXX` offset, and letters in single quotes as they are.",
    )
    .examples(&[
        ("toString(2.50)", r#""2.5""#),
        ("toString(null)", r#""""#),
        (r#"toString(1234.5, "%,.2f")"#, r#""1,234.50""#),
        (r#"toString(42, "%05d")"#, r#""00042""#),
        (r#""2019-03-07".toDate().toString("EEE d MMMM yyyy")"#, r#""Thu 7 March 2019""#),
    ])
    .body(&to_string),
];

#[inline(always)]
fn to_number<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let text = match call.arg(0) {
        Val::Text(text) => text,
        number @ (Val::Int(..) | Val::Float(_)) => return Ok(number),
        Val::Null => return Err(call.fault("null is not a number; guard it with if(isBlank(…), …)")),
        Val::Part(_) => return Err(call.mismatch(0)),
        other => other.printed(call.arena),
    };
    let number = parse_number(text).ok_or_else(|| call.fault(NotANumber(text)))?;
    if let Val::Float(float) = number
        && is_rounded_integer(text, float)
    {
        call.arena.flag(Trap::RoundedInteger);
    }
    Ok(number)
}

fn to_string<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let value = call.arg(0);
    let Some(pattern) = call.optional(1, Call::text)? else {
        return Ok(value.to_text(call.arena).into());
    };
    match value {
        Val::Int(..) | Val::Float(_) => {
            match call.compiled(1..2, || Format::size(pattern), || Format::parse(pattern))? {
                Ok(format) => {
                    format.apply(value, call.arena, &|conversion| refusal(call, conversion)).map(Val::Text)
                }
                Err(error) => Err(fault!(call, "in the format {}, {error}", Quoted(pattern))),
            }
        }
        Val::Date(date) => match call.compiled(1..2, || Printer::size(pattern), || Printer::new(pattern))? {
            Ok(printer) => printer
                .print(date, call.arena)
                .map(Val::Text)
                .ok_or_else(|| call.fault("a field is wider than the padding that `p` gives it")),
            Err(error) => Err(fault!(call, "in the pattern {}, {error}", Quoted(pattern))),
        },
        Val::Text(_) => Err(fault!(
            call,
            "a format is for a number or a date, but this is {}; use toNumber() or toDate() first",
            value.describe()
        )),
        _ => Err(fault!(call, "a format is for a number or a date, but this is {}", value.describe())),
    }
}

/// The error of a conversion in a format that does not take this kind of number.
#[cold]
fn refusal<'a>(call: &Call<'a, '_>, conversion: char) -> Fault<'a> {
    let (wanted, cure) = match conversion {
        'e' | 'f' | 'g' | 'a' => ("a float", "; multiply it by 1.0 first"),
        'c' => ("a code point as unicode() gives it", ""),
        't' => ("milliseconds as an integer", "; use round() first"),
        _ => ("an integer", "; use round() first, or %.0f"),
    };
    let number = call.arg(0);
    let kind = if let Val::Int(..) = number { "integer" } else { "float" };
    fault!(call, "%{conversion} takes {wanted}, but got the {kind} {number}{cure}")
}

/// Works out the cure only when someone reads the message.
struct NotANumber<'a>(&'a str);

impl Display for NotANumber<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is not a number", Quoted(self.0))?;
        cure(self.0.trim()).map_or(Ok(()), |cure| write!(f, "; {cure}"))
    }
}

/// A hint sees one cell and not its column, so it spells out only an expression that can damage no other cell.
fn cure(text: &str) -> Option<&'static str> {
    if text.is_empty() {
        return Some("guard blank cells with if(isBlank(…), …)");
    }
    if parse_number(text).is_some() {
        return Some(r#"remove the white space first, with replace(/(?U)^\s+|\s+$/, "")"#);
    }
    if text.strip_prefix(['−', '–']).is_some_and(|rest| parse_number(&format!("-{rest}")).is_some()) {
        return Some(r#"make its dash a minus sign first, with replace(/^[−–]/, "-")"#);
    }
    match (Amount::read(text, DecimalMark::Point), Amount::read(text, DecimalMark::Comma)) {
        (Some(point), Some(comma)) if point.plain() != comma.plain() => Some(
            "its separator may mark thousands or decimals; `grel profile` judges that by the whole column",
        ),
        (Some(amount), _) if amount.separator.is_some() => {
            Some("it has a thousands separator; `grel profile` looks for a safe way to remove that")
        }
        (Some(_), _) => Some("it has a currency sign; `grel profile` looks for a safe way to remove that"),
        (None, Some(_)) => {
            Some("it has a decimal comma; `grel profile` looks for a safe way to make that a point")
        }
        (None, None) => None,
    }
}

#[cfg(test)]
mod tests {
    use crate::functions::testing::run;

    #[test]
    fn the_wrong_kind_of_number_gets_its_cure() {
        let expected = "error: toString: %f takes a float, but got the integer 5; multiply it by 1.0 first";
        assert_eq!(run("toString", &[5_i64.into(), "%.2f".into()]), expected);
    }
}
