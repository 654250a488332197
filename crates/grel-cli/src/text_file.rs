//! A text file that can be written back in the encoding that it came in.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use grel_pipeline::steps::decode_text;

use crate::terminal;

pub(crate) struct TextFile {
    pub(crate) path: PathBuf,
    /// `None` if the file has bytes that are not text, and would be lost.
    form: Option<Form>,
}

#[derive(Clone, Copy)]
struct Form {
    encoding: Encoding,
    /// The byte-order mark, or nothing.
    mark: &'static str,
}

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16(fn(u16) -> [u8; 2]),
    Windows1252,
}

pub(crate) fn standard_input() -> anyhow::Result<String> {
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes).context("cannot read standard input")?;
    let (text, guess) = decode_text(&bytes);
    if let Some(guess) = guess {
        terminal::note(format_args!("standard input {guess}"));
    }
    Ok(text)
}

impl TextFile {
    pub(crate) fn read(path: &Path) -> anyhow::Result<(TextFile, String)> {
        let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
        let (text, guess) = decode_text(&bytes);
        if let Some(guess) = guess {
            terminal::note(format_args!("{} {guess}", path.display()));
        }
        let form = Form::that_gives(&bytes, &text);
        Ok((TextFile { path: path.into(), form }, text))
    }

    /// How many bytes of the file the start of its text takes.
    pub(crate) fn length_of(&self, start: &str) -> usize {
        self.encode(start).map_or(start.len(), |bytes| bytes.len())
    }

    /// Replaces the file, all at once or not at all.
    pub(crate) fn write(&self, text: &str) -> anyhow::Result<()> {
        ensure!(self.path.is_file(), "cannot change {}, which is not a regular file", self.path.display());
        let bytes = self.encode(text).with_context(|| {
            format!(
                "{} is left as it is, because writing it would change its encoding; save it as UTF-8",
                self.path.display()
            )
        })?;
        Ok(crate::signals::write_whole(&self.path, &bytes)?)
    }

    fn encode(&self, text: &str) -> Option<Vec<u8>> {
        self.form?.encode(text)
    }
}

impl Form {
    /// The form in which the text has exactly these bytes.
    fn that_gives(bytes: &[u8], text: &str) -> Option<Form> {
        let encodings = [
            Encoding::Utf8,
            Encoding::Utf16(u16::to_le_bytes),
            Encoding::Utf16(u16::to_be_bytes),
            Encoding::Windows1252,
        ];
        for encoding in encodings {
            for mark in ["", "\u{FEFF}"] {
                let form = Form { encoding, mark };
                if form.encode(text).is_some_and(|encoded| encoded == bytes) {
                    return Some(form);
                }
            }
        }
        None
    }

    fn encode(self, text: &str) -> Option<Vec<u8>> {
        let text = [self.mark, text].concat();
        match self.encoding {
            Encoding::Utf8 => Some(text.into_bytes()),
            Encoding::Utf16(bytes) => Some(text.encode_utf16().flat_map(bytes).collect()),
            Encoding::Windows1252 => {
                let (bytes, _, is_lossy) = encoding_rs::WINDOWS_1252.encode(&text);
                if is_lossy { None } else { Some(bytes.into_owned()) }
            }
        }
    }
}
