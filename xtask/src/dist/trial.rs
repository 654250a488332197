//! The suites and the recorded cases, on a binary that may be for another system.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::Product;
use crate::shell;

/// Wine 8 lacks the library from which Rust takes its random numbers. This stays in Wine's own folder.
const RANDOM_NUMBERS: &str = "#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T size) { return SystemFunction036(bytes, size); }
";

pub(super) fn run_suites(product: Product, binary: &Path) -> anyhow::Result<()> {
    let folder = tempfile::tempdir()?;
    let test = ["test", "--test", "suites"];
    match product {
        Product::Windows => under_wine(product.cargo(&test)?.env("GREL_BINARY", binary), folder.path()),
        Product::Arm => {
            let script = folder.path().join("grel");
            let line = format!("exec qemu-aarch64 -L /usr/aarch64-linux-gnu '{}' \"$@\"", binary.display());
            fs::write(&script, format!("#!/bin/sh\n{line}\n"))?;
            shell::run(Command::new("chmod").arg("+x").arg(&script))?;
            shell::run(shell::cargo(&test).env("GREL_BINARY", script))
        }
        _ => shell::run(shell::cargo(&test).env("GREL_BINARY", binary)),
    }
}

/// The suites are built for Windows too, so that they leave out what only Unix has.
fn under_wine(test: &mut Command, folder: &Path) -> anyhow::Result<()> {
    let prefix = folder.join("wine");
    // With no Mono and no Gecko, which Wine would offer to download.
    let settings = [
        ("WINEPREFIX", &*prefix.to_string_lossy()),
        ("WINEDEBUG", "-all"),
        ("WINEDLLOVERRIDES", "mscoree,mshtml="),
        ("LC_ALL", "C.UTF-8"),
    ];
    shell::run(Command::new("wine").args(["wineboot", "--init"]).envs(settings))?;
    fs::write(folder.join("random.c"), RANDOM_NUMBERS)?;
    let mut compiler = Command::new("x86_64-w64-mingw32-gcc");
    compiler.args(["-shared", "random.c", "-ladvapi32", "-o"]).current_dir(folder);
    shell::run(compiler.arg(prefix.join("drive_c/windows/system32/bcryptprimitives.dll")))?;

    test.envs(settings).env("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", "wine");
    // Wine has no Python.
    shell::run(test.env("INSTA_WORKSPACE_ROOT", shell::repository()).args(["--", "--skip", "jython::"]))
}
