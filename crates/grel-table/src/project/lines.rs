//! Reading one of a project's text files, a line at a time.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};

use serde::de::DeserializeOwned;

use super::damaged;
use crate::{Error, TableLimits};

pub(super) struct Lines {
    name: &'static str,
    file: BufReader<File>,
    /// The number of the line that was read last.
    pub(super) number: u64,
    limits: TableLimits,
}

impl Lines {
    pub(super) fn new(name: &'static str, file: File, limits: TableLimits) -> Lines {
        Lines { name, file: BufReader::new(file), number: 0, limits }
    }

    pub(super) fn next(&mut self) -> Result<Option<String>, Error> {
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

    pub(super) fn needed(&mut self) -> Result<String, Error> {
        self.next()?.ok_or_else(|| damaged(format!("its {} ends too soon", self.name)))
    }

    /// Parses the line that was read last.
    pub(super) fn parse<T: DeserializeOwned>(&self, line: &str) -> Result<T, Error> {
        serde_json::from_str(line).map_err(|cause| bad_line(self.name, self.number, cause))
    }
}

pub(super) fn bad_line(file: &str, number: u64, cause: impl std::fmt::Display) -> Error {
    let cause: String =
        cause.to_string().split(" at line ").take(1).flat_map(str::escape_debug).take(200).collect();
    damaged(format!("line {number} of its {file} is damaged ({cause})"))
}
