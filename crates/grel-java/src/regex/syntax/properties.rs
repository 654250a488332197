//! Classes that have names: `\d`, `\p{Lu}`, `\p{IsLatin}`, `\p{InGreek}`.
//!
//! The members come from the Unicode tables of `regex-syntax`, so each name is defined in that crate's
//! syntax.

use std::sync::LazyLock;

use grel_value::internal::guarded;
use regex_syntax::hir::{self, HirKind};
use unicode_blocks::{UnicodeBlock, find_unicode_block};
use unicode_general_category::{GeneralCategory, get_general_category};

use super::Class;
use super::cursor::Flags;

const SURROGATES: (u32, u32) = (0xD800, 0xDFFF);
const CATEGORIES: &str = "L Lu Ll Lt Lm Lo LC M Mn Me Mc N Nd Nl No Z Zs Zl Zp Cc Cf Co Cn \
                          P Pd Ps Pe Pc Po Pi Pf S Sm Sc Sk So";
const CASED: &str = r"\p{Lowercase}\p{Uppercase}\p{Lt}";
const IGNORABLE: &str = r"\x00-\x08\x0E-\x1B\x7F-\x9F\p{Cf}";

/// The class of `\d`, `\s`, `\w`, `\h` or `\v`.
pub(crate) fn shorthand(letter: char, unicode: bool) -> Class {
    let ranges: &[(char, char)] = match (letter, unicode) {
        ('d', true) => return defined(r"\p{Nd}"),
        ('s', true) => return defined(r"\p{White_Space}"),
        ('w', true) => return defined(r"\p{Alphabetic}\p{M}\p{Nd}\p{Pc}\p{Join_Control}"),
        ('h', _) => {
            let singles =
                "\t \u{A0}\u{1680}\u{180E}\u{202F}\u{205F}\u{3000}".chars().map(|it| (it.into(), it.into()));
            return Class::new(singles.chain([(0x2000, 0x200A)]));
        }
        ('d', _) => &[('0', '9')],
        ('s', _) => &[('\t', '\r'), (' ', ' ')],
        ('w', _) => &[('0', '9'), ('A', 'Z'), ('_', '_'), ('a', 'z')],
        _ => &[('\n', '\r'), ('\u{85}', '\u{85}'), ('\u{2028}', '\u{2029}')],
    };
    Class::new(ranges.iter().map(|&(first, last)| (first.into(), last.into())))
}

/// The class of `\p{name}`.
pub(super) fn named(name: &str, flags: Flags) -> Option<Class> {
    let any_case = flags.case_insensitive;
    if let Some((key, value)) = name.split_once('=') {
        return match &*key.to_ascii_lowercase() {
            "sc" | "script" => script(value),
            "blk" | "block" => block(value),
            "gc" | "general_category" => category(value, any_case),
            _ => None,
        };
    }
    match name.split_at_checked(2) {
        Some(("In", name)) => block(name),
        Some(("Is", name)) => binary(name, any_case)
            .or_else(|| unicode_posix(name, any_case))
            .or_else(|| category(name, any_case))
            .or_else(|| script(name)),
        _ if flags.unicode_classes => unicode_posix(name, any_case).or_else(|| category(name, any_case)),
        _ => category(name, any_case),
    }
}

/// A general category, an ASCII POSIX class or a `Character.is…` test. These names mind their case.
fn category(name: &str, any_case: bool) -> Option<Class> {
    Some(match name {
        "Lu" | "Ll" | "Lt" if any_case => defined(r"\p{LC}"),
        "Lower" | "Upper" if any_case => defined("[:alpha:]"),
        "ASCII" | "Alnum" | "Alpha" | "Blank" | "Cntrl" | "Digit" | "Graph" | "Lower" | "Print" | "Punct"
        | "Space" | "Upper" | "XDigit" => defined(&format!("[:{}:]", name.to_ascii_lowercase())),
        _ if CATEGORIES.split(' ').any(|known| known == name) => defined(&format!(r"\p{{gc={name}}}")),
        "Cs" => Class::new([SURROGATES]),
        "C" => with_surrogates(r"\p{gc=C}"),
        "L1" => Class::new([(0, 0xFF)]),
        "all" => Class::new([]).complement(),
        "LD" | "javaLetterOrDigit" => defined(r"\p{L}\p{Nd}"),
        "javaDefined" => binary("Assigned", any_case)?,
        "javaLowerCase" | "javaUpperCase" | "javaTitleCase" | "javaAlphabetic" | "javaIdeographic"
        | "javaLetter" => binary(&name["java".len()..], any_case)?,
        "javaDigit" => shorthand('d', true),
        "javaSpaceChar" => defined(r"\p{Z}"),
        "javaWhitespace" => defined(r"\t-\r\x1C-\x1F[\p{Z}--[\xA0\x{2007}\x{202F}]]"),
        "javaISOControl" => defined(r"\p{Cc}"),
        "javaMirrored" => defined(r"\p{Bidi_Mirrored}"),
        "javaIdentifierIgnorable" => defined(IGNORABLE),
        "javaJavaIdentifierStart" => defined(r"\p{L}\p{Nl}\p{gc=Sc}\p{Pc}"),
        "javaJavaIdentifierPart" => {
            defined(&(IGNORABLE.to_owned() + r"\p{L}\p{Nl}\p{gc=Sc}\p{Pc}\p{Nd}\p{Mc}\p{Mn}"))
        }
        "javaUnicodeIdentifierStart" => defined(r"\p{ID_Start}\x{2E2F}"),
        "javaUnicodeIdentifierPart" => defined(&(IGNORABLE.to_owned() + r"\p{ID_Continue}\x{2E2F}")),
        _ => return None,
    })
}

