//! Text in any encoding as UTF-8.

pub(super) mod charset;
pub(super) mod declared;
mod decode;
pub(super) mod guess;
mod marks;
mod spelling;
mod transcode;

pub(super) use decode::Decoded;
pub(super) use marks::Unmarked;
