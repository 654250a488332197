//! Which files are read, and where each result goes.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use grel_table::{Format, Input, Output};

use super::{TableArgs, named};

/// One run of the steps.
pub(super) struct Errand<'a> {
    /// The input's name, if there are several runs.
    pub(super) name: Option<&'a Path>,
    pub(super) input: Input,
    pub(super) output: Output,
}

impl TableArgs {
    pub(super) fn errands(&self) -> anyhow::Result<Vec<Errand<'_>>> {
        let source = &self.source;
        let input = self.source.input()?;
        let output = named(&self.output.output);
        if let ([_, .., last], true) = (&source.files[..], self.is_for_screen()) {
            source.note(format_args!(
                "joining the tables; to write the result to {0} instead, say -o {0}",
                last.display()
            ));
        }
        let is_folder =
            |path: &&Path| path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator);
        let Some(folder) = output.filter(is_folder).filter(|_| !matches!(input, Input::Stdin)) else {
            let output = output.map_or(Output::Stdout, |path| Output::Path(path.into()));
            return Ok(vec![Errand { name: None, input, output }]);
        };
        ensure!(
            source.report.is_none() || source.files.len() == 1,
            "--report is about one run, and a folder has one for each file"
        );
        let mut errands = Vec::new();
        let mut sources = HashMap::new();
        for file in source.files.iter() {
            let result = folder
                .join(self.result_name(file).with_context(|| format!("{} names no file", file.display()))?);
            if let Some(other) = sources.insert(result.to_string_lossy().to_lowercase(), file) {
                bail!("{} and {} would both become {}", other.display(), file.display(), result.display());
            }
            // Replacing an input is for those who name it.
            ensure!(
                !source.reads(&result),
                "the result would replace {}, which this run reads; name another folder",
                result.display()
            );
            errands.push(Errand {
                name: Some(file),
                input: Input::Path(file.clone()),
                output: Output::Path(result),
            });
        }
        std::fs::create_dir_all(folder)
            .with_context(|| format!("cannot make the folder {}", folder.display()))?;
        Ok(errands)
    }

    /// The input's own name, unless the result has another format.
    fn result_name(&self, file: &Path) -> Option<PathBuf> {
        let name = Path::new(file.file_name()?);
        let own = Format::of_path(file);
        let format = self.output.to.or(own.map(Format::usual_output));
        let is_packed = file.is_dir() || grel_table::is_zip(name);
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
