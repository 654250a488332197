//! The steps on each table, on disk from the moment that they are kept. `docs/workbench.md` has the format.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use serde_json::{Value, json};

const VERSION: u64 = 1;

#[derive(Clone)]
pub(super) struct Saved {
    /// Names its file in [`folder`].
    pub(super) id: String,
    pub(super) table: PathBuf,
    /// See [`Flags::reading`](super::Flags::reading).
    pub(super) reading: Value,
    pub(super) steps: Vec<Value>,
}

fn folder() -> anyhow::Result<PathBuf> {
    let folder = crate::home::state_folder()
        .context("there is no home folder to keep the steps in")?
        .join("workbench");
    let mut builder = fs::DirBuilder::new();
    // Steps quote cells, and tables are copied here.
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder
        .recursive(true)
        .create(&folder)
        .with_context(|| format!("cannot make {} to keep the steps in", folder.display()))?;
    Ok(folder)
}

/// FNV-1a, since the names must be the same in every release.
fn digest(hash: u64, bytes: &[u8]) -> u64 {
    bytes.iter().fold(hash, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3))
}

const SEED: u64 = 0xCBF2_9CE4_8422_2325;

impl Saved {
    /// What was done to a table that was last opened with this recipe, or else the recipe's steps.
    pub(super) fn of(table: &Path, recipe: Option<&str>) -> anyhow::Result<Saved> {
        let id = format!(
            "{:016x}",
            digest(digest(SEED, table.to_string_lossy().as_bytes()), recipe.unwrap_or("").as_bytes())
        );
        if folder()?.join(&id).with_extension("json").exists() {
            return Ok(Saved { table: table.into(), ..Saved::named(&id)? });
        }
        let steps = recipe.map(grel_pipeline::steps::entries).transpose()?.unwrap_or_default();
        Ok(Saved { id, table: table.into(), reading: json!({}), steps })
    }

    pub(super) fn named(id: &str) -> anyhow::Result<Saved> {
        ensure!(id.len() == 16 && id.bytes().all(|byte| byte.is_ascii_hexdigit()), "there is no such table");
        let path = folder()?.join(id).with_extension("json");
        let read = || -> anyhow::Result<Saved> {
            let mut json: Value = serde_json::from_slice(&fs::read(&path)?)?;
            ensure!(json["version"] == VERSION, "it is from another release of grel");
            let (table, steps) = (
                serde_json::from_value(json["table"].take())?,
                serde_json::from_value(json["steps"].take())?,
            );
            Ok(Saved { id: id.into(), table, reading: json["reading"].take(), steps })
        };
        read().with_context(|| format!("cannot read the steps in {}", path.display()))
    }

    /// Copies a file that the page sends, under its own name. The same file again finds its steps.
    pub(super) fn upload(name: &str, bytes: &mut dyn Read) -> anyhow::Result<Saved> {
        let plain = |character: char| {
            if character.is_control() || "/\\:*?\"<>|".contains(character) { '_' } else { character }
        };
        let name = String::from_iter(name.trim_matches(['.', ' ']).chars().map(plain));
        let (mut copy, mut hash) = (tempfile::NamedTempFile::new_in(folder()?)?, SEED);
        io::copy(bytes, &mut copy).context("the file did not arrive whole")?;
        let (mut again, mut piece) = (copy.reopen()?, vec![0; 1 << 16]);
        while let count @ 1.. = again.read(&mut piece)? {
            hash = digest(hash, &piece[..count]);
        }
        let path =
            folder()?.join(format!("copies/{hash:016x}")).join(if name.is_empty() { "table" } else { &name });
        path.parent().map(fs::create_dir_all).transpose()?;
        copy.persist(&path)?;
        Saved::of(&dunce::canonicalize(path)?, None)
    }

    /// Whether its table is our copy, and not the user's own file.
    pub(super) fn is_copy(&self) -> bool {
        folder()
            .and_then(|folder| Ok(dunce::canonicalize(folder)?))
            .is_ok_and(|folder| self.table.starts_with(folder.join("copies")))
    }

    pub(super) fn name(&self) -> String {
        self.table.file_name().unwrap_or_default().to_string_lossy().into()
    }

    pub(super) fn write(&self) -> anyhow::Result<()> {
        let json = json!({"version": VERSION, "table": self.table.to_string_lossy(), "reading": self.reading, "steps": self.steps});
        Ok(crate::signals::write_whole(
            &folder()?.join(&self.id).with_extension("json"),
            format!("{json:#}\n").as_bytes(),
        )?)
    }

    /// The latest first.
    pub(super) fn all() -> anyhow::Result<Vec<Saved>> {
        let read = |entry: fs::DirEntry| {
            Some((
                entry.metadata().ok()?.modified().ok()?,
                Saved::named(entry.file_name().to_str()?.strip_suffix(".json")?).ok()?,
            ))
        };
        let mut all = Vec::from_iter(folder()?.read_dir()?.flatten().filter_map(read));
        all.sort_by_key(|(modified, _)| std::cmp::Reverse(*modified));
        Ok(all.into_iter().map(|(_, saved)| saved).collect())
    }

    /// Removes the steps, and the table too if it is our copy.
    pub(super) fn forget(self) -> anyhow::Result<()> {
        fs::remove_file(folder()?.join(&self.id).with_extension("json"))?;
        if self.is_copy() && fs::remove_file(&self.table).is_ok() {
            // It may hold the same bytes under another name.
            _ = self.table.parent().map(fs::remove_dir);
        }
        Ok(())
    }
}
