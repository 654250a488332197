//! The flags that let `jython:` expressions run.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Context;
use grel_pipeline::Options;

#[derive(clap::Args)]
#[command(next_help_heading = "Jython")]
pub(super) struct PythonArgs {
    /// Run `jython:` expressions in Python 3; a script can do anything that you can
    #[arg(long)]
    pub(super) allow_python: bool,
    /// The Python to use [default: python3, python or py, from the PATH]
    #[arg(long, value_name = "PATH", requires = "allow_python")]
    python: Option<PathBuf>,
    /// How long a script may take over one cell [default: 60]
    #[arg(long, value_name = "SECONDS", requires = "allow_python", value_parser = clap::value_parser!(u32).range(1..))]
    python_timeout: Option<u32>,
}

impl PythonArgs {
    pub(super) fn apply(&self, options: &mut Options) -> anyhow::Result<()> {
        if self.allow_python {
            let program = self.python.clone().or_else(grel_jython::find_python);
            options.python =
                Some(program.context("there is no Python 3.9 or later on the PATH; name one with --python")?);
        }
        options.python_timeout =
            self.python_timeout.map_or(options.python_timeout, |seconds| Duration::from_secs(seconds.into()));
        Ok(())
    }
}
