//! Telling gzip and zstd by a file's name or by its first bytes.

use std::ffi::OsStr;
use std::path::Path;

#[derive(Clone, Copy)]
pub(crate) enum Compression {
    Gzip,
    Zstd,
}

impl Compression {
    pub(crate) fn of_path(path: &Path) -> Option<Compression> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "gz" => Some(Compression::Gzip),
            "zst" | "zstd" => Some(Compression::Zstd),
            _ => None,
        }
    }

    /// The extension that the file has once it is decompressed.
    pub(crate) fn extension_under(path: &Path) -> Option<&OsStr> {
        let unpacked = if Compression::of_path(path).is_some() { Path::new(path.file_stem()?) } else { path };
        unpacked.extension()
    }

    pub(crate) fn of_content(start: &[u8]) -> Option<Compression> {
        match start {
            [0x1F, 0x8B, ..] => Some(Compression::Gzip),
            // A frame, or the skippable frame that parallel compressors put first.
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Some(Compression::Zstd),
            _ => None,
        }
    }
}
