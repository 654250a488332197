//! Inflating a part of a workbook on one thread while another parses it.

use std::io::{self, Read};
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread::{self, Builder};

/// Lets `take` read a stream, which another thread reads ahead of it.
pub(super) fn read_ahead<R>(
    mut stream: impl Read + Send,
    take: impl FnOnce(&mut dyn Read) -> R,
) -> io::Result<R> {
    const PIECE: usize = 128 << 10;
    let (sender, pieces) = sync_channel(4);
    let read = move || loop {
        let mut piece = Vec::with_capacity(PIECE);
        let outcome = stream.by_ref().take(PIECE as u64).read_to_end(&mut piece);
        let is_last = !matches!(outcome, Ok(PIECE));
        if sender.send(Ok(piece)).is_err() {
            return;
        }
        if let Err(cause) = outcome {
            _ = sender.send(Err(cause));
        }
        if is_last {
            return;
        }
    };
    thread::scope(|scope| {
        Builder::new().spawn_scoped(scope, read)?;
        Ok(take(&mut Received { pieces, piece: io::Cursor::default() }))
    })
}

struct Received {
    pieces: Receiver<io::Result<Vec<u8>>>,
    piece: io::Cursor<Vec<u8>>,
}

impl Read for Received {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.piece.position() == self.piece.get_ref().len() as u64 {
            let Ok(piece) = self.pieces.recv() else { return Ok(0) };
            self.piece = io::Cursor::new(piece?);
        }
        self.piece.read(buffer)
    }
}
