//! The table between two passes: in memory up to a budget, and beyond it in a nameless temporary file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Arc;

use super::codec::Packed;
use super::source::{Piece, Source};
use crate::error::Error;

pub(crate) struct Store {
    slots: Arc<[usize]>,
    pieces: Vec<Stored>,
    file: Option<File>,
    /// The bytes that may still be held in memory.
    room: usize,
    size: u64,
    next: usize,
    given: u64,
    /// Whether a piece that was read may be freed.
    is_last_reading: bool,
}

enum Stored {
    Memory(Vec<u8>),
    /// The next bytes of the file.
    File(usize),
}

impl Store {
    pub(crate) fn new(slots: &Arc<[usize]>, budget: usize) -> Store {
        Store {
            slots: slots.clone(),
            pieces: Vec::new(),
            file: None,
            room: budget,
            size: 0,
            next: 0,
            given: 0,
            is_last_reading: true,
        }
    }

    /// Says in which slots the cells of each row go.
    pub(crate) fn with_slots(self, slots: Arc<[usize]>) -> Store {
        Store { slots, ..self }
    }

    pub(crate) fn push(&mut self, packed: Packed) -> Result<(), Error> {
        let mut bytes = packed.bytes;
        self.size += bytes.len() as u64;
        if let Some(room) = self.room.checked_sub(bytes.len()) {
            self.room = room;
            bytes.shrink_to_fit();
            self.pieces.push(Stored::Memory(bytes));
            return Ok(());
        }
        self.pieces.push(Stored::File(bytes.len()));
        let mut write = || -> io::Result<()> {
            let file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
            self.file.insert(file).write_all(&bytes)
        };
        write().map_err(Error::Temporary)
    }

    /// Lets `read` go through the rows, and leaves them all there for the next pass.
    pub(crate) fn preview<T>(&mut self, read: impl FnOnce(&mut dyn Source) -> T) -> T {
        self.is_last_reading = false;
        let outcome = read(self);
        (self.next, self.given, self.is_last_reading) = (0, 0, true);
        outcome
    }
}

impl Source for Store {
    fn next(&mut self) -> Result<Option<Piece>, Error> {
        if let (0, Some(file)) = (self.next, &mut self.file) {
            file.seek(SeekFrom::Start(0)).map_err(Error::Temporary)?;
        }
        let bytes = match (self.pieces.get_mut(self.next), &mut self.file) {
            (Some(Stored::Memory(bytes)), _) if self.is_last_reading => std::mem::take(bytes),
            (Some(Stored::Memory(bytes)), _) => bytes.clone(),
            (Some(Stored::File(size)), Some(file)) => {
                let mut bytes = vec![0; *size];
                file.read_exact(&mut bytes).map_err(Error::Temporary)?;
                bytes
            }
            _ => return Ok(None),
        };
        self.next += 1;
        self.given += bytes.len() as u64;
        Ok(Some(Piece::Packed(Packed { slots: self.slots.clone(), bytes })))
    }

    fn progress(&self) -> (u64, Option<u64>) {
        (self.given, Some(self.size))
    }
}
