//! Cases for regular expressions: sound patterns, classes, properties, and scraps of syntax.

use fastrand::Rng;
use serde_json::{Value, json};

use super::pick;

pub(super) fn case(rng: &mut Rng) -> Value {
    let (pattern, text) = match rng.u8(..10) {
        0 => (scraps(rng, SYNTAX), text(rng, SIGNS)),
        1 => (format!("{}[{}]", word(rng, FLAGS), scraps(rng, MEMBERS)), SIGNS.to_owned()),
        2 => (property(rng), (0..40).map(|_| any_character(rng)).collect()),
        3 => (format!("{}{}", word(rng, FLAGS), cased(rng)), CASES.to_owned()),
        4..7 => (pattern(rng, "a b a b ab . \\1 \\2 _", 3), text(rng, "aaabb")),
        _ => (format!("{}{}", word(rng, FLAGS), pattern(rng, ATOMS, 2)), text(rng, LETTERS)),
    };
    let regex = format!("/{pattern}/{}", if rng.u8(..8) == 0 { "i" } else { "" });
    let expression = match rng.u8(..12) {
        0 => "value.match(cells.pattern.value)".to_owned(),
        1 => format!("value.match({regex})"),
        2 => format!("value.find({regex})"),
        3 => format!("value.split({regex}, {})", rng.bool()),
        4 => format!("value.{}({regex})", word(rng, "contains partition rpartition")),
        5 => format!("value.replace({regex}, cells.template.value)"),
        6 => format!("value.replace({regex}, '{}')", word(rng, "_ a -")),
        _ => {
            let groups = pattern.matches('(').count().saturating_sub(pattern.matches("(?").count());
            let template: String = (0..=groups).map(|group| format!("<${group}>")).collect();
            format!("value.replace({regex}, '{template}')")
        }
    };
    json!({"expr": expression, "value": text, "cells": {"pattern": pattern, "template": scraps(rng, TEMPLATE)}})
}

// Words, in which `_` alone is nothing and `␣` is a space.
const FLAGS: &str = "_ _ _ _ _ _ (?i) (?iu) (?U) (?iU) (?m) (?s) (?d) (?md) (?x)";
const ATOMS: &str = r"a a b ab A é ␣ , 👍 . . \w \W \d \D \s \S \h \v \R \X \n \r [ab] [^a] [a-z] [^\s,] \p{L} \P{Lu}
    ^ $ \b \B \A \z \Z \G \1 \k<n> \uDC4D (?i) (?-i) \Q.\E _";
