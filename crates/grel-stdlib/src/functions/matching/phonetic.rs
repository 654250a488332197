//! Phonetic keys. The crates behind them differ from Java's encoders outside ASCII, or panic there, so each
//! is handed text that it reads as Java reads the original.

use std::cell::RefCell;
use std::sync::LazyLock;

use grel_java::character::{is_letter, is_whitespace};
use grel_java::string::trim;
use grel_java::utf16;
use grel_value::internal::{Arena, guarded};
use metaphone3::Metaphone3;
use rphonetic::{DaitchMokotoffSoundex, DaitchMokotoffSoundexBuilder, DoubleMetaphone, Encoder, Metaphone};
use verbora_phonetics::{BeiderMorse, Cologne, NameType, RuleType};

use super::fingerprint;
use crate::functions::prelude::*;

/// Where OpenRefine cuts a Metaphone or Double Metaphone key.
const LONGEST_KEY: usize = 2000;
/// The crate ignores whatever follows.
const LONGEST_BEIDER_MORSE_TEXT: usize = 512;

pub(super) fn phonetic<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let text = call.as_text(0)?;
    let arena = call.arena;
    let encoding = call.optional(1, Call::word)?.unwrap_or("metaphone3");
    let length = text.len();
    let (encode, steps): (for<'b> fn(&str, &'b Arena) -> &'b str, usize) = match encoding {
        "soundex" => return soundex(text, call),
        "fingerprint" => return Ok(fingerprint::of_words(text, arena).into()),
        "ngram-fingerprint" => return fingerprint::of_runs(text, 2, arena).map(Val::Text),
        "doublemetaphone" if trim(text).is_empty() => return Ok(Val::Null),
        "beider-morse" if text.chars().nth(LONGEST_BEIDER_MORSE_TEXT).is_some() => {
            return Err(fault!(
                call,
                "beider-morse is for names, and has a limit of {LONGEST_BEIDER_MORSE_TEXT} characters"
            ));
        }
        // These two walk from the start of the text to each letter.
        "metaphone" => (metaphone, length.saturating_mul(1 + length / 64)),
        "doublemetaphone" => (double_metaphone, length.saturating_mul(1 + length / 64)),
        "cologne-phonetic" => (|text, arena| arena.copy(&Cologne.process(text)), length),
        "daitch-mokotoff" => (daitch_mokotoff, 8 * length),
        "beider-morse" => (beider_morse, 1000 * length),
        _ => (metaphone3, 8 * length),
    };
    arena.spend(steps)?;
    guarded(|| Val::Text(encode(text, arena)))
        .map_err(|_| fault!(call, "{encoding} cannot encode {}", Quoted(text)))
}

fn soundex<'a>(text: &str, call: &Call<'a, '_>) -> Outcome<'a> {
    const DIGITS: &[u8; 26] = b"01230120022455012623010202";
    let mut key = call.arena.text_buf(4);
    let mut previous = b'0';
    // Java looks at one UTF-16 unit at a time.
    let letters = text.chars().filter(|&character| character.len_utf16() == 1 && is_letter(character));
    for letter in letters.flat_map(char::to_uppercase) {
        if !letter.is_ascii() {
            return Err(fault!(
                call,
                "soundex knows only A to Z, not {letter}; use normalize() first, or another encoding"
            ));
        }
        let digit = DIGITS[letter as usize - 'A' as usize];
        match letter {
            _ if key.is_empty() => key.push(letter),
            'H' | 'W' => continue,
            _ if digit != b'0' && digit != previous => key.push(digit.into()),
            _ => {}
        }
        if key.len() == 4 {
            break;
        }
        previous = digit;
    }
    if !key.is_empty() {
        key.push_str(&"0000"[key.len()..]);
    }
    Ok(key.into())
}

