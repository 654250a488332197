//! The flags that let a recipe use the network.

use std::path::PathBuf;

use grel_pipeline::Options;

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
    pub(crate) cache: Option<PathBuf>,
    /// Use only the cache, and report the cells that it has no answer for
    #[arg(long)]
    offline: bool,
}

#[derive(clap::Args)]
pub(crate) struct ServiceArgs {
    /// A service has moved: addresses that start with OLD start with NEW instead
    #[arg(long, value_name = "OLD=NEW", value_parser = grel_net::split_move)]
    pub(crate) service: Vec<(String, String)>,
}

impl NetworkArgs {
    pub(crate) fn add_to(&self, options: &mut Options) {
        (options.allowed_hosts, options.services) = (self.allow_host.clone(), self.moves.service.clone());
        (options.cache, options.offline) = (self.cache.clone(), self.offline);
    }
}

fn host(text: &str) -> Result<String, String> {
    text.parse::<grel_net::Host>().map(|_| text.to_owned())
}
