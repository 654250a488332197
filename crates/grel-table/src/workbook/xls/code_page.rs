//! The encoding of a workbook's text. Before Excel 97 that is a code page, which the file may not name.

use super::cells::{RICH_TEXT, TEXT};
use super::records::{Record, part};
use crate::input::{Charset, by_content};
use crate::{Error, Note, ReadOptions};

const CODE_PAGE: u16 = 0x0042;

#[derive(Clone, Copy)]
pub(super) enum TextEncoding {
    Unicode,
    CodePage(Charset),
}

impl TextEncoding {
    /// The encoding that the user names, or else the file, or else the one that its text looks like.
    pub(super) fn of_excel_95(
        stream: &[u8],
        options: &ReadOptions,
        notes: &mut Vec<Note>,
    ) -> Result<TextEncoding, Error> {
        let named = options.encoding.as_deref().map(Charset::named).transpose()?;
        let number = part(stream)
            .flatten()
            .find(|record| record.kind == CODE_PAGE)
            .and_then(|mut record| record.short());
        let encoding = named.or_else(|| Charset::named(&name(number?)).ok()).unwrap_or_else(|| {
            let sample = sample(stream);
            let encoding = by_content(&sample, true);
            if !sample.is_empty() {
                notes.push(encoding.note_on_guess());
            }
            encoding
        });
        Ok(TextEncoding::CodePage(encoding))
    }

    pub(super) fn read(self, record: &mut Record<'_>, length: u16) -> Option<String> {
        match self {
            TextEncoding::Unicode => record.wide_text(length),
            TextEncoding::CodePage(encoding) => Some(encoding.decode(&record.narrow_text(length))),
        }
    }
}

fn name(code_page: u16) -> String {
    match code_page {
        10_000 | 32_768 => "macintosh".into(),
        10_007 => "x-mac-cyrillic".into(),
        20_866 => "koi8-r".into(),
        28_591..=28_605 => format!("iso-8859-{}", code_page - 28_590),
        32_769 => "cp1252".into(),
        65_001 => "utf-8".into(),
        _ => format!("cp{code_page}"),
    }
}

/// The first cells of any sheet whose text is not ASCII, a line each.
fn sample(mut stream: &[u8]) -> Vec<u8> {
    let mut sample = Vec::new();
    while sample.len() < 1 << 20
        && let Some(mut record) = Record::split_off(&mut stream)
    {
        if let (TEXT | RICH_TEXT, Some([.., low, high])) = (record.kind, record.bytes::<8>()) {
            let text = record.narrow_text(u16::from_le_bytes([low, high]));
            if !text.is_ascii() {
                sample.extend(text);
                sample.push(b'\n');
            }
        }
    }
    sample
}
