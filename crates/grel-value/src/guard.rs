//! Calling other people's crates, so that a panic in one becomes an error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// The message, if `work` panics. Such a panic is not printed; every other still goes to the host's hook.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static QUIETEN: Once = Once::new();
    // A thread that is unwinding may not change the hook.
    if !QUIETEN.is_completed() && !std::thread::panicking() {
        QUIETEN.call_once(|| {
            let hook = panic::take_hook();
            panic::set_hook(Box::new(move |panic| {
                if !IS_GUARDED.get() {
                    hook(panic);
                }
            }));
        });
    }
    let was_guarded = IS_GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    IS_GUARDED.set(was_guarded);
    outcome.map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        message.unwrap_or("no reason given").to_owned()
    })
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;

    #[test]
    fn a_panic_gives_its_message() {
        assert_eq!(
            guarded(|| guarded::<()>(|| panic!("inside the guard"))),
            Ok(Err("inside the guard".into()))
        );
        assert!(panic::catch_unwind(|| panic!("outside the guard")).is_err());
    }

    #[test]
    fn only_a_guarded_panic_is_quiet() {
        let mut test = Command::new(std::env::current_exe().unwrap());
        let printed =
            test.args(["guard::tests::a_panic_gives_its_message", "--nocapture"]).output().unwrap().stderr;
        let printed = String::from_utf8_lossy(&printed);
        assert!(printed.contains("outside the guard") && !printed.contains("inside the guard"), "{printed}");
    }
}
