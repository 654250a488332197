//! The zip archive that an xlsx or ods workbook is.

use std::fs::File;
use std::io::{self, BufReader, Read};

use foldhash::HashMap;
use zip::ZipArchive;

use super::CUT_SHORT;
use super::read_ahead::read_ahead;
use super::xml::Xml;
use crate::TableLimits;
use crate::guard::Failure;

pub(super) struct Archive {
    zip: ZipArchive<BufReader<File>>,
    /// The index of each entry, by its [`key`].
    entries: HashMap<String, usize>,
    limits: TableLimits,
}

impl Archive {
    pub(super) fn open(file: BufReader<File>, limits: TableLimits) -> Result<Archive, Failure> {
        let zip = ZipArchive::new(file).map_err(|cause| format!("{CUT_SHORT} ({cause})"))?;
        let mut entries = HashMap::default();
        let mut size = 0_u64;
        for (index, name) in zip.file_names_raw().enumerate() {
            size = size.saturating_add(zip.by_index_data(index)?.size());
            entries.insert(key(name), index);
        }
        limits.check_workbook(size)?;
        Ok(Archive { zip, entries, limits })
    }

    pub(super) fn find(&self, name: &str) -> Option<usize> {
        let exact = self.zip.index_for_name(name.trim_start_matches('/'));
        exact.or_else(|| self.entries.get(&key(name.as_bytes())).copied())
    }

    pub(super) fn xml(&mut self, index: usize) -> Result<Xml<'_>, Failure> {
        let limits = self.limits;
        Xml::new(self.bytes(index)?, limits)
    }

    /// Lets `read` have a large part, while another thread inflates it.
    pub(super) fn with_xml<T>(
        &mut self,
        index: usize,
        read: impl FnOnce(Xml<'_>) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let limits = self.limits;
        read_ahead(self.bytes(index)?, |part| read(Xml::new(part, limits)?))?
    }

    pub(super) fn bytes(&mut self, index: usize) -> Result<impl Read + Send, Failure> {
        let entry = self.zip.by_index_with_options(index, crate::zipped::lenient())?;
        Ok(Declared { left: entry.size(), entry })
    }
}

/// A name without what programs spell differently: case, slashes, `..` and `%20`.
fn key(mut name: &[u8]) -> String {
    let mut bytes = Vec::new();
    while let Some(&byte) = name.split_off_first() {
        if byte == b'%'
            && let Some(digits) = name.get(..2)
            && let Ok(digits) = str::from_utf8(digits)
            && let Ok(escaped) = u8::from_str_radix(digits, 16)
        {
            bytes.push(escaped);
            name = &name[2..];
        } else {
            bytes.push(byte);
        }
    }
    let name = String::from_utf8_lossy(&bytes).to_lowercase();
    let mut steps = Vec::new();
    for step in name.split(['/', '\\']) {
        match step {
            "" | "." => {}
            ".." => _ = steps.pop(),
            _ => steps.push(step),
        }
    }
    steps.join("/")
}

/// Holds an entry to the size that it declares, which is what was checked against the limit.
struct Declared<R> {
    entry: R,
    left: u64,
}

impl<R: Read> Read for Declared<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.entry.read(buffer)?;
        let too_long = || io::Error::other("a part of it is larger than it says");
        self.left = self.left.checked_sub(count as u64).ok_or_else(too_long)?;
        Ok(count)
    }
}