fn metaphone<'a>(text: &str, arena: &'a Arena) -> &'a str {
    if utf16::length(text) == 1 {
        return arena.copy(&text.to_uppercase());
    }
    let key = match upper_case(text, |_| None, arena) {
        // The crate wants four letters for a first CH to be hard before a vowel, and Java three.
        "CHA" | "CHE" | "CHI" | "CHO" | "CHU" => return "K",
        upper => Metaphone::new(Some(LONGEST_KEY)).encode(upper),
    };
    arena.copy(key.get(..LONGEST_KEY).unwrap_or(&key))
}

fn double_metaphone<'a>(text: &str, arena: &'a Arena) -> &'a str {
    // These two always sound the same, and take no part in the rules for their neighbours.
    let stand_in = |letter| match letter {
        'Ç' => Some("?S?"),
        'Ñ' => Some("?N?"),
        _ => None,
    };
    let upper = upper_case(trim(text), stand_in, arena);
    arena.copy(&DoubleMetaphone::new(Some(LONGEST_KEY)).encode(respell(upper, arena)))
}

/// Applies the Double Metaphone rules that the crate misses: CH is hard after "van" or "von", and before S or
/// T even at the start of a word, and the R of "pier" is silent.
fn respell<'a>(upper: &'a str, arena: &'a Arena) -> &'a str {
    if matches!(upper.as_bytes(), b"IER" | [_, b'I', b'E', b'R']) && !upper.starts_with(['K', 'W']) {
        return &upper[..upper.len() - 1];
    }
    let is_germanic = upper.starts_with("VAN ") || upper.starts_with("VON ");
    let mut respelled = arena.text_buf(upper.len());
    for (index, part) in upper.split("CH").enumerate() {
        if index > 0 {
            // After these letters, CH belongs to a longer rule.
            let is_alone = !respelled.ends_with(['C', 'S', 'T', 'X']);
            let is_hard = is_germanic || respelled.len() < 2 && part.starts_with(['S', 'T']);
            respelled.push_str(if is_alone && is_hard { "QQ" } else { "CH" });
        }
        respelled.push_str(part);
    }
    respelled.finish()
}

/// To Java an accented vowel is a vowel that no spelling rule names, and the crate has no such letter. If a
/// plain vowel in its place gives the same key as no letter does, neither made a difference. Otherwise the
/// plain vowels vote, since few rules name more than one of them.
fn metaphone3<'a>(text: &str, arena: &'a Arena) -> &'a str {
    thread_local! {
        static ENCODER: RefCell<Metaphone3> = RefCell::new(Metaphone3::new());
    }
    // The control characters are where Windows-1252 has Œ, Ÿ, Š and Ž.
    let is_vowel =
        |letter| matches!(letter, 'À'..='Æ' | 'È'..='Ï' | 'Ò'..='Ö' | 'Ø'..='Ý' | '\u{8C}' | '\u{9F}');
    let key_with = |vowel: &'static str| -> &'a str {
        let stand_in = |letter| match letter {
            '\u{8A}' => Some("?SH?"),
            'Ç' | '\u{8E}' => Some("Ç"),
            'Ñ' => Some("Ñ"),
            'Ð' | 'Þ' => Some("Ð"),
            _ => is_vowel(letter).then_some(vowel),
        };
        ENCODER.with_borrow_mut(|encoder| arena.copy(&encoder.encode(upper_case(text, stand_in, arena)).0))
    };
    let neutral = key_with("?");
    if text.is_ascii() || !text.chars().flat_map(char::to_uppercase).any(is_vowel) {
        return neutral;
    }
    let mut keys = [""; 3];
    for (key, vowel) in keys.iter_mut().zip(["O", "U", "I"]) {
        *key = key_with(vowel);
        if *key == neutral {
            return neutral;
        }
    }
    if keys[1] == keys[2] { keys[1] } else { keys[0] }
}

