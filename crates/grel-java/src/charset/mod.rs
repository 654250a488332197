//! Java's character encodings. Tables come from `encoding_rs`, whose names and gaps are the web's, not
//! Java's.

mod east_asian;
#[cfg(test)]
mod tests;

use encoding_rs::{EncoderResult, Encoding, ISO_2022_JP};
use grel_value::internal::{Arena, TextBuf};

pub use self::east_asian::Table;
use super::utf16;

const UNKNOWN: char = char::REPLACEMENT_CHARACTER;

/// A way to spell text as bytes.
pub enum Charset {
    /// UTF-8.
    Utf8,
    /// UTF-16 or UTF-32, by the bytes in a unit. With no byte order, a mark at the start decides.
    Wide(usize, Option<Order>),
    /// ASCII, and these for the bytes from 128 on.
    Narrow(Box<[char; 128]>),
    /// One to four bytes a character.
    EastAsian(&'static Table),
    /// Sound text reads as in Java. Faulty bytes and rare characters follow the web's rules.
    Iso2022Jp,
}

/// Which byte of a unit comes first.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    /// The most significant.
    Big,
    /// The least significant.
    Little,
}

impl Charset {
    /// Letter case and punctuation in a name are free. No name means UTF-8.
    pub fn named(name: &str) -> Option<Charset> {
        let key = key_of(name);
        let narrow = |upper_half: &mut dyn Iterator<Item = char>| {
            Charset::Narrow(Box::new(std::array::from_fn(|_| upper_half.next().unwrap_or(UNKNOWN))))
        };
        Some(match key.trim_start_matches('x') {
            "" if name.is_empty() => Charset::Utf8,
            "utf8" => Charset::Utf8,
            "utf16" | "unicode" => Charset::Wide(2, None),
            "utf16be" => Charset::Wide(2, Some(Order::Big)),
            "utf16le" => Charset::Wide(2, Some(Order::Little)),
            "utf32" => Charset::Wide(4, None),
            "utf32be" => Charset::Wide(4, Some(Order::Big)),
            "utf32le" => Charset::Wide(4, Some(Order::Little)),
            "usascii" | "ascii" | "iso646us" | "ansix3.41968" => narrow(&mut "".chars()),
            "iso88591" | "88591" | "latin1" | "l1" | "cp819" | "ibm819" | "csisolatin1" => {
                narrow(&mut ('\u{80}'..='ÿ'))
            }
            "ibm437" | "cp437" => narrow(&mut IBM_437.chars()),
            "ibm850" | "cp850" => narrow(&mut IBM_850.chars()),
            "tis620" => narrow(&mut (128..=255).map(|byte| match byte {
                ..0xA0 => UNKNOWN,
                _ => upper_half(encoding_rs::WINDOWS_874, true, byte),
            })),
            key if let Some(table) = Table::named(key) => Charset::EastAsian(table),
            key => match web_encoding(key, name)? {
                encoding if encoding.is_single_byte() => {
                    let is_iso = !["windows", "cp", "ms"].iter().any(|start| key.starts_with(start));
                    narrow(&mut (128..=255).map(|byte| upper_half(encoding, is_iso, byte)))
                }
                encoding if encoding == ISO_2022_JP => Charset::Iso2022Jp,
                encoding => Charset::EastAsian(Table::named(&key_of(encoding.name()))?),
            },
        })
    }

    /// A character that the encoding lacks becomes `?`.
    pub fn encode<'a>(&self, text: &'a str, arena: &'a Arena) -> &'a [u8] {
        match *self {
            Charset::Utf8 => text.as_bytes(),
            Charset::Wide(width, order) => {
                let bytes = |unit: u32| {
                    let place =
                        move |index| if order == Some(Order::Little) { index } else { width - 1 - index };
                    (0..width).map(move |index| unit.to_le_bytes()[place(index)])
                };
                let mark = (order.is_none() && !text.is_empty()).then_some(0xFEFF);
                match width {
                    2 => {
                        arena.list(mark.into_iter().chain(text.encode_utf16()).map(u32::from).flat_map(bytes))
                    }
                    _ => arena.list(text.chars().map(u32::from).flat_map(bytes)),
                }
            }
            Charset::Narrow(ref table) => arena.list(text.chars().map(|c| match c {
                '\0'..='\u{7F}' => c as u8,
                UNKNOWN => b'?',
                _ => table.iter().position(|&known| known == c).map_or(b'?', |index| 128 + index as u8),
            })),
            Charset::EastAsian(table) => arena.list(table.encode(text)),
            Charset::Iso2022Jp => encode_iso_2022_jp(text, arena),
        }
    }