/// A Unicode property that a character has or lacks.
fn binary(name: &str, any_case: bool) -> Option<Class> {
    Some(match &*name.to_ascii_lowercase() {
        "lowercase" | "uppercase" | "titlecase" if any_case => defined(CASED),
        "titlecase" => defined(r"\p{Lt}"),
        "assigned" => defined(r"\p{Cn}").complement(),
        "hexdigit" | "hex_digit" => defined(r"\p{Nd}\p{Hex_Digit}"),
        "word" => shorthand('w', true),
        "alphabetic"
        | "control"
        | "ideographic"
        | "letter"
        | "lowercase"
        | "uppercase"
        | "punctuation"
        | "whitespace"
        | "white_space"
        | "joincontrol"
        | "join_control"
        | "noncharactercodepoint"
        | "noncharacter_code_point"
        | "emoji"
        | "emoji_presentation"
        | "emoji_modifier"
        | "emoji_modifier_base"
        | "emoji_component"
        | "extended_pictographic" => defined(&format!(r"\p{{{name}}}")),
        _ => return None,
    })
}

/// A POSIX class, stretched over all of Unicode.
fn unicode_posix(name: &str, any_case: bool) -> Option<Class> {
    Some(defined(match &*name.to_ascii_lowercase() {
        "lower" | "upper" if any_case => CASED,
        "lower" => r"\p{Lowercase}",
        "upper" => r"\p{Uppercase}",
        "alpha" => r"\p{Alphabetic}",
        "alnum" => r"\p{Alphabetic}\p{Nd}",
        "digit" => r"\p{Nd}",
        "xdigit" => r"\p{Nd}\p{Hex_Digit}",
        "space" => r"\p{White_Space}",
        "blank" => r"\t\p{Zs}",
        "punct" => r"\p{P}",
        "cntrl" => r"\p{Cc}",
        "graph" => r"^\p{Z}\p{Cc}\p{Cn}",
        "print" => r"^\p{Zl}\p{Zp}\p{Cc}\p{Cn}",
        _ => return None,
    }))
}

fn script(name: &str) -> Option<Class> {
    if name.eq_ignore_ascii_case("Unknown") || name.eq_ignore_ascii_case("Zzzz") {
        return Some(with_surrogates(r"\p{Cn}\p{Co}"));
    }
    let is_word = name.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'_');
    is_word.then(|| guarded(|| lookup(&format!(r"\p{{sc={name}}}"))).ok()?)?
}

/// Java knows a block by its Unicode name, with or without spaces, and by the name of its own constant.
fn block(name: &str) -> Option<Class> {
    let name = match &*name.to_ascii_uppercase() {
        // These three blocks were renamed, and their constants were not.
        "GREEK_AND_COPTIC" | "CYRILLIC_SUPPLEMENT" | "COMBINING_DIACRITICAL_MARKS_FOR_SYMBOLS" => {
            return None;
        }
        "GREEK" => "Greek and Coptic",
        "CYRILLIC_SUPPLEMENTARY" | "CYRILLICSUPPLEMENTARY" | "CYRILLIC SUPPLEMENTARY" => {
            "Cyrillic Supplement"
        }
        "COMBINING_MARKS_FOR_SYMBOLS" | "COMBININGMARKSFORSYMBOLS" | "COMBINING MARKS FOR SYMBOLS" => {
            "Combining Diacritical Marks for Symbols"
        }
        _ => name,
    };
    let is_named = |block: &UnicodeBlock| {
        let spelled = || block.name().chars().map(|letter| letter.to_ascii_uppercase());
        let given = || name.chars().map(|letter| letter.to_ascii_uppercase());
        spelled().eq(given())
            || spelled().filter(|&letter| letter != ' ').eq(given())
            || spelled().map(|letter| if matches!(letter, ' ' | '-') { '_' } else { letter }).eq(given())
    };
    // A block with no character in it yet is newer than Java's Unicode.
    let is_known = |block: &UnicodeBlock| {
        (block.start()..=block.end())
            .any(|code| char::from_u32(code).map(get_general_category) != Some(GeneralCategory::Unassigned))
    };
    BLOCKS
        .iter()
        .copied()
        .find(is_named)
        .filter(is_known)
        .map(|block| Class::new([(block.start(), block.end())]))
}

static BLOCKS: LazyLock<Vec<UnicodeBlock>> = LazyLock::new(|| {
    use unicode_blocks::{BASIC_LATIN, HIGH_PRIVATE_USE_SURROGATES, HIGH_SURROGATES, LOW_SURROGATES};
    let after = |block: &UnicodeBlock| {
        (block.end() + 1..=char::MAX.into())
            .step_by(16)
            .filter_map(char::from_u32)
            .find_map(find_unicode_block)
    };
    let surrogates = [HIGH_SURROGATES, HIGH_PRIVATE_USE_SURROGATES, LOW_SURROGATES];
    surrogates.into_iter().chain(std::iter::successors(Some(BASIC_LATIN), after)).collect()
});

fn with_surrogates(members: &str) -> Class {
    Class::union([&defined(members), &Class::new([SURROGATES])])
}

fn defined(members: &str) -> Class {
    lookup(members).expect("the definitions in this file are valid")
}

/// The class with these members, which never include a surrogate.
fn lookup(members: &str) -> Option<Class> {
    let class = match regex_syntax::parse(&format!("[{members}]")).ok()?.into_kind() {
        HirKind::Class(hir::Class::Unicode(class)) => {
            Class::new(class.iter().map(|range| (range.start().into(), range.end().into())))
        }
        HirKind::Literal(only) => {
            Class::new(str::from_utf8(&only.0).ok()?.chars().map(|it| (it.into(), it.into())))
        }
        _ => return None,
    };
    Some(class.intersection(&Class::new([SURROGATES]).complement()))
}
