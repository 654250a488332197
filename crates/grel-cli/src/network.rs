//! The flags that let a recipe use the network.

use std::path::Path;

use grel_pipeline::Options;
use grel_pipeline::run_options::{self, RunOption, split_header};

use crate::declared::{Declared, Group};
use crate::table::TableArgs;

#[derive(clap::Args)]
pub(crate) struct NetworkArgs {
    #[command(flatten)]
    flags: Declared<Network>,
}

struct Network;

impl Group for Network {
    type Options = Options;

    const HEADING: Option<&'static str> = Some("Network");
    const OPTIONS: &'static [RunOption] = run_options::NETWORK;
}

/// The one network flag of a command that sends no request.
pub(crate) type ServiceArgs = Declared<Service>;

pub(crate) struct Service;

impl Group for Service {
    type Options = Options;

    const OPTIONS: &'static [RunOption] = &[run_options::SERVICE];
}

impl NetworkArgs {
    /// Sets the network's options, and refuses a cache that is a file of the `table` or the `recipe`.
    pub(crate) fn add_to(
        &self,
        options: &mut Options,
        table: &TableArgs,
        recipe: Option<&Path>,
    ) -> anyhow::Result<()> {
        self.allow(options)?;
        if let Some(cache) = &options.cache {
            table.check_cache_path(cache, recipe)?;
        }
        Ok(())
    }

    pub(crate) fn allow(&self, options: &mut Options) -> anyhow::Result<()> {
        self.flags.add_to(options)
    }
}

/// A flag as `--name=value`, fit to be shown: a word stands in for the value of a header.
pub(crate) fn without_secret(flag: &str) -> String {
    match flag.strip_prefix("--request-header=").and_then(split_header) {
        Some((host, name, _)) => format!("--request-header={host}={name}: SECRET"),
        None => flag.to_owned(),
    }
}
