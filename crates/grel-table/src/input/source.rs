//! An opened file or pipe, and its bytes once they are decompressed.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use super::decompress::decompress;
use super::{Ahead, Input, Progress};
use crate::compression::Compression;
use crate::{Error, Format, SpillStore};

pub(super) type Stream = Box<dyn Read + Send>;
pub(crate) type Bytes = Ahead<Stream>;

/// An opened input.
pub(crate) struct Source {
    pub(super) origin: Origin,
    /// What the file's extension says.
    pub(crate) named_format: Option<Format>,
    /// Whether the caller can open this input again after a failure.
    pub(crate) can_retry: bool,
    pub(crate) progress: Progress,
    /// The folder of a project, which stands in for its bytes.
    pub(crate) folder: Option<PathBuf>,
    /// Whether it was unpacked from a zip archive.
    pub(crate) is_entry: bool,
    pub(super) is_compressed: bool,
}

pub(super) enum Origin {
    /// Standard input may be a file of which the shell has read the start.
    File {
        file: File,
        start: u64,
    },
    Stream(Stream),
}

impl Source {
    pub(crate) fn open(input: Input, whole: bool) -> Result<Source, Error> {
        match input {
            Input::Path(path) => Source::of_path(&path).map_err(|cause| Error::Open { path, cause }),
            Input::Stdin => Ok(Source::of_stdin()),
            Input::Reader(reader) => Ok(Source::of_stream(reader)),
            Input::Paths(_) => Err(Error::Options("only one table can be read here".into())),
            Input::Replay(replay) => replay.open(whole).map_err(Error::Read),
        }
    }

    fn of_path(path: &Path) -> io::Result<Source> {
        if crate::project::is_folder(path) {
            return Ok(Source { folder: Some(path.into()), ..Source::of_stream(Box::new(io::empty())) });
        }
        if path.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        Ok(Source { named_format: Format::of_path(path), ..Source::of_file(File::open(path)?)? })
    }

    pub(crate) fn of_entry(file: File, named_format: Option<Format>) -> io::Result<Source> {
        Ok(Source { named_format, is_entry: true, ..Source::of_file(file)? })
    }

    fn of_stdin() -> Source {
        #[cfg(unix)]
        if let Ok(source) = std::os::fd::AsFd::as_fd(&io::stdin())
            .try_clone_to_owned()
            .and_then(|descriptor| Source::of_file(descriptor.into()))
        {
            return source;
        }
        Source::of_stream(Box::new(io::stdin()))
    }

    pub(super) fn of_file(mut file: File) -> io::Result<Source> {
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Ok(Source::of_stream(Box::new(file)));
        }
        let start = file.stream_position()?;
        let progress = Progress::out_of(metadata.len().saturating_sub(start));
        Ok(Source { can_retry: true, progress, ..Source::new(Origin::File { file, start }) })
    }

    pub(super) fn of_stream(stream: Stream) -> Source {
        Source::new(Origin::Stream(stream))
    }

    fn new(origin: Origin) -> Source {
        Source {
            origin,
            named_format: None,
            can_retry: false,
            progress: Progress::default(),
            folder: None,
            is_entry: false,
            is_compressed: false,
        }
    }

    pub(crate) fn can_rewind(&self) -> bool {
        matches!(self.origin, Origin::File { .. })
    }

    pub(crate) fn is_plain_file(&self) -> bool {
        self.can_rewind() && !self.is_compressed
    }

    /// The decompressed bytes from the start. Only a source that can rewind has them a second time.
    pub(crate) fn bytes(&mut self) -> io::Result<Bytes> {
        let stream: Stream = match &mut self.origin {
            Origin::File { file, start } => {
                file.seek(SeekFrom::Start(*start))?;
                Box::new(file.try_clone()?)
            }
            Origin::Stream(stream) => std::mem::replace(stream, Box::new(io::empty())),
        };
        let mut bytes: Bytes = Ahead::new(Box::new(self.progress.counting(stream)));
        let compression = Compression::of_content(bytes.peek(4)?);
        self.is_compressed = compression.is_some();
        Ok(match compression {
            None => bytes,
            Some(method) => Ahead::new(decompress(method, Box::new(bytes))?),
        })
    }

    /// The binary format that the input shows itself to be.
    pub(crate) fn marked_format(&self, bytes: &mut Bytes) -> Result<Option<Format>, Error> {
        let marked = Format::of_content(bytes.peek(512).map_err(Error::Read)?);
        Ok(if self.folder.is_some() { Some(Format::Project) } else { marked })
    }

    /// The decompressed bytes as a file, for a format that is read out of order.
    pub(crate) fn to_file(&self, mut bytes: impl Read) -> io::Result<File> {
        let mut file = match &self.origin {
            Origin::File { file, start: 0 } if !self.is_compressed => file.try_clone()?,
            _ => {
                let mut copy = SpillStore::temporary_file()?;
                io::copy(&mut bytes, &mut copy)?;
                copy
            }
        };
        file.rewind()?;
        Ok(file)
    }
}
