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
    /// What the name of the first input says.
    pub(crate) fn named_format(&self) -> Option<Format> {
        Format::of_path(self.files.first()?)
    }

    pub(super) fn input(&self) -> Input {
        match &self.files[..] {
            [file] if file != "-" => Input::Path(file.clone()),
            [] | [_] => Input::Stdin,
            files => Input::Paths(files.to_vec()),
        }
    }

    pub(super) fn errands(&self) -> anyhow::Result<Vec<Errand<'_>>> {
        ensure!(
            self.files.len() < 2 || self.files.iter().all(|file| file != "-"),
            "standard input cannot be one of several tables"
        );
        let output = named(&self.output.output);
        let is_folder =
            |path: &&Path| path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator);
        let Some(folder) = output.filter(is_folder).filter(|_| !matches!(self.input(), Input::Stdin)) else {
            let output = output.map_or(Output::Stdout, |path| Output::Path(path.into()));
            return Ok(vec![Errand { name: None, input: self.input(), output }]);
        };
        ensure!(
            self.report.is_none() || self.files.len() == 1,
            "--report is about one run, and a folder has one for each file"
        );
        let (mut errands, mut sources) = (Vec::new(), HashMap::new());
        for file in &self.files {
            let result = folder
                .join(self.result_name(file).with_context(|| format!("{} names no file", file.display()))?);
            if let Some(other) = sources.insert(result.to_string_lossy().to_lowercase(), file) {
                bail!("{} and {} would both become {}", other.display(), file.display(), result.display());
            }
            // Replacing an input is for those who name it.
            ensure!(
                !self.reads(&result),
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
        let (name, own) = (Path::new(file.file_name()?), Format::of_path(file));
        let format = self.output.to.or(own.map(Format::usual_output));
        let is_packed = file.is_dir() || name.extension().is_some_and(|end| end.eq_ignore_ascii_case("zip"));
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
