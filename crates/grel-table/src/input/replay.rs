//! Reading a pipe twice, by keeping what it gave in a temporary file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::source::{Origin, Source, Stream};
use crate::{Error, Format, Input, ReadOptions, SpillStore};

/// An input that can be opened again after [`Error::is_long_row`], even if it is a pipe. A pipe is still read
/// as it comes, and is copied to a nameless temporary file on the way.
#[derive(Clone)]
pub struct Replay(Arc<Mutex<Recording>>);

struct Recording {
    named_format: Option<Format>,
    /// The file itself, or the copy so far. A failed copy matters only if it is needed.
    file: io::Result<File>,
    is_copy: bool,
    start: u64,
    /// What is not in `file` yet.
    rest: Option<Stream>,
    was_opened: bool,
}

impl Replay {
    /// Opens the input, and reads none of it yet.
    pub fn new(input: Input) -> Result<Replay, Error> {
        let Source { origin, named_format, .. } = Source::open(input, false)?;
        let recording = match origin {
            Origin::File { file, start } => Recording {
                named_format,
                file: Ok(file),
                is_copy: false,
                start,
                rest: None,
                was_opened: false,
            },
            Origin::Stream(stream) => Recording {
                named_format,
                file: SpillStore::temporary_file(),
                is_copy: true,
                start: 0,
                rest: Some(stream),
                was_opened: false,
            },
        };
        Ok(Replay(Arc::new(Mutex::new(recording))))
    }

    /// Whether the input is one stream. Several files, a folder, and files that are to be named are not.
    pub fn takes(input: &Input, options: &ReadOptions) -> bool {
        match input {
            Input::Paths(_) => false,
            Input::Path(path) => !path.is_dir() && options.file_column.is_none(),
            _ => true,
        }
    }

    /// The input from its start. The reader of the one before must not be used any more.
    pub fn input(&self) -> Input {
        Input::Replay(self.clone())
    }

    /// The file that is read. `None` if that is a pipe.
    pub fn file(&self) -> Option<File> {
        let recording = self.lock();
        if recording.is_copy {
            return None;
        }
        recording.file.as_ref().ok()?.try_clone().ok()
    }

    /// Opens the input. With `whole`, and the second time in any case, a pipe is first read to its end.
    pub(super) fn open(&self, whole: bool) -> io::Result<Source> {
        let recording = &mut *self.lock();
        let is_first = !std::mem::replace(&mut recording.was_opened, true);
        let source = if recording.rest.is_some() && is_first && !whole {
            Source::of_stream(Box::new(Recorder(self.clone())))
        } else {
            let mut file = recording.file.as_ref().map_err(copy_failed)?.try_clone()?;
            if let Some(mut rest) = recording.rest.take() {
                io::copy(&mut rest, &mut file)?;
            }
            file.seek(SeekFrom::Start(recording.start))?;
            Source::of_file(file)?
        };
        Ok(Source { named_format: recording.named_format, can_retry: true, ..source })
    }

    fn lock(&self) -> MutexGuard<'_, Recording> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) fn copy_failed(cause: &io::Error) -> io::Error {
    io::Error::new(cause.kind(), format!("a temporary copy of it failed: {cause}"))
}

struct Recorder(Replay);

impl Read for Recorder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let recording = &mut *self.0.lock();
        let Some(rest) = &mut recording.rest else { return Ok(0) };
        let count = rest.read(buffer)?;
        if let Ok(file) = &mut recording.file
            && let Err(cause) = file.write_all(&buffer[..count])
        {
            recording.file = Err(cause);
        }
        Ok(count)
    }
}
