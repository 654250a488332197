//! The encodings that can be read: the web's, and DOS's code pages.

use encoding_rs::Encoding;
use grel_value::internal::Advice;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

use crate::{Error, Note};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Charset {
    Web(&'static Encoding),
    Dos(&'static str),
}

/// The characters of the bytes from 0x80 up, in an encoding that has one byte for each.
pub(super) type CodePage = [Option<char>; 128];

/// DOS's code pages, without 866, which is among the web's encodings.
const DOS_PAGES: [&str; 15] = [
    "cp437", "cp720", "cp737", "cp775", "cp850", "cp852", "cp855", "cp857", "cp858", "cp860", "cp861",
    "cp862", "cp863", "cp865", "cp869",
];

impl Charset {
    /// Takes the web's labels, and the spellings of Python and Java.
    pub(crate) fn named(name: &str) -> Result<Charset, Error> {
        let dashed = name.to_ascii_lowercase().replace('_', "-");
        let joined = dashed.replace('-', "");
        let number =
            ["cp", "ibm", "dos", "oem", "xibm"].iter().find_map(|prefix| joined.strip_prefix(prefix));
        let number = number.unwrap_or(&joined).trim_start_matches('0');
        if let Some(page) = DOS_PAGES.iter().find(|page| page[2..] == *number) {
            return Ok(Charset::Dos(page));
        }
        let label = match joined.as_str() {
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
            "maccyrillic" => "x-mac-cyrillic",
            _ if number == "866" => "ibm866",
            _ => &dashed,
        };
        let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
        known(name).or_else(|| known(label)).map(Charset::Web).ok_or_else(|| {
            Error::Options(format!(
                "{name:?} is not an encoding that can be read: try utf-8, utf-16, windows-1252, macintosh, cp850 or shift_jis"
            ))
        })
    }

    /// Tells the user that this encoding was guessed.
    pub(crate) fn note_on_guess(self) -> Note {
        Note::remark(format!("the text was read as {}", self.name())).advise(Advice::option("encoding"))
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Charset::Web(encoding) => encoding.name(),
            Charset::Dos(name) => name,
        }
    }

    pub(super) fn code_page(self) -> Option<CodePage> {
        let is_code_page = !matches!(self, Charset::Web(encoding) if !encoding.is_single_byte());
        if !is_code_page {
            return None;
        }
        let character = |low: usize| self.decode(&[0x80 + low as u8]).chars().find(|&one| one != '\u{FFFD}');
        Some(std::array::from_fn(character))
    }

    /// Decodes the bytes, with U+FFFD for what is no character.
    pub(crate) fn decode(self, bytes: &[u8]) -> String {
        match self {
            Charset::Web(encoding) => encoding.decode_without_bom_handling(bytes).0.into_owned(),
            Charset::Dos(name) => {
                let table = name[2..].parse().ok().and_then(|number| DECODING_TABLE_CP_MAP.get(&number));
                table.expect("every listed page has a table").decode_string_lossy(bytes)
            }
        }
    }
}

/// No text has the C1 control characters, so a reading that gives one is wrong.
pub(super) fn is_c1_control(character: char) -> bool {
    ('\u{80}'..='\u{9F}').contains(&character)
}
