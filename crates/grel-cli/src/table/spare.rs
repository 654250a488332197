//! Refusing an output, a report or a cache that would replace another file of the run.

use std::path::{Path, PathBuf};

use anyhow::{bail, ensure};
use grel_pipeline::executors::is_same_place;

use super::{SourceArgs, TableArgs, named};

impl SourceArgs {
    /// The shell may have put a file behind standard input.
    fn input_files(&self) -> Vec<&Path> {
        let files: Vec<&Path> = self.files.iter().map(PathBuf::as_path).filter(|&file| file != "-").collect();
        if files.is_empty() { vec!["/dev/stdin".as_ref()] } else { files }
    }

    pub(super) fn reads(&self, path: &Path) -> bool {
        path.exists()
            && self
                .files
                .iter()
                .chain(self.run.tables.iter().map(|(_, file)| file))
                .any(|file| is_same_place(file, path))
    }

    /// `sources` are the files that the command reads besides its tables.
    pub(super) fn spare<'a>(
        &'a self,
        output: Option<&'a Path>,
        sources: impl Iterator<Item = &'a Path>,
    ) -> anyhow::Result<()> {
        let read: Vec<&Path> = self.run.tables.iter().map(|(_, file)| &**file).chain(sources).collect();
        let inputs = self.input_files();
        // The input may be replaced by its result, even if `cross` searches it too.
        if let Some(output) = output.filter(|output| inputs.len() > 1 || !is_same_place(inputs[0], output)) {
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
        // A report to /dev/stderr is added to what is there.
        let output = output.or((!report.starts_with("/dev")).then_some("/dev/stdout".as_ref()));
        if read.into_iter().chain(inputs).chain(output).any(|file| is_same_place(file, report)) {
            bail!("--report would replace {}, which this run uses; name another file", report.display());
        }
        Ok(())
    }
}

impl TableArgs {
    pub(crate) fn spare_from_cache(&self, cache: &Path, recipe: Option<&Path>) -> anyhow::Result<()> {
        ensure!(cache != "-", "--cache needs a file");
        let streams = [(&self.output.output, "/dev/stdout"), (&self.source.report, "/dev/stdout")];
        let streams = streams.map(|(file, standard)| named(file).unwrap_or(standard.as_ref()));
        let mut files = self
            .source
            .run
            .tables
            .iter()
            .map(|(_, file)| &**file)
            .chain(recipe)
            .chain(streams)
            .chain(self.source.input_files());
        ensure!(
            !files.any(|file| is_same_place(file, cache)),
            "--cache names {}, which this run uses for something else; name another file",
            cache.display()
        );
        Ok(())
    }
}
