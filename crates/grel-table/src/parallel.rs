//! Work that threads share outside a pass. A thread that cannot be had only makes it slower.

use std::cmp::Ordering;
use std::io::{self, Read};
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread::{self, Builder};

/// The number that was asked for, or else one for each core.
pub fn threads(asked: Option<usize>) -> usize {
    asked.unwrap_or_else(|| thread::available_parallelism().map_or(1, usize::from)).clamp(1, 256)
}

/// Gives `take` the results of `work` on each number below `count`, in order. Threads work a little ahead of it.
pub fn ahead<T: Send, R>(
    threads: usize,
    count: usize,
    work: impl Fn(usize) -> T + Sync,
    take: impl FnOnce(&mut dyn Iterator<Item = T>) -> R,
) -> R {
    let threads = threads.min(count);
    let work = &work;
    thread::scope(|scope| {
        let lane = |first: usize| {
            let (sender, receiver) = sync_channel(2);
            let run =
                move || (first..count).step_by(threads).try_for_each(|number| sender.send(work(number)));
            let is_spawned = threads > 1 && Builder::new().spawn_scoped(scope, run).is_ok();
            if is_spawned { Some(receiver) } else { None }
        };
        let lanes: Vec<_> = (0..threads).map(lane).collect();
        // A lane ends early only by a panic, which the scope passes on.
        take(&mut (0..count).map_while(|number| match &lanes[number % threads] {
            Some(lane) => lane.recv().ok(),
            None => Some(work(number)),
        }))
    })
}

/// An unstable sort.
pub fn sort<T: Send>(threads: usize, items: &mut [T], order: &(impl Fn(&T, &T) -> Ordering + Sync)) {
    if threads < 2 || items.len() < 1 << 14 {
        return items.sort_unstable_by(order);
    }
    let (low, _, high) = items.select_nth_unstable_by(items.len() / 2, order);
    both(|| sort(threads / 2, low, order), || sort(threads.div_ceil(2), high, order));
}

/// Runs the two side by side.
pub fn both(mut one: impl FnMut() + Send, other: impl FnOnce()) {
    let was_spawned = thread::scope(|scope| {
        let is_spawned = Builder::new().spawn_scoped(scope, &mut one).is_ok();
        other();
        is_spawned
    });
    if !was_spawned {
        one();
    }
}

/// Lets `take` read a stream, which another thread reads ahead of it.
#[cfg_attr(not(feature = "excel"), expect(dead_code))]
pub(crate) fn read_ahead<R>(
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
