//! The wheel, which holds the Python package and the command.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, ensure};

use super::{Product, licences};
use crate::install::expect;
use crate::{python, shell};

/// zig links it for glibc 2.17, whatever this system has.
pub(super) fn build(folder: &Path) -> anyhow::Result<PathBuf> {
    python::prepare("python3".as_ref(), &[python::MATURIN, "ziglang~=0.15.0"])?;
    let notices = shell::repository().join("crates/grel-py/python/grel").join(licences::FILE);
    fs::write(&notices, licences::of("grel-py", Product::Wheel.target())?)?;
    let mut maturin = python::tool("maturin");
    maturin.args(["build", "--release", "--locked", "--zig", "--compatibility", "manylinux2014", "--out"]);
    // Its linker is another, so in the usual folder it would make the next build start again.
    let built = shell::run(maturin.arg(folder).env("CARGO_TARGET_DIR", shell::target().join("wheel")));
    fs::remove_file(notices)?;
    built?;
    let start = format!("grel-{}-cp", env!("CARGO_PKG_VERSION"));
    let mut files = fs::read_dir(folder)?.flatten();
    Ok(files
        .find(|file| file.file_name().to_string_lossy().starts_with(&start))
        .context("maturin made no wheel")?
        .path())
}

/// In a new environment, with nothing else on the path.
pub(super) fn try_out(wheel: &Path) -> anyhow::Result<()> {
    let folder = tempfile::tempdir()?;
    shell::run(Command::new("python3").args(["-m", "venv"]).arg(folder.path()))?;
    let program = |name: &str| {
        let mut command = Command::new(folder.path().join("bin").join(name));
        command.env_clear().env("PATH", folder.path().join("bin")).env("HOME", folder.path());
        command.current_dir(shell::repository().join("docs/samples"));
        command
    };
    expect(program("pip").args(["install", "--no-index"]).arg(wheel), "Successfully installed")?;
    expect(program("grel").args(["apply", "recipe.json", "donors.csv"]), "\nAda Lovelace,London,1200,")?;
    expect(program("python").args(["-c", "import grel; print(grel.evaluate('value * 6', 7))"]), "42")?;

    let mut workbench =
        program("grel").args(["ui", "--no-open", "books.csv"]).stdout(Stdio::piped()).spawn()?;
    let address = workbench.stdout.take().and_then(|output| BufReader::new(output).lines().next()?.ok());
    let fetch = "import sys, urllib.request as web; print(web.urlopen(sys.argv[1]).read())";
    let served = address.map(|address| expect(program("python").args(["-c", fetch, &address]), "<title>"));
    workbench.kill().and_then(|()| workbench.wait())?;
    ensure!(served.transpose()?.is_some(), "grel ui printed no address");
    Ok(())
}
