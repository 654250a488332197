//! Java's encodings of Chinese, Japanese and Korean: the web's tables, mended by `differences.txt`.

use std::ops::RangeInclusive;
use std::sync::{LazyLock, OnceLock};

use encoding_rs::{EUC_JP, Encoding, GB18030};
use foldhash::HashMap;

/// The bytes of one character, read as a number with the first byte highest.
type Code = u32;

/// One encoding, both ways.
pub struct Table {
    web: &'static Encoding,
    characters: HashMap<Code, char>,
    codes: HashMap<char, Code>,
    /// Whether a code of two bytes starts with this byte.
    leads: [bool; 256],
    /// The bytes that every faulty code takes, if there is such a number.
    skips: Option<usize>,
}

impl Table {
    /// By a name in the form that `differences.txt` has. A table is built when it is first asked for.
    pub(super) fn named(key: &str) -> Option<&'static Table> {
        static TABLES: LazyLock<Vec<(Differences, OnceLock<Table>)>> = LazyLock::new(|| {
            let sections = include_str!("differences.txt").split("\n\n").skip(1);
            sections.map(|section| (Differences(section), OnceLock::new())).collect()
        });
        let (differences, table) =
            TABLES.iter().find(|(differences, _)| differences.words("names").any(|name| name == key))?;
        Some(table.get_or_init(|| Table::new(differences)))
    }

    fn new(differences: &Differences) -> Table {
        let web = differences.words("web").find_map(|label| Encoding::for_label(label.as_bytes()));
        let web = web.expect("each section names one of the web's encodings");
        let [ends, lacks] = ["ends", "lacks"].map(|key| Vec::from_iter(differences.words(key).map(range)));
        let within = |ranges: &[RangeInclusive<Code>], code| ranges.iter().any(|range| range.contains(&code));
        let is_code = |code: &Code| !(0x100..=0xFFFF).contains(code) || within(&ends, code & 0xFF);

        let triples = (0x8F_A1A1..=0x8F_FEFE).take_while(|_| web == EUC_JP);
        let mut characters: HashMap<Code, char> = ((0..=0xFF).chain(0x8100..=0xFEFF).chain(triples))
            .filter(|&code| is_code(&code) && !within(&lacks, code))
            .filter_map(|code| Some((code, web_character(web, code)?)))
            .collect();
        for (codes, first) in differences.pairs("reads") {
            characters.extend(codes.filter(is_code).zip(first..));
        }

        let mut codes = HashMap::default();
        let mut leads = [false; 256];
        for (&code, &character) in &characters {
            // Of two codes for one character, the web's choice is taken, or else the lower.
            let rank = |code: &Code| (web_code(web, character) != Some(*code), *code);
            let choose = |known: &mut Code| *known = std::cmp::min_by_key(*known, code, rank);
            codes.entry(character).and_modify(choose).or_insert(code);
            if let [0, 0, lead @ 1..=0xFF, _] = code.to_be_bytes() {
                leads[usize::from(lead)] = true;
            }
        }
        codes.extend(differences.pairs("writes").map(|(code, character)| (character, *code.start())));
        let skips = differences.words("skips").find_map(|word| word.parse().ok());
        Table { web, characters, codes, leads, skips }
    }

    /// A character that the encoding lacks becomes `?`.
    pub(super) fn encode(&self, text: &str) -> impl Iterator<Item = u8> {
        text.chars().flat_map(|character| {
            let code = self.codes.get(&character).copied().or_else(|| web_code(self.beyond()?, character));
            bytes_of(code.unwrap_or(b'?'.into()))
        })
    }

    /// Bytes that mean nothing become U+FFFD.
    pub(super) fn decode(&self, mut bytes: &[u8]) -> impl Iterator<Item = char> {
        std::iter::from_fn(move || {
            let found =
                (1..=bytes.len().min(4)).find_map(|length| Some((self.character(&bytes[..length])?, length)));
            let (character, length) = match found {
                Some(found) => found,
                None if bytes.is_empty() => return None,
                None => (char::REPLACEMENT_CHARACTER, self.fault_length(bytes).min(bytes.len())),
            };
            bytes = &bytes[length..];
            Some(character)
        })
    }

    fn character(&self, bytes: &[u8]) -> Option<char> {
        let code = code_of(bytes);
        self.characters
            .get(&code)
            .copied()
            .or_else(|| web_character(self.beyond().filter(|_| bytes.len() == 4)?, code))
    }

    /// Where to look for the million codes of four bytes, which the table leaves out.
    fn beyond(&self) -> Option<&'static Encoding> {
        Some(self.web).filter(|&web| web == GB18030)
    }

    /// How many bytes Java gives up on, when no character starts at the first.
    fn fault_length(&self, bytes: &[u8]) -> usize {
        let is_lead = |byte: u8| self.leads[usize::from(byte)];
        match *bytes {
            [0x80 | 0xFF, ..] if self.web == GB18030 => 1,
            [_, b'0'..=b'9', 0x81..=0xFE, ..] | [_, b'0'..=b'9', _] if self.web == GB18030 => 4,
            [_, b'0'..=b'9', ..] if self.web == GB18030 => 3,
            [_, b':'..=0xFF, ..] if self.web == GB18030 => 2,
            [0x8F, ..] if self.web == EUC_JP => 3,
            _ if let Some(length) = self.skips => length,
            [first, second, ..]
                if is_lead(first) && !is_lead(second) && self.character(&[second]).is_none() =>
            {
                2
            }
            _ => 1,
        }
    }
}

/// One encoding's lines of `differences.txt`.
struct Differences(&'static str);

impl Differences {
    fn words(&self, key: &'static str) -> impl Iterator<Item = &'static str> {
        self.0.lines().filter_map(move |line| line.strip_prefix(key)).flat_map(str::split_whitespace)
    }

    fn pairs(&self, key: &'static str) -> impl Iterator<Item = (RangeInclusive<Code>, char)> {
        self.words(key).filter_map(|word| {
            let (codes, character) = word.split_once(':')?;
            Some((range(codes), char::from_u32(*range(character).start())?))
        })
    }
}

fn range(word: &str) -> RangeInclusive<Code> {
    let number = |digits| Code::from_str_radix(digits, 16).expect("the numbers are hexadecimal");
    let (first, last) = word.split_once('-').unwrap_or((word, word));
    number(first)..=number(last)
}

fn code_of(bytes: &[u8]) -> Code {
    bytes.iter().fold(0, |code, &byte| code << 8 | Code::from(byte))
}

fn bytes_of(code: Code) -> impl Iterator<Item = u8> {
    code.to_be_bytes().into_iter().skip((code | 1).leading_zeros() as usize / 8)
}

fn web_character(web: &'static Encoding, code: Code) -> Option<char> {
    let bytes = Vec::from_iter(bytes_of(code));
    web.decode_without_bom_handling_and_without_replacement(&bytes)?.parse().ok()
}

fn web_code(web: &'static Encoding, character: char) -> Option<Code> {
    let mut buffer = [0; 4];
    let (bytes, _, is_lacking) = web.encode(character.encode_utf8(&mut buffer));
    (!is_lacking).then(|| code_of(&bytes))
}
