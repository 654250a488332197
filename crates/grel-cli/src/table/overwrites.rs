//! Refusing an output, a report or a cache that would replace another file of the run.

use std::path::{Path, PathBuf};

use anyhow::{bail, ensure};
use grel_pipeline::executors::is_same_place;

use super::{SourceArgs, TableArgs, named};

impl SourceArgs {
    /// The input files, or else standard input, behind which the shell may have put a file.
    fn input_files(&self) -> Vec<&Path> {
        let files: Vec<&Path> = self.files.iter().map(PathBuf::as_path).filter(|&file| file != "-").collect();
        if files.is_empty() { vec!["/dev/stdin".as_ref()] } else { files }
    }

    /// The files that `--table` names.
    fn cross_files(&self) -> impl Iterator<Item = &Path> {
        self.run.tables.iter().map(|(_, file)| file.as_path())
    }

    /// Whether the path is an input, or a table for `cross`.
    pub(super) fn reads(&self, path: &Path) -> bool {
        let mut files = self.files.iter().map(PathBuf::as_path).chain(self.cross_files());
        path.exists() && files.any(|file| is_same_place(file, path))
    }

    /// Refuses an `-o` or a `--report` that would replace another file of the run. `sources` are
    /// the files that the command reads besides its tables.
    pub(super) fn check_overwrites<'a>(
        &'a self,
        output: Option<&'a Path>,
        sources: impl Iterator<Item = &'a Path>,
    ) -> anyhow::Result<()> {
        let read: Vec<&Path> = self.cross_files().chain(sources).collect();
        let inputs = self.input_files();
        // The input may be replaced by its result, even if `cross` searches it too.
        if let Some(output) = output
            && (inputs.len() > 1 || !is_same_place(inputs[0], output))
        {
            let is_read = read.iter().chain(&inputs).any(|file| is_same_place(file, output));
            ensure!(
                !is_read,
                "-o would replace {}, which this run reads; name another file",
                output.display()
            );
        }
        let Some(report) = named(&self.report) else {
            ensure!(
                self.report.is_none() || output.is_some(),
                "the report and the table cannot both go to standard output; name a file for one"
            );
            return Ok(());
        };
        let mut used = [read, inputs].concat();
        match output {
            Some(output) => used.push(output),
            // A report to /dev/stderr is added to what is there, even if the table goes there too.
            None if report.starts_with("/dev") => {}
            None => used.push(Path::new("/dev/stdout")),
        }
        if used.iter().any(|file| is_same_place(file, report)) {
            bail!("--report would replace {}, which this run uses; name another file", report.display());
        }
        Ok(())
    }
}

impl TableArgs {
    /// Refuses a `--cache` that names another file of the run.
    pub(crate) fn check_cache_path(&self, cache: &Path, recipe: Option<&Path>) -> anyhow::Result<()> {
        ensure!(cache != "-", "--cache needs a file");
        let stdout = Path::new("/dev/stdout");
        let mut used = self.source.input_files();
        used.extend(self.source.cross_files());
        used.extend(recipe);
        used.push(named(&self.output.output).unwrap_or(stdout));
        used.push(named(&self.source.report).unwrap_or(stdout));
        ensure!(
            !used.iter().any(|file| is_same_place(file, cache)),
            "--cache names {}, which this run uses for something else; name another file",
            cache.display()
        );
        Ok(())
    }
}
