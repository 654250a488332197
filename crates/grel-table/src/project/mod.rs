//! OpenRefine's projects, from 2.5 on: a tar archive or a folder that holds `metadata.json` and `data.zip`.
//!
//! `data.txt` in that zip has the columns, the history and the rows, each as a line of JSON. `pool.txt` has the
//! reconciliations that the cells refer to.

mod history;
mod pool;
mod rows;
mod writer;

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;

pub use self::history::History;
pub(crate) use self::rows::open;
pub(crate) use self::writer::create;
use crate::input::Source;
use crate::zipped::{self, Zip};
use crate::{Error, Format, TableLimits, guard};

const MOST_METADATA: u64 = 16 << 20;

fn damaged(reason: impl Into<String>) -> Error {
    Error::Damaged { format: Format::Project, reason: reason.into() }
}

/// Whether a folder is one of the projects in OpenRefine's workspace.
pub(crate) fn is_folder(path: &Path) -> bool {
    path.join("data.zip").is_file()
}

struct Project {
    data: Zip,
    metadata: Vec<u8>,
    limits: TableLimits,
}

impl Project {
    fn open(bytes: impl Read, source: &Source, limits: TableLimits) -> Result<Project, Error> {
        let (mut data, mut metadata) = (None, Vec::new());
        if let Some(folder) = &source.folder {
            data = Some(File::open(folder.join("data.zip")).map_err(Error::Read)?);
            _ = File::open(folder.join("metadata.json"))
                .and_then(|file| file.take(MOST_METADATA).read_to_end(&mut metadata));
        } else {
            let mut archive = tar::Archive::new(bytes.take(limits.workbook.saturating_add(1)));
            let read = guard::reading(Format::Project, || {
                for entry in archive.entries()? {
                    let entry = entry?;
                    match entry
                        .path_bytes()
                        .rsplit(|&byte| byte == b'/')
                        .next()
                        .map(<[u8]>::to_vec)
                        .as_deref()
                    {
                        Some(b"data.zip") if data.is_some() => {
                            return Err("it holds several projects; unpack it, and name one".into());
                        }
                        Some(b"data.zip") => data = Some(zipped::copy(entry, limits)?),
                        Some(b"metadata.json") => _ = entry.take(MOST_METADATA).read_to_end(&mut metadata)?,
                        _ => {}
                    }
                }
                Ok(())
            });
            limits.check_archive(limits.workbook.saturating_add(1) - archive.into_inner().limit())?;
            read?;
        }
        let data = data.ok_or_else(|| damaged("it is a tar archive with no data.zip; unpack it"))?;
        let data =
            Zip::open(data, limits).map_err(|cause| damaged(format!("its data.zip is damaged ({cause})")))?;
        Ok(Project { data, metadata, limits })
    }

    fn lines(&mut self, name: &'static str) -> Result<Option<Lines>, Error> {
        let Some(index) = self.data.names().iter().position(|entry| entry == name) else { return Ok(None) };
        Ok(Some(Lines {
            name,
            file: BufReader::new(self.data.unpack(index)?),
            number: 0,
            limits: self.limits,
        }))
    }

    /// `data.txt` up to its first row. `each` gets the entries of the history that are not undone.
    fn head(&mut self, mut each: impl FnMut(&Lines, &str) -> Result<(), Error>) -> Result<Head, Error> {
        let mut lines = self.lines("data.txt")?.ok_or_else(|| damaged("its data.zip has no data.txt"))?;
        let mut columns = Vec::new();
        loop {
            let line = lines.needed()?;
            let Some((list, Ok(count))) = line.split_once('=').map(|(list, count)| (list, count.parse()))
            else {
                continue;
            };
            match list {
                "rowCount" => return Ok(Head { columns, rows: count, lines }),
                "columnCount" => {
                    self.limits.check_columns(count, || lines.number)?;
                    for _ in 0..count {
                        let line = lines.needed()?;
                        columns.push(lines.parse(&line)?);
                    }
                }
                "pastEntryCount" => {
                    for _ in 0..count {
                        let line = lines.needed()?;
                        each(&lines, &line)?;
                    }
                }
                _ => {}
            }
        }
    }
}

struct Head {
    columns: Vec<Column>,
    rows: usize,
    lines: Lines,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Column {
    name: String,
    /// Its place among a row's cells.
    cell_index: usize,
}

struct Lines {
    name: &'static str,
    file: BufReader<File>,
    number: u64,
    limits: TableLimits,
}

impl Lines {
    fn next(&mut self) -> Result<Option<String>, Error> {
        let mut line = Vec::new();
        let limit = self.limits.row.saturating_add(1) as u64;
        if self.file.by_ref().take(limit).read_until(b'\n', &mut line).map_err(Error::Read)? == 0 {
            return Ok(None);
        }
        self.number += 1;
        self.limits.check_row(line.len(), || self.number)?;
        line.truncate(line.trim_ascii_end().len());
        String::from_utf8(line).map(Some).map_err(|_| bad_line(self.name, self.number, "it is not UTF-8"))
    }

    fn needed(&mut self) -> Result<String, Error> {
        self.next()?.ok_or_else(|| damaged(format!("its {} ends too soon", self.name)))
    }

    /// For the line that was read last.
    fn parse<T: DeserializeOwned>(&self, line: &str) -> Result<T, Error> {
        serde_json::from_str(line).map_err(|cause| bad_line(self.name, self.number, cause))
    }
}

fn bad_line(file: &str, number: u64, cause: impl std::fmt::Display) -> Error {
    let cause: String =
        cause.to_string().split(" at line ").take(1).flat_map(str::escape_debug).take(200).collect();
    damaged(format!("line {number} of its {file} is damaged ({cause})"))
}