/// Upper case, with each character beyond ASCII as its stand-in, or as a `?` for each UTF-16 unit.
fn upper_case<'a>(text: &str, stand_in: impl Fn(char) -> Option<&'static str>, arena: &'a Arena) -> &'a str {
    if text.is_ascii() {
        let upper = arena.copy(text);
        upper.make_ascii_uppercase();
        return upper;
    }
    let mut upper = arena.text_buf(text.len());
    for letter in text.chars().flat_map(char::to_uppercase) {
        if letter.is_ascii() {
            upper.push(letter);
        } else {
            upper.push_str(stand_in(letter).unwrap_or(&"??"[..letter.len_utf16()]));
        }
    }
    upper.finish()
}

fn daitch_mokotoff<'a>(text: &str, arena: &'a Arena) -> &'a str {
    static ENCODER: LazyLock<DaitchMokotoffSoundex> = LazyLock::new(|| {
        DaitchMokotoffSoundexBuilder::default().build().expect("the built-in rules are sound")
    });
    let mut lower = arena.text_buf(text.len());
    for character in text.chars().filter(|&character| !is_whitespace(character)) {
        let letter = character.to_lowercase().next().unwrap_or(character);
        lower.push(if letter.is_whitespace() { '?' } else { letter });
        // After these the crate skips a character, having counted their length in bytes.
        if matches!(letter, 'ą' | 'ę' | 'ţ' | 'ț') {
            lower.push('?');
        }
    }
    arena.copy(&ENCODER.encode(&lower))
}

/// The first of the possible sounds.
fn beider_morse<'a>(text: &str, arena: &'a Arena) -> &'a str {
    let code = BeiderMorse::new(NameType::Generic, RuleType::Approx).encode(text);
    let first = code.spellings.iter().find(|spelling| !spelling.is_empty()).map_or("", String::as_str);
    // A name with a prefix has the form "(a|b)-(c|d)", and Java lists no empty sound first there either.
    arena.copy(first.replace("(|", "(").split('|').next().unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use crate::functions::matching::ENCODINGS;
    use crate::functions::testing::run;

    fn key(text: &str, encoding: &str) -> String {
        run("phonetic", &[text.into(), encoding.into()]).trim_matches('"').to_owned()
    }

    #[test]
    fn gives_the_keys_of_openrefine_beyond_ascii() {
        for (encoding, text, expected) in [
            ("metaphone3", "Ípeiros", "APRS"),
            ("metaphone3", "längerer", "LNJRR"),
            ("metaphone3", "Zürich", "SRX"),
            ("metaphone", "crèches", "KRXS"),
            ("metaphone", "é", "É"),
            ("doublemetaphone", "soupçons", "SPSNS"),
            ("metaphone", "Che", "K"),
            ("doublemetaphone", "achtest", "AKTST"),
            ("doublemetaphone", "van Michel", "FNMKL"),
            ("doublemetaphone", "pier", "P"),
            ("doublemetaphone", " ", "null"),
            ("soundex", "Roberté", "R163"),
            ("cologne-phonetic", "Bình Định", "166"),
            ("daitch-mokotoff", "Śląskie", "484500"),
            ("beider-morse", "Müller", "mlYr"),
            ("Beider-Morse", "He", "i"),
            ("beider-morse", "de la Cruz", "(lakru"),
        ] {
            assert_eq!(key(text, encoding), expected, "{encoding} of {text}");
        }
        assert!(key("Müller", "soundex").ends_with("use normalize() first, or another encoding"));
    }

    #[test]
    fn long_text_meets_a_limit() {
        for encoding in ["metaphone", "doublemetaphone", "beider-morse"] {
            assert!(key(&"a".repeat(100_000), encoding).contains("limit"));
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..<_>::default() })]

        #[test]
        fn no_encoder_fails(text in "[a-zcghsw çñßąéŁİ'👍-]{0,8}") {
            for encoding in ENCODINGS {
                assert!(!key(&text, encoding).contains("cannot encode"), "{encoding}");
            }
        }
    }
}