    /// Bytes that mean nothing become U+FFFD.
    pub fn decode(&self, bytes: &[u8], out: &mut TextBuf<'_>) {
        match *self {
            Charset::Utf8 => push_utf8(out, bytes),
            Charset::Wide(width, order) => decode_wide(width, order, bytes, out),
            Charset::Narrow(ref table) => out.extend(bytes.iter().map(|&byte| match byte.checked_sub(128) {
                Some(index) => table[usize::from(index)],
                None => char::from(byte),
            })),
            Charset::EastAsian(table) => out.extend(table.decode(bytes)),
            Charset::Iso2022Jp => out.push_str(&ISO_2022_JP.decode_without_bom_handling(bytes).0),
        }
    }
}

/// Reads UTF-8 as Java does: like Rust, except that an encoded surrogate is one fault and not three.
pub fn push_utf8(out: &mut TextBuf<'_>, mut bytes: &[u8]) {
    while let Some(chunk) = bytes.utf8_chunks().next() {
        out.push_str(chunk.valid());
        bytes = &bytes[chunk.valid().len()..];
        let invalid = match bytes {
            [] => break,
            [0xED, 0xA0..=0xBF, 0x80..=0xBF, ..] => 3,
            [0xED, 0xA0..=0xBF, ..] => 2,
            _ => chunk.invalid().len(),
        };
        out.push(UNKNOWN);
        bytes = &bytes[invalid..];
    }
}

fn key_of(name: &str) -> String {
    name.to_ascii_lowercase().replace(['-', '_'], "")
}

fn web_encoding(key: &str, name: &str) -> Option<&'static Encoding> {
    let label = match key {
        "latin9" | "latin0" => "l9",
        "macroman" => "macintosh",
        "koi8r" => "koi8-r",
        "koi8u" => "koi8-u",
        "ms874" | "windows874" => "windows-874",
        "iso2022jp" => "iso-2022-jp",
        "iso885916" => "iso-8859-16",
        _ => &key.replace("windows", "cp"),
    };
    // The web reads further names for ASCII and Latin-1 as windows-1252, which would be a silent misreading.
    [label, name].into_iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes())).filter(
        |&encoding| {
            key == key.trim()
                && encoding.output_encoding() != encoding_rs::UTF_8
                && (encoding != encoding_rs::WINDOWS_1252 || label == "cp1252")
        },
    )
}

/// The web fills the gaps in Windows' tables with control characters, reads some ISO tables as Windows', and
/// has three letters more than Java.
fn upper_half(encoding: &'static Encoding, is_iso: bool, byte: u8) -> char {
    let character = encoding.decode_without_bom_handling(&[byte]).0.chars().next().unwrap_or(UNKNOWN);
    match (encoding.name(), byte) {
        (name, ..0xA0) if is_iso && name.starts_with("windows") => char::from(byte),
        (name, _) if character.is_control() && name.starts_with("windows") => UNKNOWN,
        ("windows-1255", 0xCA) => UNKNOWN,
        ("KOI8-U", 0xAE) => '╝',
        ("KOI8-U", 0xBE) => '╬',
        _ => character,
    }
}

fn decode_wide(width: usize, declared: Option<Order>, bytes: &[u8], out: &mut TextBuf<'_>) {
    let read = |order: Order, bytes: &[u8]| {
        let shift_in = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
        if order == Order::Big { bytes.iter().fold(0, shift_in) } else { bytes.iter().rfold(0, shift_in) }
    };
    // Only UTF-16 with a declared order keeps the mark as a character.
    let marked = [Order::Big, Order::Little].into_iter().find(|&order| {
        declared.is_none_or(|declared| declared == order && width == 4)
            && bytes.get(..width).is_some_and(|first| read(order, first) == 0xFEFF)
    });
    let order = marked.or(declared).unwrap_or(Order::Big);
    let mut chunks = bytes.chunks(width).skip(marked.is_some().into());
    let whole = |chunk: &[u8]| (chunk.len() == width).then(|| read(order, chunk));
    while let Some(chunk) = chunks.next() {
        let code = match whole(chunk) {
            Some(high @ 0xD800..0xDC00) if width == 2 => (chunks.next().and_then(whole))
                .filter(|low| (0xDC00..0xE000).contains(low))
                .map(|low| utf16::join_pair(high, low)),
            unit => unit,
        };
        out.push(code.and_then(char::from_u32).unwrap_or(UNKNOWN));
    }
}

fn encode_iso_2022_jp<'a>(mut text: &str, arena: &'a Arena) -> &'a [u8] {
    let mut encoder = ISO_2022_JP.new_encoder();
    let mut bytes = arena.list_buf(text.len());
    let mut block = [0; 256];
    loop {
        let (result, read, written) = encoder.encode_from_utf8_without_replacement(text, &mut block, true);
        block[..written].iter().for_each(|&byte| _ = bytes.push(byte));
        text = &text[read..];
        match result {
            EncoderResult::InputEmpty => return bytes.finish(),
            EncoderResult::Unmappable(_) => _ = bytes.push(b'?'),
            EncoderResult::OutputFull => {}
        }
    }
}

const IBM_437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
    └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{A0}";
const IBM_850: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
    └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{AD}±‗¾¶§÷¸°¨·¹³²■\u{A0}";