const OPENINGS: &str = "( ( ( ( (?: (?: (?: (?> (?= (?! (?<= (?<! (?i: (?<n>";
const QUANTIFIERS: &str = "* * + + + ? ? *? +? ?? *+ ++ ?+ {0} {1} {2} {0,1} {1,2} {2,} {0,2}? {1,3}+";
const SYNTAX: &str = r"a a b 1 2 0 7 , - ␣ ␣ # ( ) ) [ ] { } {1} {1, ? * + | ^ $ . \\ \Q \E \0 \1 \x \x{ \u00 41 \c
    \k < > = ! : (? (?< (?x) i \p \p{ L \e \a \y \- \␣ \_ &&";
const MEMBERS: &str = r"a b c z A 1 é a-c A-z 0-9 - - ^ & && && [ ] [ab] [^b] [:alpha:] \w \D \s \v \p{Lu} \P{L} \b
    \Q-]\E \x41 \] \\ . $ ␣ # ! 👍";
const TEMPLATE: &str = r"x $ $0 $1 $2 1 0 \ \$ \\ ${n} ${ } ${1} é";
const PROPERTIES: &str = "L Lu Ll Lt Lm Lo LC LD L1 M Mn Me Mc N Nd Nl No Z Zs Zl Zp C Cc Cf Co Cs Cn P Pd Ps Pe Pc Po
    Pi Pf S Sm Sc Sk So all ASCII Alnum Alpha Blank Cntrl Digit Graph Lower Print Punct Space Upper XDigit alpha lu
    javaLowerCase javaUpperCase javaTitleCase javaAlphabetic javaIdeographic javaDigit javaDefined javaLetter
    javaLetterOrDigit javaJavaIdentifierStart javaJavaIdentifierPart javaUnicodeIdentifierStart
    javaUnicodeIdentifierPart javaIdentifierIgnorable javaSpaceChar javaWhitespace javaISOControl javaMirrored
    Alphabetic Assigned Control Emoji Emoji_Presentation Emoji_Modifier Emoji_Modifier_Base Emoji_Component
    Extended_Pictographic Hex_Digit Ideographic Join_Control Letter Lowercase Uppercase Titlecase Punctuation
    Noncharacter_Code_Point White_Space WhiteSpace Word Latin greek Cyrl Han Hiragana Arabic Common Inherited
    Old_Italic Unknown BasicLatin Basic␣Latin Latin-1Supplement LATIN_1_SUPPLEMENT Latin1Supplement
    GreekandCoptic GREEK_AND_COPTIC CombiningDiacriticalMarks COMBINING_DIACRITICAL_MARKS CJKUnifiedIdeographs
    Emoticons Low_Surrogates";

const LETTERS: &str = "aaabbAB  ,1_éÉ\u{301}\n\n\r\u{85}\u{2028}\u{A0}👍𝒜";
const SIGNS: &str = "aabcdzAZ0127 \t\u{B}\u{1}é,-^&[]{}:.$#!\\<>=👍";
const CASES: &str = "aAkK\u{212A}sSſiIİıßẞéÉÿŸµΜμσςΣǄǅǆåÅ\u{212B}ᾳᾼᾀᾈⅰⅠ𐐀𐐨";

fn pattern(rng: &mut Rng, atoms: &'static str, depth: u8) -> String {
    let mut pattern = String::new();
    for _ in 0..rng.usize(1..=3) {
        let item = match rng.u8(..3) {
            0 if depth > 0 => format!("{}{})", word(rng, OPENINGS), self::pattern(rng, atoms, depth - 1)),
            _ => word(rng, atoms),
        };
        let quantifier =
            if rng.u8(..5) < 2 && !item.is_empty() { word(rng, QUANTIFIERS) } else { String::new() };
        pattern.extend([&*item, &*quantifier, if rng.u8(..8) == 0 { "|" } else { "" }]);
    }
    pattern
}

fn property(rng: &mut Rng) -> String {
    let flags = word(rng, FLAGS);
    let prefix = word(rng, "_ _ _ Is Is Is Is In In sc= gc= block=");
    format!(r"{flags}\{}{{{prefix}{}}}", word(rng, "p p P"), word(rng, PROPERTIES))
}

fn cased(rng: &mut Rng) -> String {
    let [first, second] = [(); 2].map(|()| character(rng, CASES));
    match rng.u8(..5) {
        0 => format!("{first}"),
        1 => format!("{first}{}", first.to_uppercase()),
        2 => format!("[{first}]"),
        3 => format!("[{}-{}]", first.min(second), first.max(second)),
        _ => r"(.)\1".to_owned(),
    }
}

fn any_character(rng: &mut Rng) -> char {
    let end = pick(rng, &['\u{7F}', '\u{FF}', '\u{6FF}', '\u{33FF}', '\u{FFFF}', '\u{1FFFF}']);
    rng.char(..=end)
}

fn word(rng: &mut Rng, words: &'static str) -> String {
    match pick(rng, &words.split_whitespace().collect::<Vec<_>>()) {
        "_" => String::new(),
        word => word.replace('␣', " "),
    }
}

fn scraps(rng: &mut Rng, words: &'static str) -> String {
    (0..rng.usize(1..6)).map(|_| word(rng, words)).collect()
}

fn character(rng: &mut Rng, characters: &str) -> char {
    pick(rng, &characters.chars().collect::<Vec<_>>())
}

pub(super) fn text(rng: &mut Rng, characters: &str) -> String {
    (0..rng.usize(..12)).map(|_| character(rng, characters)).collect()
}
