//! Enough of Thrift's compact protocol to pick numbers out of a Parquet file's footer and page headers, which
//! the `parquet` crate acts on without showing them.

use std::io::{self, Read};

const DEEPEST: usize = 16;

/// Reads one struct. `visit` gets each 32-bit number in it, with the ids of the fields that lead there, and
/// `None` at the end of each struct inside it.
pub(super) fn walk(input: &mut impl Read, visit: impl FnMut(&[i64], Option<i64>)) -> io::Result<()> {
    Walk { input, visit, path: Vec::new() }.value(STRUCT, 0)
}

const STRUCT: u8 = 12;

struct Walk<'a, R, V> {
    input: &'a mut R,
    visit: V,
    path: Vec<i64>,
}

impl<R: Read, V: FnMut(&[i64], Option<i64>)> Walk<'_, R, V> {
    fn value(&mut self, kind: u8, depth: usize) -> io::Result<()> {
        match kind {
            _ if depth > DEEPEST => return Err(io::ErrorKind::InvalidData.into()),
            // A boolean or a byte, and numbers of 16, 32 and 64 bits.
            1..=3 => _ = self.byte()?,
            4 | 6 => _ = self.unsigned()?,
            5 => {
                let number = self.signed()?;
                (self.visit)(&self.path, Some(number));
            }
            // A float, bytes, and a UUID.
            7 => self.skip(8)?,
            8 => {
                let length = self.unsigned()?;
                self.skip(length)?;
            }
            13 => self.skip(16)?,
            // A list or a set, and a map.
            9 | 10 => {
                let head = self.byte()?;
                let count = if head >> 4 == 15 { self.unsigned()? } else { u64::from(head >> 4) };
                for _ in 0..count {
                    self.value(head & 15, depth + 1)?;
                }
            }
            11 => {
                let count = self.unsigned()?;
                let kinds = if count == 0 { 0 } else { self.byte()? };
                for _ in 0..count {
                    self.value(kinds >> 4, depth + 1)?;
                    self.value(kinds & 15, depth + 1)?;
                }
            }
            STRUCT => self.fields(depth)?,
            _ => return Err(io::ErrorKind::InvalidData.into()),
        }
        Ok(())
    }

    fn fields(&mut self, depth: usize) -> io::Result<()> {
        let mut id = 0_i64;
        loop {
            let head = self.byte()?;
            if head & 15 == 0 {
                (self.visit)(&self.path, None);
                return Ok(());
            }
            id = if head >> 4 == 0 { self.signed()? } else { id.wrapping_add((head >> 4).into()) };
            // A boolean field has its value in its kind.
            if head & 15 > 2 {
                self.path.push(id);
                self.value(head & 15, depth + 1)?;
                self.path.pop();
            }
        }
    }

    fn signed(&mut self) -> io::Result<i64> {
        self.unsigned().map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
    }

    fn unsigned(&mut self) -> io::Result<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(io::ErrorKind::InvalidData.into())
    }

    fn byte(&mut self) -> io::Result<u8> {
        let mut byte = [0];
        self.input.read_exact(&mut byte)?;
        Ok(byte[0])
    }

    fn skip(&mut self, length: u64) -> io::Result<()> {
        let skipped = io::copy(&mut self.input.take(length), &mut io::sink())?;
        if skipped == length { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
    }
}
