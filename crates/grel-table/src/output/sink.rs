//! An output that replaces its file only when it is complete.

use std::io::{self, BufWriter, Write};

use super::destination::Destination;
use super::name::check_packing;
use super::screen::guard_terminal;
use crate::compression::Compression;
use crate::format::is_tar;
use crate::{Error, Output, Stake};

/// Bytes on their way to an [`Output`]. A file is written beside its target and renamed by
/// [`Sink::commit`], so it may be the input too, and dropping the sink leaves the old file whole.
pub struct Sink {
    stream: Stream,
    /// The output, for a message.
    name: String,
}

type Plain = BufWriter<Destination>;

enum Stream {
    Plain(Plain),
    Gzip(flate2::write::GzEncoder<Plain>),
    Zstd(zstd::Encoder<'static, Plain>),
}

impl Sink {
    /// Opens an output whose bytes must be on the disk before it replaces a file.
    pub fn create(output: Output) -> Result<Sink, Error> {
        Sink::with_stake(output, Stake::OnlyCopy)
    }

    /// Opens an output, and lets the caller say whether to wait for the disk.
    pub fn with_stake(output: Output, stake: Stake) -> Result<Sink, Error> {
        let compression = match &output {
            Output::Path(path) => {
                check_packing(path)?;
                Compression::of_path(path)
            }
            _ => None,
        };
        Sink::compressed(output, stake, compression)
    }

    /// OpenRefine expects gzip unless the name ends in `.tar`, so a project gets that unless its name says otherwise.
    pub(super) fn for_project(output: Output, stake: Stake) -> Result<Sink, Error> {
        let compression = match &output {
            Output::Path(path) if path.extension().is_some_and(|end| end == "tar") => None,
            Output::Path(path) if !is_tar(path) => {
                check_packing(path)?;
                Compression::of_path(path).or(Some(Compression::Gzip))
            }
            _ => Some(Compression::Gzip),
        };
        Sink::compressed(output, stake, compression)
    }

    fn compressed(output: Output, stake: Stake, compression: Option<Compression>) -> Result<Sink, Error> {
        let name = match &output {
            Output::Path(path) => path.display().to_string(),
            Output::Stdout => "to standard output".into(),
            Output::Writer(_) => "the output".into(),
        };
        match open(output, stake, compression) {
            Ok(stream) => Ok(Sink { stream, name }),
            Err(cause) => Err(Error::Write { target: name, cause }),
        }
    }

    /// Writes all of `bytes`.
    pub fn put(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.write_all(bytes).map_err(|cause| Error::Write { target: self.name.clone(), cause })
    }

    /// Completes the output, and puts a file in its place. Windows wants the old one closed by then.
    pub fn commit(self) -> Result<(), Error> {
        self.complete()?.publish()
    }

    /// The first half of [`Sink::commit`]: writes every byte, and leaves the old file in its place.
    pub fn complete(self) -> Result<CompleteOutput, Error> {
        let plain = match self.stream {
            Stream::Plain(plain) => Ok(plain),
            Stream::Gzip(encoder) => encoder.finish(),
            Stream::Zstd(encoder) => encoder.finish(),
        };
        match plain.and_then(|plain| plain.into_inner()?.complete()) {
            Ok(destination) => Ok(CompleteOutput { destination, name: self.name }),
            Err(cause) => Err(Error::Write { target: self.name, cause }),
        }
    }

    fn stream(&mut self) -> &mut dyn Write {
        match &mut self.stream {
            Stream::Plain(plain) => plain,
            Stream::Gzip(encoder) => encoder,
            Stream::Zstd(encoder) => encoder,
        }
    }
}

/// An output with all its bytes written. Dropping it still leaves the old file whole.
pub struct CompleteOutput {
    destination: Destination,
    name: String,
}

impl CompleteOutput {
    /// Puts a file in its place.
    pub fn publish(self) -> Result<(), Error> {
        self.destination.publish().map_err(|cause| Error::Write { target: self.name, cause })
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream().flush()
    }
}

fn open(output: Output, stake: Stake, compression: Option<Compression>) -> io::Result<Stream> {
    let destination = match output {
        Output::Stdout => Destination::Direct(guard_terminal(standard_output())),
        Output::Writer(writer) => Destination::Direct(writer),
        Output::Path(path) => Destination::of_path(&path, stake)?,
    };
    // Smaller than a block, so that blocks are not copied.
    let plain = BufWriter::with_capacity(32 << 10, destination);
    Ok(match compression {
        None => Stream::Plain(plain),
        Some(Compression::Gzip) => Stream::Gzip(flate2::write::GzEncoder::new(plain, Default::default())),
        Some(Compression::Zstd) => {
            let mut encoder = zstd::Encoder::new(plain, 0)?;
            encoder.include_checksum(true)?;
            Stream::Zstd(encoder)
        }
    })
}

/// Without the standard library's line buffer, which splits every block in two.
fn standard_output() -> Box<dyn Write + Send> {
    #[cfg(unix)]
    if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
        return Box::new(std::fs::File::from(descriptor));
    }
    Box::new(io::stdout())
}
