//! The client of a run, and keeping the observer informed while the threads wait for it.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use grel_net::{Client, Limits, Settings};

use super::Observer;
use crate::options::Options;

pub(super) fn client(options: &Options) -> Client {
    Client::new(Settings {
        allowed_hosts: options.allowed_hosts.clone(),
        services: options.services.clone(),
        cache: options.cache.clone(),
        offline: options.offline,
        remember_failures: options.remember_failures,
        ask_again: options.ask_again.clone(),
        contact: options.contact.clone(),
        headers: options.request_headers.clone(),
        limits: Limits { requests_at_once: options.requests_at_once, ..Limits::default() },
    })
}

/// Runs a pass. Meanwhile it tells of the requests, and cancels them once `should_continue` says no.
pub(super) fn watching<T>(
    client: &Client,
    observer: &dyn Observer,
    should_continue: impl Fn() -> bool + Send,
    pass: impl FnOnce() -> T,
) -> T {
    client.resume();
    std::thread::scope(|scope| {
        let (_running, ended) = channel::<()>();
        // A thread that cannot be had only makes the pass slower to stop.
        _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            let mut is_running = true;
            while is_running {
                is_running = ended.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout);
                let progress = client.progress();
                observer.requests(progress.done, progress.asked);
                if is_running && !should_continue() {
                    client.cancel();
                }
            }
        });
        pass()
    })
}
