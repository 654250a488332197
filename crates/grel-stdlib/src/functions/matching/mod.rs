//! Keys and distances that bring different spellings of one thing together.

mod fingerprint;
#[cfg(feature = "language")]
mod language;
#[cfg(feature = "phonetic")]
mod phonetic;

use grel_java::character::is_whitespace;
use grel_java::utf16::lower_case;
use grel_value::internal::{Arena, parse_integer};

use super::prelude::*;

const ENCODINGS: &[&str] = &[
    "metaphone3",
    "metaphone",
    "doublemetaphone",
    "soundex",
    "cologne-phonetic",
    "daitch-mokotoff",
    "beider-morse",
    "fingerprint",
    "ngram-fingerprint",
];

pub(super) const FUNCTIONS: &[Function] = &[
    function("fingerprint", &[Param::required("text", Type::AS_TEXT)], Type::TEXT)
        .on_misuse(Misuse::Null)
        .about(
            "A key that ignores letter case, accents, punctuation, and the order and repetition of words. \
             Null gives null.",
        )
        .examples(&[(r#""Müller,  Anna-Lena".fingerprint()"#, r#""annalena muller""#)])
        .body(&|call| Ok(fingerprint::of_words(call.as_text(0)?, call.arena).into())),
    function(
        "ngramFingerprint",
        &[
            Param::required("text", Type::ANY),
            Param::optional("size", Type::NUMBER.or(Type::TEXT).or(Type::NULL)),
        ],
        Type::TEXT.or(Type::NULL),
    )
    .about(
        "A key made of the distinct runs of `size` characters, sorted. It ignores white space and all that \
         `fingerprint` ignores. The size is 1 unless given.",
    )
    .examples(&[
        (r#""Banana".ngramFingerprint()"#, r#""abn""#),
        (r#""Ban ana".ngramFingerprint(2)"#, r#""anbana""#),
    ])
    .body(&ngram_fingerprint),
    function(
        "ngram",
        &[Param::required("text", Type::TEXT), Param::required("size", Type::NUMBER)],
        Type::array_of(Type::TEXT).or(Type::NULL),
    )
    .about(
        "Every run of `size` words, in order. Text with no more words than that is the only item, unchanged. \
         An argument of another type gives null.",
    )
    .examples(&[(r#""one two three".ngram(2)"#, r#"["one two", "two three"]"#)])
    .body(&ngram),
    function(
        "levenshteinDistance",
        &[Param::required("first", Type::TEXT), Param::required("second", Type::TEXT)],
        Type::FLOAT,
    )
    .about(
        "How many characters must be added, removed or replaced to turn one text into the other, as a float. \
         Letter case is ignored.",
    )
    .examples(&[(r#"levenshteinDistance("Lisbon", "lisboa")"#, "1.0")])
    .body(&levenshtein_distance),
    function(
        "phonetic",
        &[
            Param::required("text", Type::AS_TEXT),
            Param::optional("encoding", Type::TEXT).words_in_any_case(ENCODINGS),
        ],
        Type::TEXT.or(Type::NULL),
    )
    .about(
        "A key that is the same for words that sound alike. The encoding is `metaphone3` unless given. \
         `metaphone`, `doublemetaphone` and `soundex` are also for English, and `soundex` refuses accents; \
         `cologne-phonetic` is for German, `daitch-mokotoff` for Slavic and Yiddish names, and \
         `beider-morse` for names in many languages. `fingerprint` and `ngram-fingerprint` (of size 2) give \
         those keys.",
    )
    .examples(&[
        (r#""Philips".phonetic()"#, r#""FLPS""#),
        (r#""Rupert".phonetic("soundex")"#, r#""R163""#),
        (r#""Meyer".phonetic("cologne-phonetic")"#, r#""67""#),
    ])
    .body(with_feature!("phonetic", phonetic::phonetic)),
    function("detectLanguage", &[Param::required("text", Type::TEXT)], Type::TEXT)
        .about(
            "The ISO 639-1 code of the language that a text is in. It is an error unless one of 54 languages \
             is all but certain, which usually takes a sentence.",
        )
        .examples(&[(r#""Die Brücke über den Fluss wurde im Winter gesperrt.".detectLanguage()"#, r#""de""#)])
        .body(with_feature!("language", language::detect_language)),
];

fn ngram_fingerprint<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    if call.arg(0).is_null() {
        return Ok(Val::Null);
    }
    let size = match call.arg(1) {
        Val::Null => 1,
        Val::Int(..) | Val::Float(_) => call.int32(1)?,
        other => parse_integer(other.printed(call.arena))
            .and_then(|size| size.try_into().ok())
            .ok_or_else(|| fault!(call, "`size` must be a whole number, but is {}", other.describe()))?,
    };
    fingerprint::of_runs(call.as_text(0)?, run_size(call, size)?, call.arena).map(Val::Text)
}

fn ngram<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let (Val::Text(text), Some(size)) = (call.arg(0), call.arg(1).as_int32()) else { return Ok(Val::Null) };
    let size = run_size(call, size)?;
    let arena = call.arena;
    let words = arena.list(text.split(is_whitespace).filter(|word| !word.is_empty()));
    if size >= words.len() {
        return Ok(arena.list([Val::Text(text)]).into());
    }
    let mut runs = arena.list_buf(words.len() - size + 1);
    for start in 0..=words.len() - size {
        arena.spend(size)?;
        runs.push(join_words(&words[start..start + size], arena).into());
    }
    Ok(runs.into())
}

fn run_size<'a>(call: &Call<'a, '_>, size: i32) -> Result<usize, Fault<'a>> {
    size.try_into().map_err(|_| fault!(call, "`size` cannot be negative, but is {size}"))
}

fn join_words<'a>(words: &[&'a str], arena: &'a Arena) -> &'a str {
    if let [word] = words {
        return word;
    }
    let mut joined = arena.text_buf(words.iter().map(|word| word.len() + 1).sum());
    for (index, word) in words.iter().enumerate() {
        if index > 0 {
            joined.push(' ');
        }
        joined.push_str(word);
    }
    joined.finish()
}

fn levenshtein_distance<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let arena = call.arena;
    let mut first = arena.list(lower_case(call.text(0)?));
    let mut second = arena.list(lower_case(call.text(1)?));
    // What the texts share at either end costs nothing.
    while !first.is_empty() && first.first() == second.first() {
        first = &first[1..];
        second = &second[1..];
    }
    while !first.is_empty() && first.last() == second.last() {
        first = &first[..first.len() - 1];
        second = &second[..second.len() - 1];
    }
    arena.spend(first.len().saturating_mul(second.len()) / 16)?;
    // The distances from what has been read of `first` to each longer start of `second`.
    let distances = arena.filled(second.len(), 0);
    distances.iter_mut().zip(1..).for_each(|(distance, length)| *distance = length);
    let mut last = second.len();
    for (read, left) in first.iter().enumerate() {
        let mut diagonal = read;
        last = read + 1;
        for (distance, right) in distances.iter_mut().zip(second) {
            last = (diagonal + usize::from(left != right)).min(*distance + 1).min(last + 1);
            diagonal = std::mem::replace(distance, last);
        }
    }
    Ok((last as f64).into())
}

#[cfg(test)]
mod tests {
    use crate::functions::testing::run;

    fn distance(first: &str, second: &str) -> String {
        run("levenshteinDistance", &[first.into(), second.into()])
    }

    #[test]
    fn distance_counts_utf16_units_and_ignores_case() {
        let pairs =
            [("kitten", "SITTING"), ("", "abc"), ("abc", ""), ("İÉ", "ié"), ("a👍", "a"), ("aXa", "aa")];
        assert_eq!(
            pairs.map(|(first, second)| distance(first, second)),
            ["3.0", "3.0", "3.0", "0.0", "2.0", "1.0"]
        );
    }

    #[test]
    fn long_texts_get_an_answer_or_a_limit_error() {
        let first = "a".repeat(100_000);
        let second = "b".repeat(100_000);
        assert_eq!(distance(&format!("{first}x{first}"), &format!("{first}{first}")), "1.0");
        assert!(distance(&first, &second).contains("limit"));
        assert!(run("ngram", &["a ".repeat(100_000).as_str().into(), 50_000.into()]).contains("limit"));
    }

    #[test]
    fn ngram_keeps_short_text_whole() {
        let ngram = |size: i32| run("ngram", &[" a  b\u{a0}c ".into(), size.into()]);
        assert_eq!([0, 1, 2].map(ngram), [r#"["", "", ""]"#, r#"["a", "b\u{a0}c"]"#, r#"[" a  b\u{a0}c "]"#]);
    }
}
