//! How much some words look like words. That tells code pages apart where the detector has too little to go on, or
//! does not know them.

use super::charset::is_c1_control;

/// The letters beyond ASCII of Spanish with Catalan, French, German, Portuguese, Italian, the Nordic languages and
/// Dutch.
const ALPHABETS: [&str; 7] =
    ["áéíóúñüçàèòï", "àâçéèêëîïôùûüœÿ", "äöüßé", "áâãàçéêíóôõúü", "àèéìòù", "åäöæøéü", "éëïöüè"];

/// The letters beyond ASCII of the languages of the Baltic and of Central Europe.
const EASTERN_ALPHABETS: [&str; 6] =
    ["ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž", "áčďéěíňóřšťúůýž", "áéíóöőúüű", "ąćęłńóśźż"];

/// The other languages that windows-1250 serves: Slovak, Croatian, Romanian, Albanian and German.
const CENTRAL_ALPHABETS: [&str; 5] = ["áäčďéíĺľňóôŕšťúýž", "čćđšž", "ăâîşţ", "çë", "äöüß"];

const SIGNS: &str = "\u{a0}\u{ad}€£§©®°±·«»–—‘’“”„…•´ºª™²³µ¼½¾×¿¡";

pub(super) fn is_eastern(words: &str) -> bool {
    oddities(words) == 0 && fits_one_of(&EASTERN_ALPHABETS, words)
}

pub(super) fn is_central(words: &str) -> bool {
    fits_one_of(&EASTERN_ALPHABETS, words) || fits_one_of(&CENTRAL_ALPHABETS, words)
}

fn fits_one_of(alphabets: &[&str], words: &str) -> bool {
    let words = words.to_lowercase();
    let letters = || words.chars().filter(|one| one.is_alphabetic() && !one.is_ascii());
    alphabets.iter().any(|alphabet| letters().all(|one| alphabet.contains(one)))
}

/// Each character beyond ASCII, with the one before it and the two after.
fn in_context(words: &str) -> impl Iterator<Item = [char; 4]> {
    let characters: Vec<char> = format!(" {words}  ").chars().collect();
    let found: Vec<[char; 4]> =
        characters.array_windows().filter(|[_, one, _, _]| !one.is_ascii()).copied().collect();
    found.into_iter()
}

/// How many characters no language would have where they stand.
pub(super) fn oddities(words: &str) -> usize {
    let weight = |around @ [before, one, after, _]: [char; 4]| {
        let is_latin = one < '\u{250}' && !"ƒˆµªº".contains(one);
        let is_inside = before.is_alphabetic() && after.is_lowercase();
        match one {
            _ if is_c1_control(one) || one == '\u{FFFD}' => 2,
            _ if hides_mac_letter(around) => 1,
            '\u{2500}'..='\u{25FF}' | '\u{E000}'..='\u{F8FF}' => 1,
            _ if one.is_alphabetic() && is_latin => {
                usize::from(one.is_uppercase() && (before.is_lowercase() || is_inside))
            }
            '\u{a0}' | '\u{ad}' | '’' | '‘' | '´' | '·' | '–' | '—' | '…' => 0,
            _ if one.is_alphabetic() => {
                usize::from(before.is_ascii_alphabetic() && after.is_ascii_lowercase())
            }
            '‚' | '„' | '‡' | '†' | '‰' => usize::from(before.is_alphabetic()),
            _ => usize::from(is_inside),
        }
    };
    in_context(words).map(weight).sum()
}

/// The Mac's ö, ë, ó, ñ and í are harmless characters on Windows, but not in places such as `Kšln`, `L—pez`, `Espa–a` and
/// `Garc’a`.
fn hides_mac_letter([before, one, after, next]: [char; 4]) -> bool {
    let is_last = !next.is_alphabetic();
    match one {
        'š' => {
            "BDFGHJKLMRSTWbdfghjmtw".contains(before) && "bdghlmnrs".contains(after)
                || [before, after] == ['r', 'm']
        }
        '‘' => "ao".contains(before) && after == 'l',
        '—' => {
            before.is_ascii_alphabetic() && after == 'n' && is_last
                || "CGLMR".contains(before) && "lmnpr".contains(after)
        }
        '–' => "aeiouA".contains(before) && "aeo".contains(after) && (is_last || "zs".contains(next)),
        '’' => {
            "cfr".contains(before) && "ao".contains(after) && is_last
                || "rt".contains(before) && "gn".contains(after)
        }
        _ => false,
    }
}

/// How many characters do not fit the spelling of the Western language that fits best.
pub(super) fn misspellings(words: &str) -> usize {
    let found: Vec<[char; 4]> = in_context(&words.to_lowercase()).collect();
    let count = |alphabet: &&str| {
        let fits = |&&around: &&[char; 4]| {
            (alphabet.contains(around[1]) || SIGNS.contains(around[1])) && is_in_place(around)
        };
        found.len() - found.iter().filter(fits).count()
    };
    ALPHABETS.iter().map(count).min().unwrap_or(0)
}

/// The bytes of these characters are other letters further east, such as č, ő and ā. The West has them only in a
/// few places.
fn is_in_place([before, one, after, next]: [char; 4]) -> bool {
    let is_vowel = |one: char| "aeiouyáéíóú".contains(one);
    let ends_word = !after.is_alphabetic();
    match one {
        'è' => {
            ends_word && before != 'i'
                || !is_vowel(after)
                    && (after == 's'
                        || !next.is_alphabetic()
                        || "ecrlnqt".contains(next)
                        || "nr".contains(after))
        }
        'ì' | 'ù' => ends_word,
        'à' | 'ò' => {
            ends_word || before.is_alphabetic() && !is_vowel(after) || after == 'n' || after == 'l'
        }
        'õ' => after == 'e',
        'ã' => ends_word || "oes".contains(after),
        'û' => {
            "oa".contains(before) || "sdmlbqfcrj".contains(before) && (ends_word || "rtlcn".contains(after))
        }
        'ç' => "aouãõéóúâôû".contains(after) || ends_word && before.is_alphabetic(),
        'î' => "tnlmc".contains(after) && before != 'ç',
        'â' => !is_vowel(after) && !ends_word,
        'ê' => !"bdgkz".contains(after),
        'ë' | 'ï' => is_vowel(before),
        'ñ' => is_vowel(after) || !after.is_ascii(),
        'æ' => !is_vowel(before),
        '³' | 'µ' | '¼' | '½' | '¾' => !before.is_alphabetic() || before == 'm',
        '£' | 'ª' | 'º' => !after.is_alphabetic() || before == 'n',
        '©' | '®' | '«' => !(after.is_alphabetic() && (before.is_alphabetic() || one != '«')),
        _ => true,
    }
}
