//! Ending with the editor. If it crashes, another of its children may keep our standard input open.

use std::time::Duration;

pub(super) fn exit_after(editor: u32) {
    _ = std::thread::Builder::new().spawn(move || {
        loop {
            std::thread::sleep(Duration::from_secs(1));
            if !is_alive(editor) {
                crate::terminal::error(format_args!("the editor's process {editor} has gone"));
                std::process::exit(1);
            }
        }
    });
}

#[cfg(unix)]
pub(super) fn is_alive(id: u32) -> bool {
    use nix::{errno::Errno, sys::signal::kill, unistd::Pid};

    // With no signal, this only asks.
    i32::try_from(id).is_ok_and(|id| kill(Pid::from_raw(id), None) != Err(Errno::ESRCH))
}

#[cfg(windows)]
#[expect(unsafe_code, reason = "the standard library knows only of its own children")]
pub(super) fn is_alive(id: u32) -> bool {
    use windows_sys::Win32::Foundation::{CloseHandle, ERROR_INVALID_PARAMETER, GetLastError, WAIT_OBJECT_0};
    use windows_sys::Win32::System::Threading::{OpenProcess, PROCESS_SYNCHRONIZE, WaitForSingleObject};

    // SAFETY: the handle is used only if it was opened, and is closed once.
    unsafe {
        let process = OpenProcess(PROCESS_SYNCHRONIZE, 0, id);
        if process.is_null() {
            return GetLastError() != ERROR_INVALID_PARAMETER;
        }
        let has_ended = WaitForSingleObject(process, 0) == WAIT_OBJECT_0;
        CloseHandle(process);
        !has_ended
    }
}
