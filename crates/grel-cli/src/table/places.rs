//! Which files are read, and where each result goes.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use grel_table::{Format, Input, Output};

use super::{TableArgs, named};

/// The input and the output of one run of the steps.
pub(super) struct Transfer<'a> {
    /// The input's name, if there are several runs.
    pub(super) name: Option<&'a Path>,
    pub(super) input: Input,
    pub(super) output: Output,
}

impl TableArgs {
    pub(super) fn transfers(&self) -> anyhow::Result<Vec<Transfer<'_>>> {
        let source = &self.source;
        let input = self.source.input()?;
        let output = named(&self.output.output);
        if let [_, .., last] = &source.files[..]
            && self.is_for_screen()
        {
            source.note(format_args!(
                "joining the tables; to write the result to {0} instead, say -o {0}",
                last.display()
            ));
        }
        let output = match output {
            Some(path) if is_folder(path) && !matches!(input, Input::Stdin) => {
                return self.transfers_into(path);
            }
            Some(path) => Output::Path(path.into()),
            None => Output::Stdout,
        };
        Ok(vec![Transfer { name: None, input, output }])
    }

    /// One run for each input file, with its result in the folder.
    fn transfers_into(&self, folder: &Path) -> anyhow::Result<Vec<Transfer<'_>>> {
        let source = &self.source;
        ensure!(
            source.report.is_none() || source.files.len() == 1,
            "--report is about one run, and a folder has one for each file"
        );
        let mut transfers = Vec::new();
        let mut sources = HashMap::new();
        for file in source.files.iter() {
            let name = self.result_name(file).with_context(|| format!("{} names no file", file.display()))?;
            let result = folder.join(name);
            if let Some(other) = sources.insert(result.to_string_lossy().to_lowercase(), file) {
                bail!("{} and {} would both become {}", other.display(), file.display(), result.display());
            }
            // An input is replaced only if -o names it.
            ensure!(
                !source.reads(&result),
                "the result would replace {}, which this run reads; name another folder",
                result.display()
            );
            transfers.push(Transfer {
                name: Some(file),
                input: Input::Path(file.clone()),
                output: Output::Path(result),
            });
        }
        std::fs::create_dir_all(folder)
            .with_context(|| format!("cannot make the folder {}", folder.display()))?;
        Ok(transfers)
    }

    /// The input's own name, unless the result has another format.
    fn result_name(&self, file: &Path) -> Option<PathBuf> {
        let name = Path::new(file.file_name()?);
        let own = Format::of_path(file);
        let format = self.output.to.or(own.map(Format::usual_output));
        let is_packed = file.is_dir() || grel_table::internal::is_zip(name);
        if format == own && !is_packed {
            return Some(name.into());
        }
        let is_compressed = name.extension().is_some_and(|end| end == "gz" || end == "zst");
        let stem = match own {
            Some(Format::Project) => name.file_prefix()?.as_ref(),
            _ if is_compressed => Path::new(name.file_stem()?).file_stem()?.as_ref(),
            _ => Path::new(name.file_stem()?),
        };
        Some(stem.with_added_extension(format.unwrap_or(Format::Csv).extension()))
    }
}

/// A path that ends in a separator names a folder, even before that exists.
fn is_folder(path: &Path) -> bool {
    path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator)
}
