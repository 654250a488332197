//! The flags that let a recipe use the network.

use std::path::{Path, PathBuf};

use grel_pipeline::{Matched, Options};

use crate::table::TableArgs;

#[derive(clap::Args)]
#[command(next_help_heading = "Network")]
pub(crate) struct NetworkArgs {
    /// Let the recipe send requests, and so cells, to this host; may be repeated
    #[arg(long, value_name = "HOST[:PORT]", value_parser = host)]
    allow_host: Vec<String>,
    #[command(flatten)]
    moves: ServiceArgs,
    /// Keep each answer in this file, so that the run can be resumed or repeated
    #[arg(long, value_name = "FILE")]
    cache: Option<PathBuf>,
    /// Use only the cache, and report the cells that it has no answer for
    #[arg(long)]
    offline: bool,
    /// What a cell that is matched to an entity is written as
    #[arg(long, value_name = "WHAT", default_value = "name")]
    matched: MatchedAs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum MatchedAs {
    /// The entity's name, as in OpenRefine
    Name,
    /// The entity's identifier
    Id,
    /// The cell's own text
    Text,
}

#[derive(clap::Args)]
pub(crate) struct ServiceArgs {
    /// A service has moved: addresses that start with OLD start with NEW instead
    #[arg(long, value_name = "OLD=NEW", value_parser = grel_net::split_move)]
    pub(crate) service: Vec<(String, String)>,
}

impl NetworkArgs {
    /// The cache may be no file of the `table` or the `recipe`.
    pub(crate) fn add_to(
        &self,
        options: &mut Options,
        table: &TableArgs,
        recipe: Option<&Path>,
    ) -> anyhow::Result<()> {
        self.cache.iter().try_for_each(|cache| table.spare_from_cache(cache, recipe))?;
        self.allow(options);
        Ok(())
    }

    pub(crate) fn allow(&self, options: &mut Options) {
        options.matched = match self.matched {
            MatchedAs::Name => Matched::Name,
            MatchedAs::Id => Matched::Id,
            MatchedAs::Text => Matched::Text,
        };
        (options.allowed_hosts, options.services) = (self.allow_host.clone(), self.moves.service.clone());
        (options.cache, options.offline) = (self.cache.clone(), self.offline);
    }
}

fn host(text: &str) -> Result<String, String> {
    text.parse::<grel_net::Host>().map(|_| text.to_owned())
}
