//! Text in any encoding as UTF-8.

mod charset;
mod decode;
mod guess;
mod marks;
mod spelling;
mod transcode;

pub(super) use decode::Decoded;
pub(super) use marks::Unmarked;
