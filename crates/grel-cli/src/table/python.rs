//! The flags that let `jython:` expressions run.

use anyhow::Context;
use grel_pipeline::Options;
use grel_pipeline::run_options::{self, RunOption};

use crate::declared::{Declared, Group};

#[derive(clap::Args)]
#[command(next_help_heading = "Jython")]
pub(super) struct PythonArgs {
    /// Run `jython:` expressions in Python 3; a script can do anything that you can
    #[arg(long, id = "allow-python")]
    pub(super) allow_python: bool,
    #[command(flatten)]
    flags: Declared<Jython>,
}

struct Jython;

impl Group for Jython {
    type Options = Options;

    const OPTIONS: &'static [RunOption] = run_options::JYTHON;
}

impl PythonArgs {
    pub(super) fn apply(&self, options: &mut Options) -> anyhow::Result<()> {
        self.flags.add_to(options)?;
        if self.allow_python && options.python.is_none() {
            let found = grel_jython::find_python();
            options.python =
                Some(found.context("there is no Python 3.9 or later on the PATH; name one with --python")?);
        }
        Ok(())
    }
}
