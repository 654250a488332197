//! Work that threads share outside a pass. A thread that cannot be had only makes it slower.

use std::cmp::Ordering;
use std::sync::mpsc::sync_channel;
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
