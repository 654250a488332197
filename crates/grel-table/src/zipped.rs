//! The entries of a zip archive, each as a temporary file. No stored name is ever used as a path.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use zip::{ZipArchive, ZipReadOptions};

use crate::input::Source;
use crate::several::Part;
use crate::{Error, Format, Note, ReadOptions, SpillStore, TableLimits, counted};

pub(crate) struct Zip {
    archive: ZipArchive<BufReader<File>>,
    limits: TableLimits,
}

/// An entry has two headers, which many programs fill in differently. Its checksum still guards it.
pub(crate) fn lenient() -> ZipReadOptions<'static> {
    ZipReadOptions::new().enforce_header_consistency(false)
}

impl Zip {
    pub(crate) fn open(file: File, limits: TableLimits) -> io::Result<Zip> {
        Ok(Zip { archive: ZipArchive::new(BufReader::new(file))?, limits })
    }

    pub(crate) fn names(&self) -> Vec<String> {
        self.archive.file_names_raw().map(|name| String::from_utf8_lossy(name).into_owned()).collect()
    }

    /// The index and the name of each file, without the hidden ones that an archiver adds.
    pub(crate) fn files(&self) -> Vec<(usize, String)> {
        let is_ignored = |name: &str| {
            name.ends_with('/')
                || name.split('/').any(|step| step.starts_with('.') && step.len() > 2 || step == "__MACOSX")
        };
        // Some programs on Windows store its own separator.
        let names = self.names().into_iter().map(|name| name.replace('\\', "/"));
        names.enumerate().filter(|(_, name)| !is_ignored(name)).collect()
    }

    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        self.names().iter().position(|entry| entry.replace('\\', "/") == name)
    }

    /// Up to so many bytes of an entry, or as many as can be read.
    pub(crate) fn start_of(&mut self, index: usize, most: u64) -> Vec<u8> {
        let mut start = Vec::new();
        if let Ok(entry) = self.archive.by_index_with_options(index, lenient()) {
            _ = entry.take(most).read_to_end(&mut start);
        }
        start
    }

    /// Workbooks are zip archives too, and so are other documents, which their reader can name.
    pub(crate) fn is_document(&self) -> bool {
        let parts = [
            "[content_types].xml",
            "_rels/.rels",
            "workbook.xml",
            "content.xml",
            "mimetype",
            "encrypted-package",
        ];
        let is_part = |name: &str| parts.iter().any(|part| Path::new(name).ends_with(part));
        self.names().iter().any(|name| is_part(&name.to_lowercase().replace('\\', "/")))
    }

    pub(crate) fn unpack(&mut self, index: usize) -> Result<File, Error> {
        let entry = self.archive.by_index_with_options(index, lenient());
        copy(entry.map_err(|cause| Error::Read(cause.into()))?, self.limits)
    }

    /// The entries that are named as tables, or with none of those, all.
    pub(crate) fn tables(self, options: &ReadOptions) -> Result<(Vec<Part>, Option<Note>), Error> {
        let mut entries = self.files();
        // A KMZ file is a KML file with its pictures.
        let is_table = |name: &str| Format::of_path(name.as_ref()).is_some() || name.ends_with(".kml");
        let has_tables = entries.iter().any(|(_, name)| is_table(name));
        let others: Vec<_> = entries.extract_if(.., |(_, name)| has_tables && !is_table(name)).collect();
        let note = others.first().map(|(_, name)| {
            Note::from(format!(
                "the table leaves out {} of the archive, such as {name:?}, since no table has such a name",
                counted(others.len(), "file")
            ))
        });
        let size = entries
            .iter()
            .filter_map(|&(index, _)| self.archive.by_index_data(index).ok().map(|entry| entry.size()));
        options.limits.check_archive(size.fold(0, u64::saturating_add))?;
        let zip = Arc::new(Mutex::new(self));
        let part = |(index, name): (usize, String)| {
            let zip = zip.clone();
            let format = Format::of_path(Path::new(&name));
            let open = move || {
                let file = zip.lock().unwrap_or_else(PoisonError::into_inner).unpack(index)?;
                Source::of_entry(file, format).map_err(Error::Read)
            };
            Part { name: name.replace(char::is_control, " "), open: Box::new(open) }
        };
        Ok((entries.into_iter().map(part).collect(), note))
    }
}

/// Copies an entry to a temporary file, which is held to the limit on what is decompressed.
pub(crate) fn copy(entry: impl Read, limits: TableLimits) -> Result<File, Error> {
    let mut file = SpillStore::temporary_file().map_err(Error::Read)?;
    let size =
        io::copy(&mut entry.take(limits.workbook.saturating_add(1)), &mut file).map_err(Error::Read)?;
    limits.check_archive(size)?;
    file.rewind().map_err(Error::Read)?;
    Ok(file)
}
