//! The licences of the crates that a build holds, which most of them ask to go with it.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::Path;

use anyhow::Context;
use serde_json::Value;

use crate::shell;

pub(super) const FILE: &str = "THIRD-PARTY-LICENSES.txt";

/// Each text once, after the crates that have it.
pub(super) fn of(package: &str, target: &str) -> anyhow::Result<String> {
    let mut tree = shell::cargo(&["tree", "--edges", "normal,no-proc-macro", "--prefix", "none"]);
    let tree = shell::read(tree.args(["--package", package, "--target", target]))?;
    let used: HashSet<&str> = tree.lines().filter_map(|line| line.split(" (").next()).collect();
    let metadata = shell::read(&mut shell::cargo(&["metadata", "--format-version", "1", "--locked"]))?;
    let metadata: Value = serde_json::from_str(&metadata)?;

    let mut holders = BTreeMap::<String, String>::new();
    for package in metadata["packages"].as_array().context("Cargo listed no packages")? {
        let field = |key: &str| package[key].as_str().unwrap_or_default();
        let name = format!("{} v{}", field("name"), field("version"));
        if package["source"].is_null() || !used.contains(&*name) {
            continue;
        }
        let mut texts = Vec::new();
        add_texts(&Path::new(field("manifest_path")).with_file_name(""), &mut texts)?;
        if texts.is_empty() {
            texts.push("The crate names its licence, and has no file with the text.".into());
        }
        for text in texts {
            *holders.entry(text).or_default() += &format!("{name} ({})\n", field("license"));
        }
    }
    Ok(holders.iter().map(|(text, crates)| format!("{}\n{crates}\n{text}\n\n", "=".repeat(80))).collect())
}

/// A crate may hold a library in C, whose licence lies deeper.
fn add_texts(folder: &Path, texts: &mut Vec<String>) -> anyhow::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let kinds = ["LICEN", "COPYING", "COPYRIGHT", "NOTICE", "UNLICENSE"];
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
        if path.is_dir() {
            add_texts(&path, texts)?;
        } else if kinds.iter().any(|kind| name.starts_with(kind)) && !name.ends_with(".RS") {
            texts.push(String::from_utf8_lossy(&fs::read(&path)?).trim().into());
        }
    }
    Ok(())
}
