//! Reading gzip and zstd, and saying what is wrong with them.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;
use zstd::zstd_safe::zstd_sys::ZSTD_ErrorCode;

use super::source::Stream;
use crate::compression::Compression;

/// The most that `zstd --long` can ask for. The library's own default is 27, which `--long=28` is past.
const WINDOW_LOG: u32 = if usize::BITS < 64 { 30 } else { 31 };

pub(super) fn decompress(method: Compression, stream: Stream) -> io::Result<Stream> {
    Ok(match method {
        Compression::Gzip => Box::new(Gzip(GzDecoder::new(BufReader::with_capacity(32 << 10, stream)))),
        Compression::Zstd => {
            let mut decoder = zstd::Decoder::new(stream)?;
            decoder.window_log_max(WINDOW_LOG)?;
            Box::new(Zstd(decoder))
        }
    })
}

/// Reads gzip members one after another. Tapes, `tar` and `dd` pad them with zeros to a whole block.
struct Gzip(GzDecoder<BufReader<Stream>>);

impl Read for Gzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.0.read(buffer).map_err(|cause| damaged("gzip", cause))?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            match skip_zeros(self.0.get_mut())? {
                None => return Ok(0),
                Some(0x1F) => {
                    let nothing = BufReader::with_capacity(0, Box::new(io::empty()) as Stream);
                    let rest = std::mem::replace(self.0.get_mut(), nothing);
                    self.0.reset(rest);
                }
                Some(_) => return Err(damaged("gzip", io::Error::other("something else follows its end"))),
            }
        }
    }
}

/// Passes over zeros, and gives the byte after them, which is left to be read.
fn skip_zeros(stream: &mut impl BufRead) -> io::Result<Option<u8>> {
    loop {
        let bytes = stream.fill_buf()?;
        let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(bytes.first().copied());
        }
        stream.consume(zeros);
    }
}

struct Zstd(zstd::Decoder<'static, BufReader<Stream>>);

impl Read for Zstd {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|cause| {
            let is = |code| {
                cause
                    .get_ref()
                    .and_then(|inner| inner.downcast_ref::<zstd::Error>())
                    .is_some_and(|own| own.is(code))
            };
            let reason = if is(ZSTD_ErrorCode::ZSTD_error_frameParameter_windowTooLarge) {
                format!("has a window past the limit of {} GiB", 1 << (WINDOW_LOG - 30))
            } else if is(ZSTD_ErrorCode::ZSTD_error_dictionary_wrong) {
                "needs the dictionary that it was made with; unpack it first with `zstd -d -D`".into()
            } else if cause.kind() == io::ErrorKind::OutOfMemory {
                "has a window that there is not enough memory for".into()
            } else {
                return damaged("zstd", cause);
            };
            io::Error::new(cause.kind(), format!("its zstd data {reason}"))
        })
    }
}

/// Says which method's complaint an error is, unless it is the system's.
fn damaged(method: &str, cause: io::Error) -> io::Error {
    match cause.raw_os_error() {
        Some(_) => cause,
        None => io::Error::new(cause.kind(), format!("its {method} data is cut short or damaged ({cause})")),
    }
}
