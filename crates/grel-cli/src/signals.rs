//! Leaving no unfinished file behind when the process is told to stop.

use std::path::Path;
use std::sync::Once;

use grel_table::Output;
use grel_table::internal::{Sink, exit_without_unfinished_outputs};

/// Starts to watch for signals, which must happen before a file is begun. Until then a signal does what it usually does.
pub(crate) fn watch() {
    static ONCE: Once = Once::new();
    // If listening fails, only the removal of unfinished files is lost.
    ONCE.call_once(|| _ = listen());
}

/// Makes or replaces a file, all at once or not at all.
pub(crate) fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), grel_table::Error> {
    watch();
    let mut sink = Sink::create(Output::Path(path.into()))?;
    sink.put(bytes)?;
    sink.commit()
}

#[cfg(unix)]
fn listen() -> anyhow::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ};

    // `nohup` and a script's `&` work by having a signal ignored.
    let watched =
        [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ].into_iter().filter(|&one| !is_ignored(one));
    let mut signals = signal_hook::iterator::Signals::new(watched)?;
    std::thread::Builder::new().spawn(move || {
        // Past `ulimit -f` the write fails too, and says why.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            exit_without_unfinished_outputs(128 + signal);
        }
    })?;
    Ok(())
}

#[cfg(unix)]
#[expect(unsafe_code, reason = "no crate has a safe way to ask without changing it")]
fn is_ignored(signal: i32) -> bool {
    use nix::libc;

    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills in the old one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(windows)]
fn listen() -> anyhow::Result<()> {
    Ok(ctrlc::set_handler(|| exit_without_unfinished_outputs(130))?)
}
