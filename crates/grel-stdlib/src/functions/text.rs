//! Letter case, white space and single characters.

use grel_java::character;
use grel_java::regex::literal;
use grel_value::internal::{Arena, steps_to_read};
use unicode_general_category::{GeneralCategory, get_general_category};
use unicode_normalization::UnicodeNormalization;

use super::prelude::*;

const TEXT: Param = Param::required("text", Type::TEXT);
const AS_TEXT: Param = Param::required("text", Type::AS_TEXT);

pub(super) const FUNCTIONS: &[Function] = &[
    function("trim", &[TEXT], Type::TEXT)
        .alias("strip")
        .about("Removes white space from both ends, no-break spaces included.")
        .examples(&[(r#""  two words ".trim()"#, r#""two words""#)])
        .body(&|call| Ok(trim(call.text(0)?).into())),
    function("chomp", &[TEXT, Param::required("ending", Type::TEXT)], Type::TEXT.or(Type::NULL))
        .about("Removes `ending` once from the end, if it is there.")
        .examples(&[(r#""report.csv".chomp(".csv")"#, r#""report""#)])
        .on_misuse(Misuse::Null)
        .body(&|call| Ok(call.text(0)?.strip_suffix(call.text(1)?).map_or(call.arg(0), Val::Text))),
    function("toLowercase", &[AS_TEXT], Type::TEXT)
        .about("The text in lower case.")
        .examples(&[(r#""ÉCOLE 42".toLowercase()"#, r#""école 42""#)])
        .body(&|call| Ok(lowercase(call.as_text(0)?, call.arena).into())),
    function("toUppercase", &[AS_TEXT], Type::TEXT)
        .about("The text in upper case.")
        .examples(&[(r#""straße".toUppercase()"#, r#""STRASSE""#)])
        .body(&|call| Ok(uppercase(call.as_text(0)?, call.arena).into())),
    function("toTitlecase", &[AS_TEXT, Param::optional("delimiters", Type::AS_TEXT)], Type::TEXT)
        .about(
            "The text in lower case, with a capital at the start of each word. A word starts after any of \
             the characters in `delimiters`: by default a space, a tab, a line end or a full stop.",
        )
        .examples(&[
            (r#""NEW YORK-PARIS".toTitlecase()"#, r#""New York-paris""#),
            (r#""NEW YORK-PARIS".toTitlecase(" -")"#, r#""New York-Paris""#),
        ])
        .body(&titlecase),
    function("normalize", &[AS_TEXT], Type::TEXT)
        .about("Removes accents, and spells out ligatures and other compatibility characters.")
        .examples(&[(r#""Ångström ﬁle".normalize()"#, r#""Angstrom file""#)])
        .body(&normalize),
    function("unicode", &[AS_TEXT], Type::array_of(Type::INTEGER).or(Type::NULL))
        .about(
            "The code of each character. One beyond U+FFFF is followed by the code of its second UTF-16 \
             unit.",
        )
        .examples(&[(r#""aé".unicode()"#, "[97, 233]")])
        .on_misuse(Misuse::Null)
        .body(&|call| {
            Ok(call.arena.list(codes(call.as_text(0)?).map(|code| Val::count(code as usize))).into())
        }),
    function("unicodeType", &[AS_TEXT], Type::array_of(Type::TEXT).or(Type::NULL))
        .about("The Unicode category of each character, in words.")
        .examples(&[(r#""A1".unicodeType()"#, r#"["uppercase letter", "decimal digit number"]"#)])
        .on_misuse(Misuse::Null)
        .body(&|call| {
            Ok(call.arena.list(codes(call.as_text(0)?).map(|code| category_name(code).into())).into())
        }),
];

#[inline(always)]
pub(super) fn trim(text: &str) -> &str {
    // One space at either end is common, and goes with no branch.
    let is_space = |byte: Option<&u8>| usize::from(byte == Some(&b' '));
    let bytes = text.as_bytes();
    let start = is_space(bytes.first());
    let end = bytes.len() - is_space(bytes.last());
    let is_solid = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_graphic);
    let trimmed = (is_solid(start) && is_solid(end - 1)).then(|| text.get(start..end));
    trimmed.flatten().unwrap_or_else(|| trim_any(text))
}

#[inline(never)]
fn trim_any(text: &str) -> &str {
    text.trim_ascii().trim()
}

#[inline(always)]
fn lowercase<'a>(text: &str, arena: &'a Arena) -> &'a str {
    arena.ascii_in_case(text, false).unwrap_or_else(|| any_lowercase(text, arena))
}

#[inline(never)]
fn any_lowercase<'a>(text: &str, arena: &'a Arena) -> &'a str {
    // Sigma is the one letter whose lower case depends on its neighbours.
    if literal::find(text, "Σ", 0).is_none() {
        return change_case(text, arena, char::to_ascii_lowercase, char::to_lowercase);
    }
    let mut lower = arena.text_buf(text.len());
    lower.extend(character::lower_case(text));
    lower.finish()
}

#[inline(always)]
fn uppercase<'a>(text: &str, arena: &'a Arena) -> &'a str {
    arena
        .ascii_in_case(text, true)
        .unwrap_or_else(|| change_case(text, arena, char::to_ascii_uppercase, char::to_uppercase))
}

#[inline(never)]
fn change_case<'a, Changed: Iterator<Item = char>>(
    text: &str,
    arena: &'a Arena,
    ascii: impl Fn(&char) -> char,
    any: impl Fn(char) -> Changed,
) -> &'a str {
    let mut changed = arena.text_buf(text.len());
    for character in text.chars() {
        if character.is_ascii() { changed.push(ascii(&character)) } else { changed.extend(any(character)) }
    }
    changed.finish()
}

fn titlecase<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let lower = lowercase(call.as_text(0)?, call.arena);
    let delimiters = call.optional(1, Call::as_text)?;
    let delimits = |character: char| match delimiters {
        Some(delimiters) => delimiters.contains(character),
        None => matches!(character, ' ' | '\t' | '\r' | '\n' | '.'),
    };
    call.arena.spend(delimiters.map_or(0, |delimiters| steps_to_read(delimiters.len()) * lower.len()))?;
    let mut title = call.arena.text_buf(lower.len());
    let mut starts_word = true;
    for character in lower.chars() {
        let is_delimiter = delimits(character);
        title.push(if starts_word && !is_delimiter { capital(character) } else { character });
        starts_word = is_delimiter;
    }
    Ok(title.into())
}

/// Unicode's simple title case, which never turns one character into two.
fn capital(letter: char) -> char {
    let shifted = |by: i32| char::from_u32((letter as u32).wrapping_add_signed(by)).unwrap_or(letter);
    match letter {
        'ǆ' | 'ǉ' | 'ǌ' | 'ǳ' => shifted(-1),
        'ᾀ'..='ᾇ' | 'ᾐ'..='ᾗ' | 'ᾠ'..='ᾧ' => shifted(8),
        'ᾳ' | 'ῃ' | 'ῳ' => shifted(9),
        // Georgian has capitals, but does not start words with them.
        'ა'..='ჿ' => letter,
        _ => Some(letter.to_uppercase())
            .filter(|upper| upper.len() == 1)
            .and_then(|mut upper| upper.next())
            .unwrap_or(letter),
    }
}

fn normalize<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let text = call.as_text(0)?;
    // `^` and the back quote are modifier symbols, so they go too.
    if text.bytes().all(|byte| byte.is_ascii() && byte != b'^' && byte != b'`') {
        return Ok(text.into());
    }
    let mut plain = call.arena.text_buf(text.len());
    plain.extend(text.nfkd().filter(|&character| !character::is_accent(character)));
    Ok(plain.into())
}

/// What Java's `codePointAt` gives at each UTF-16 index.
fn codes(text: &str) -> impl Iterator<Item = u32> {
    let with_second_unit = |code: u32| [Some(code), (code > 0xFFFF).then_some(0xDC00 + (code & 0x3FF))];
    text.chars().map(u32::from).flat_map(with_second_unit).flatten()
}

fn category_name(code: u32) -> &'static str {
    use GeneralCategory::*;
    match char::from_u32(code).map_or(Surrogate, get_general_category) {
        UppercaseLetter => "uppercase letter",
        LowercaseLetter => "lowercase letter",
        TitlecaseLetter => "titlecase letter",
        ModifierLetter => "modifier letter",
        OtherLetter => "other letter",
        NonspacingMark => "non spacing mark",
        EnclosingMark => "enclosing mark",
        SpacingMark => "combining spacing mark",
        DecimalNumber => "decimal digit number",
        LetterNumber => "letter number",
        OtherNumber => "other number",
        SpaceSeparator => "space separator",
        LineSeparator => "line separator",
        ParagraphSeparator => "paragraph separator",
        Control => "control",
        Format => "format",
        PrivateUse => "private use",
        Surrogate => "surrogate",
        DashPunctuation => "dash punctuation",
        OpenPunctuation => "start punctuation",
        ClosePunctuation => "end punctuation",
        ConnectorPunctuation => "connector punctuation",
        OtherPunctuation => "other punctuation",
        InitialPunctuation => "initial quote punctuation",
        FinalPunctuation => "final quote punctuation",
        MathSymbol => "math symbol",
        CurrencySymbol => "currency symbol",
        ModifierSymbol => "modifier symbol",
        OtherSymbol => "other symbol",
        _ => "unassigned",
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..<_>::default() })]

        #[test]
        fn the_ascii_paths_agree_with_the_plain_ones(text in "[ \t\x0B\u{A0}aZÉßİΣ1]{0,6}") {
            let arena = Arena::default();
            prop_assert_eq!(trim(&text), text.trim());
            prop_assert_eq!(lowercase(&text, &arena), character::lower_case(&text).collect::<String>());
            prop_assert_eq!(uppercase(&text, &arena), text.to_uppercase());
        }
    }
}
