//! Calling the libraries behind the binary formats, which may panic on a damaged file or a full disk.

use std::io::{self, Write};

use grel_value::internal::guarded;

use crate::{Error, Format, Sink};

/// Why a library gave up.
pub(crate) type Failure = Box<dyn std::error::Error + Send + Sync>;

pub(crate) fn reading<T>(format: Format, work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Error> {
    caught(work).map_err(|failure| into_error(failure, |reason| Error::Damaged { format, reason }))
}

pub(crate) fn writing<T>(format: Format, work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Error> {
    caught(work).map_err(|failure| into_error(failure, |reason| Error::Unwritable { format, reason }))
}

/// The failure itself if it is an [`Error`], or else `error` with its text. That may quote the file, so
/// its control characters are escaped.
fn into_error(failure: Failure, error: impl FnOnce(String) -> Error) -> Error {
    let shown = |one: char| if one.is_control() { one.escape_default().to_string() } else { one.to_string() };
    match failure.downcast() {
        Ok(ours) => *ours,
        Err(failure) => error(failure.to_string().chars().take(300).map(shown).collect()),
    }
}

fn caught<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    guarded(work).unwrap_or_else(|message| Err(format!("its library failed ({message})").into()))
}

/// Lets a library write to the sink. The library never sees a write fail, since it would hide a closed pipe
/// inside an error of its own.
pub(crate) fn write_through<T>(
    format: Format,
    sink: &mut Sink,
    work: impl FnOnce(&mut (dyn Write + Send)) -> Result<T, Failure>,
) -> Result<T, Error> {
    let mut writer = SinkWriter { sink, outcome: Ok(()) };
    let done = writing(format, || work(&mut writer));
    writer.outcome.and(done)
}

struct SinkWriter<'a> {
    sink: &'a mut Sink,
    outcome: Result<(), Error>,
}

impl Write for SinkWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.outcome.is_ok() {
            self.outcome = self.sink.put(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error() {
        let error = reading::<()>(Format::Xls, || panic!("index {}\u{1b}", 7)).unwrap_err();
        assert_eq!(error.to_string(), "cannot read the input as xls: its library failed (index 7\\u{1b})");
    }
}
