//! An archive: the binary, the manual, the licences and the completions.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::process::Command;

use super::{Product, licences};
use crate::shell;

/// Each shell, with the name by which it looks for its script.
const COMPLETIONS: [(&str, &str); 4] =
    [("bash", "grel.bash"), ("zsh", "_grel"), ("fish", "grel.fish"), ("powershell", "grel.ps1")];

pub(super) fn pack(product: Product, binary: &Path, folder: &Path) -> anyhow::Result<()> {
    let name = format!("grel-{}-{}", env!("CARGO_PKG_VERSION"), product.target());
    let files = contents(product, binary)?.into_iter().map(|(path, bytes)| (format!("{name}/{path}"), bytes));
    if product == Product::Windows {
        let mut zip = zip::ZipWriter::new(File::create(folder.join(format!("{name}.zip")))?);
        for (path, bytes) in files {
            zip.start_file(path, zip::write::SimpleFileOptions::default())?;
            zip.write_all(&bytes)?;
        }
        zip.finish()?;
        return Ok(());
    }
    let file = File::create(folder.join(format!("{name}.tar.gz")))?;
    let mut tar = tar::Builder::new(flate2::write::GzEncoder::new(file, Default::default()));
    let built = fs::metadata(binary)?.modified()?.duration_since(std::time::UNIX_EPOCH)?;
    for (path, bytes) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        header.set_mtime(built.as_secs());
        header.set_mode(if path.ends_with("/grel") { 0o755 } else { 0o644 });
        tar.append_data(&mut header, path, &bytes[..])?;
    }
    tar.into_inner()?.finish()?;
    Ok(())
}

fn contents(product: Product, binary: &Path) -> anyhow::Result<Vec<(String, Vec<u8>)>> {
    let mut files = vec![
        (binary.file_name().unwrap_or_default().display().to_string(), fs::read(binary)?),
        (licences::FILE.into(), licences::of("grel-cli", product.target())?.into()),
    ];
    let mut git = Command::new("git");
    git.args(["ls-files", "README.md", "CHANGELOG.md", "LICENSE-*", "docs"]).current_dir(shell::repository());
    for path in shell::read(&mut git)?.lines() {
        files.push((path.into(), fs::read(shell::repository().join(path))?));
    }
    let grel = shell::build_grel("dev")?;
    for (kind, name) in COMPLETIONS {
        let script = shell::read(Command::new(&grel).args(["completions", kind]))?;
        files.push((format!("completions/{name}"), script.into()));
    }
    Ok(files)
}
