//! Telling an encoding from its name or from the bytes.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Error;

/// Takes the web's labels, and the spellings of Python and Java.
pub(super) fn by_name(name: &str) -> Result<&'static Encoding, Error> {
    let dashed = name.to_ascii_lowercase().replace('_', "-");
    let label = match dashed.replace('-', "").as_str() {
        "latin1" => "latin1",
        "utf8sig" => "utf-8",
        "utf16" | "utf16le" => "utf-16le",
        "utf16be" => "utf-16be",
        "cp874" => "windows-874",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "macroman" => "macintosh",
        _ => &dashed,
    };
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    known(name).or_else(|| known(label)).ok_or_else(|| {
        Error::Options(format!(
            "{name:?} is not an encoding that can be read: try utf-8, utf-16, windows-1252 or shift_jis"
        ))
    })
}

/// In UTF-16, delimiters, digits and Latin letters put a zero in every other byte.
pub(super) fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let pairs = start.as_chunks::<2>().0;
    let ascii_at = |side: usize| {
        let is_text = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
        pairs.iter().filter(|pair| is_text(pair[side]) && pair[1 - side] == 0).count()
    };
    let (little, big) = (ascii_at(0), ascii_at(1));
    let has_controls = pairs.contains(&[0, 0]);
    let is_clear = little.max(big) > (pairs.len() / 4).max(little.min(big) * 4);
    (is_clear && !has_controls).then_some(if little > big { UTF_16LE } else { UTF_16BE })
}

/// Text may hold a stray control character, but not one in every few dozen bytes.
pub(super) fn is_binary(start: &[u8], delimiter: Option<u8>) -> bool {
    let is_control = |&&byte: &&u8| byte < b' ' && !byte.is_ascii_whitespace() && Some(byte) != delimiter;
    let controls = start.iter().filter(is_control).count();
    let is_utf8 = str::from_utf8(start).err().is_none_or(|error| error.error_len().is_none());
    controls > 3.max(start.len() / 40) && (start.contains(&0) || !is_utf8)
}

/// The encoding of text that is not all ASCII. Text that is mostly UTF-8 counts as UTF-8, so that its stray
/// bytes are an error: any code page would garble the rest.
pub(super) fn by_content(sample: &[u8], is_whole: bool) -> &'static Encoding {
    match simdutf8::compat::from_utf8(sample) {
        Err(error) if error.error_len().is_some() || is_whole => {}
        _ => return UTF_8,
    }
    let (mut characters, mut strays) = (0, 0);
    for run in sample.split(u8::is_ascii).filter(|run| !run.is_empty()) {
        let invalid: usize = run.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
        strays += invalid;
        // Parts of a run in a double-byte code page are valid by chance.
        if invalid * 8 <= run.len() {
            characters += run.iter().filter(|&&byte| byte >= 0xC0).count();
        }
    }
    if characters * 2 > strays {
        return UTF_8;
    }
    if is_western(sample) {
        return WINDOWS_1252;
    }
    // The detector is slow, and learns nothing from words in ASCII.
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let mut budget = 1_usize << 16;
    let words = sample.split_inclusive(|byte| b" ,;\t\n\r".contains(byte));
    for word in words.filter(|word| !word.is_ascii()) {
        detector.feed(&word[..word.len().min(budget)], false);
        budget = budget.saturating_sub(word.len());
    }
    detector.guess(None, Utf8Detection::Deny)
}

/// Whether windows-1252 gives the spelling of one Western language. On a few words, or on names in capitals,
/// the detector often prefers a rarer code page.
fn is_western(sample: &[u8]) -> bool {
    const SIGNS: &str = "\u{a0}\u{ad}€£§©®°±·«»–—‘’“”„…•´ºª™²³µ¼½¾×";
    const ALPHABETS: [&str; 6] =
        ["áéíóúñüçàèòï¿¡", "àâçéèêëîïôùûü", "äöüßé", "áâãàçéêíóôõúü", "àèéìòù", "åäöæøéü"];
    // Other scripts have long runs of such bytes.
    if sample.split(u8::is_ascii).any(|run| run.len() > 3 && run.iter().any(|&byte| byte >= 0xC0)) {
        return false;
    }
    // These signs are letters further east, and stand inside words there.
    let is_letter_in_disguise = |&[before, byte, after]: &[u8; 3]| match byte {
        0xB3 | 0xB5 | 0xBC..=0xBE => before.is_ascii_alphabetic() && before != b'm',
        0xA3 | 0xAA | 0xBA => after.is_ascii_lowercase() && !before.eq_ignore_ascii_case(&b'n'),
        _ => false,
    };
    if sample.array_windows().any(is_letter_in_disguise) {
        return false;
    }
    let mut seen = [false; 256];
    sample.iter().for_each(|&byte| seen[usize::from(byte)] = true);
    let bytes: Vec<u8> = (0x80..=0xFF).filter(|&byte| seen[usize::from(byte)]).collect();
    let letters = WINDOWS_1252.decode_without_bom_handling(&bytes).0.to_lowercase();
    ALPHABETS.iter().any(|alphabet| letters.chars().all(|one| alphabet.contains(one) || SIGNS.contains(one)))
}

/// Whether the bytes hold an accented Latin letter in UTF-8, which is next to never meant in windows-1252.
pub(super) fn has_utf8_accent(bytes: &[u8]) -> bool {
    memchr::memchr_iter(0xC3, bytes).any(|at| matches!(bytes.get(at + 1), Some(0xA1..=0xBF)))
}
