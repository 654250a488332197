//! Undoing the content codings of a response, as section 8.4 of RFC 9110 describes them.

use std::io::{self, ErrorKind, Read};

use encoding_rs::Encoding;
use flate2::bufread::{DeflateDecoder, GzDecoder, ZlibDecoder};

/// The value of `Accept-Encoding`.
pub(super) const ACCEPTED: &str = "gzip, deflate";
/// Each coding may cost a whole response's worth of work, so a long list of them is refused.
const MOST_CODINGS: usize = 5;

/// Each message follows the words "the response of ADDRESS".
#[derive(Debug, thiserror::Error)]
pub(super) enum Error {
    #[error("is over the limit of {0} bytes")]
    TooLarge(u64),
    #[error("is packed with {0:?}, which was not asked for")]
    Unknown(String),
    #[error("is packed more than {MOST_CODINGS} times")]
    TooManyCodings,
    #[error("was cut off")]
    CutOff,
    #[error("is labelled as {0}, but cannot be unpacked: {1}")]
    Damaged(String, io::Error),
}

/// `codings` lists them with commas, in the order in which the server applied them.
pub(super) fn unpack(mut bytes: Vec<u8>, codings: &str, most: u64) -> Result<Vec<u8>, Error> {
    let codings = codings.to_ascii_lowercase();
    let mut codings: Vec<&str> =
        codings.split(',').map(str::trim).filter(|name| changes_bytes(name)).collect();
    if codings.len() > MOST_CODINGS {
        return Err(Error::TooManyCodings);
    }
    loop {
        if bytes.len() as u64 > most {
            return Err(Error::TooLarge(most));
        }
        let Some(coding) = codings.pop() else { return Ok(bytes) };
        let unpacked = match coding {
            _ if bytes.is_empty() => return Ok(bytes),
            "gzip" | "x-gzip" => gunzip(&bytes, most + 1),
            "deflate" => inflate(&bytes, most + 1),
            _ => return Err(Error::Unknown(coding.to_owned())),
        };
        bytes = unpacked.map_err(|cause| match cause.kind() {
            ErrorKind::UnexpectedEof => Error::CutOff,
            _ => Error::Damaged(coding.to_owned(), cause),
        })?;
    }
}

/// Servers put charsets and the words of email there by mistake, and clients pass over those.
fn changes_bytes(name: &str) -> bool {
    let is_plain = matches!(name, "" | "identity" | "none" | "binary" | "7bit" | "8bit" | "text");
    !is_plain && Encoding::for_label(name.as_bytes()).is_none()
}

/// Reads one member after another. What follows the last, such as a stray line end, is no part of the content.
fn gunzip(mut packed: &[u8], limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    loop {
        let room = limit - bytes.len() as u64;
        GzDecoder::new(&mut packed).take(room).read_to_end(&mut bytes)?;
        if bytes.len() as u64 == limit || !packed.starts_with(&[0x1F, 0x8B]) {
            return Ok(bytes);
        }
    }
}

/// The coding is zlib's format, but the RFC notes that some servers leave out its wrapper.
fn inflate(packed: &[u8], limit: u64) -> io::Result<Vec<u8>> {
    let has_wrapper = match *packed {
        [first, second, ..] => first & 0x0F == 8 && u16::from_be_bytes([first, second]) % 31 == 0,
        _ => false,
    };
    let mut bytes = Vec::new();
    if has_wrapper {
        ZlibDecoder::new(packed).take(limit).read_to_end(&mut bytes)?;
    } else {
        DeflateDecoder::new(packed).take(limit).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}
