//! Telling an encoding from the bytes.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, MACINTOSH, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1252, WINDOWS_1257};

use super::charset::{Charset, CodePage};
use super::spelling::{is_central, is_eastern, misspellings, oddities};

const WESTERN: Charset = Charset::Web(WINDOWS_1252);

/// The detector is slow, so it gets only this many bytes.
const MOST_EVIDENCE: usize = 1 << 16;

/// In UTF-16, delimiters, digits and Latin letters put a zero in every other byte.
pub(super) fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let pairs = start.as_chunks::<2>().0;
    let ascii_at = |side: usize| {
        let is_text = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
        pairs.iter().filter(|pair| is_text(pair[side]) && pair[1 - side] == 0).count()
    };
    let little = ascii_at(0);
    let big = ascii_at(1);
    let has_controls = pairs.contains(&[0, 0]);
    let is_clear = little.max(big) > (pairs.len() / 4).max(little.min(big) * 4);
    // Zeros in the cells of other text are never part of its line ends.
    let has_bare_lines =
        start.contains(&b'\n') && !pairs.contains(if little > big { b"\n\0" } else { b"\0\n" });
    if !is_clear || has_controls || has_bare_lines {
        return None;
    }
    Some(if little > big { UTF_16LE } else { UTF_16BE })
}

/// Text may hold a stray control character, but not one in every few dozen bytes, unless they are zeros that pad
/// its cells.
pub(super) fn is_binary(start: &[u8], delimiter: Option<u8>) -> bool {
    let is_control = |byte: u8| byte < b' ' && !byte.is_ascii_whitespace() && Some(byte) != delimiter;
    let controls = start.iter().filter(|&&byte| is_control(byte)).count();
    if controls <= 3.max(start.len() / 40) {
        return false;
    }
    let is_utf8 = str::from_utf8(start).err().is_none_or(|error| error.error_len().is_none());
    let cells = start.split(|byte| b",;\t|\r\n\"".contains(byte) || Some(*byte) == delimiter);
    let mut unpadded = Vec::new();
    for cell in cells {
        let first = cell.iter().position(|&byte| byte != 0);
        let last = cell.iter().rposition(|&byte| byte != 0);
        if let (Some(first), Some(last)) = (first, last) {
            unpadded.extend_from_slice(&cell[first..=last]);
        }
    }
    let is_padded_text =
        !unpadded.is_empty() && !unpadded.iter().any(|&byte| is_control(byte) && byte != 0x1A);
    !is_padded_text && (start.contains(&0) || !is_utf8)
}

/// The encoding of text that is not all ASCII. Text that is mostly UTF-8 counts as UTF-8, so that its stray
/// bytes are an error: any code page would garble the rest.
pub(crate) fn by_content(sample: &[u8], is_whole: bool) -> Charset {
    match simdutf8::compat::from_utf8(sample) {
        Err(error) if error.error_len().is_some() || is_whole => {}
        _ => return Charset::Web(UTF_8),
    }
    let mut characters = 0;
    let mut strays = 0;
    for run in sample.split(u8::is_ascii).filter(|run| !run.is_empty()) {
        let invalid: usize = run.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
        strays += invalid;
        // Parts of a run in a double-byte code page are valid by chance.
        if invalid * 8 <= run.len() {
            characters += run.iter().filter(|&&byte| byte >= 0xC0).count();
        }
    }
    if characters * 2 > strays {
        return Charset::Web(UTF_8);
    }
    by_words(&telling_words(sample))
}

/// The words that are neither ASCII nor UTF-8, each with what follows it.
fn telling_words(sample: &[u8]) -> Vec<u8> {
    let western = WESTERN.code_page().unwrap_or([None; 128]);
    let is_telling =
        |word: &&[u8]| word.split(u8::is_ascii).any(|run| !run.is_empty() && !is_utf8(run, &western));
    let words = sample.split_inclusive(|byte| b" ,;\t\n\r".contains(byte));
    words.filter(is_telling).flatten().copied().take(MOST_EVIDENCE).collect()
}

fn by_words(words: &[u8]) -> Charset {
    // On a few words, or on names in capitals, the detector often prefers a rarer code page to the right one.
    let western = WESTERN.decode(words);
    let has_long_runs =
        words.split(u8::is_ascii).any(|run| run.len() > 3 && run.iter().any(|&byte| byte >= 0xC0));
    if !has_long_runs && misspellings(&western) + oddities(&western) == 0 {
        return WESTERN;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(words, false);
    let detected = Charset::Web(detector.guess(None, Utf8Detection::Deny));

    // It knows neither the Mac's code page nor DOS's, and one stray byte makes it rule out the right one.
    let faults = |charset: &Charset| {
        let text = charset.decode(words);
        3 * oddities(&text) + misspellings(&text)
    };
    let others = [WESTERN, Charset::Web(MACINTOSH), Charset::Dos("cp850")];
    let other = others.into_iter().min_by_key(faults).unwrap_or(WESTERN);
    if faults(&other) < 3 * oddities(&detected.decode(words)) {
        return other;
    }
    // It also settles for a common page where that gives no language's spelling and a rarer one does.
    let baltic = Charset::Web(WINDOWS_1257);
    let central = Charset::Web(WINDOWS_1250);
    let text = detected.decode(words);
    let rivals: &[Charset] = if detected == WESTERN {
        &[baltic, central]
    } else if detected == central && !is_central(&text) {
        &[baltic]
    } else {
        &[]
    };
    let is_better = |rival: &Charset| {
        let other = rival.decode(words);
        other != text && is_eastern(&other)
    };
    rivals.iter().copied().find(is_better).unwrap_or(detected)
}

/// Whether a run of bytes beyond ASCII, among text in a code page, is UTF-8. A short one may be valid by chance, as
/// `É”` and `ÄŤ` are.
pub(super) fn is_utf8(run: &[u8], page: &CodePage) -> bool {
    let Some(first) = str::from_utf8(run).ok().and_then(|text| text.chars().next()) else { return false };
    let letters = || run.iter().map(|&byte| page[usize::from(byte - 0x80)]);
    // No Western word has one of these four capitals before another letter that is not ASCII.
    let is_western = page[0xC3 - 0x80] == Some('Ã') && page[0xC5 - 0x80] == Some('Å');
    let is_word = !is_western && letters().all(|letter| letter.is_some_and(char::is_alphabetic));
    let is_common = matches!(first, '\u{A0}'..='\u{17F}' | '\u{218}'..='\u{21B}' | '\u{2000}'..='\u{2BFF}' | '\u{FEFF}' | '\u{FFFD}');
    run.len() > 3 || is_common && !is_word
}
