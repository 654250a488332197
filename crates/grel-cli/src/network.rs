//! The flags that let a recipe use the network.

use std::path::{Path, PathBuf};

use anyhow::Context;
use grel_net::MOST_REQUESTS_AT_ONCE;
use grel_pipeline::{AskAgain, HostHeader, Matched, Options};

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
    /// Keep failed requests in the cache too, so that a repeated run sends nothing and gives the same cells
    #[arg(long, requires = "cache")]
    remember_failures: bool,
    /// Ask again for these outcomes in the cache; give both with a comma
    #[arg(long, value_name = "WHICH", value_delimiter = ',', requires = "cache", conflicts_with = "offline")]
    ask_again: Vec<Outcome>,
    /// Add your email or web address to the User-Agent, so that a server's operator can reach you
    #[arg(long, value_name = "ADDRESS")]
    contact: Option<String>,
    /// Send a header, such as an API key, to this one host; may be repeated
    #[arg(long, value_name = "HOST=NAME:VALUE")]
    request_header: Vec<String>,
    /// How many requests a host may have in flight
    #[arg(long, value_name = "N", default_value_t = MOST_REQUESTS_AT_ONCE, value_parser = requests_at_once)]
    requests_at_once: usize,
    /// What a cell that is matched to an entity is written as
    #[arg(long, value_name = "WHAT", default_value = "name")]
    matched: MatchedAs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Outcome {
    /// Failures that were remembered, and pages with an error status such as 404
    Failed,
    /// Queries with no candidate, entities with no values, and pages with no content
    Empty,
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
        self.allow(options)
    }

    pub(crate) fn allow(&self, options: &mut Options) -> anyhow::Result<()> {
        options.matched = match self.matched {
            MatchedAs::Name => Matched::Name,
            MatchedAs::Id => Matched::Id,
            MatchedAs::Text => Matched::Text,
        };
        options.allowed_hosts = self.allow_host.clone();
        options.services = self.moves.service.clone();
        options.cache = self.cache.clone();
        options.offline = self.offline;
        options.remember_failures = self.remember_failures;
        for outcome in &self.ask_again {
            options.ask_again.push(match outcome {
                Outcome::Failed => AskAgain::Failed,
                Outcome::Empty => AskAgain::Empty,
            });
        }
        options.contact = self.contact.clone();
        options.requests_at_once = self.requests_at_once;
        // clap would print a value that it cannot parse, with the key in it.
        for text in &self.request_header {
            let (host, name, value) = split_header(text).context(
                "--request-header needs a host, a name and a value, as in \"example.org=X-Api-Key: 123abc\"",
            )?;
            options.request_headers.push(HostHeader::new(host, name, value));
        }
        Ok(())
    }
}

/// Splits `HOST=NAME:VALUE`.
fn split_header(text: &str) -> Option<(&str, &str, &str)> {
    let (host, header) = text.split_once('=')?;
    let (name, value) = header.split_once(':')?;
    host.parse::<grel_net::Host>().ok()?;
    Some((host, name, value))
}

/// A flag as `--name=value`, fit to be shown: a word stands in for the value of a header.
pub(crate) fn without_secret(flag: &str) -> String {
    match flag.strip_prefix("--request-header=").and_then(split_header) {
        Some((host, name, _)) => format!("--request-header={host}={name}: SECRET"),
        None => flag.to_owned(),
    }
}

fn requests_at_once(text: &str) -> Result<usize, String> {
    let count = text.parse().ok().filter(|count| (1..=MOST_REQUESTS_AT_ONCE).contains(count));
    count.ok_or_else(|| format!("it must be a number from 1 to {MOST_REQUESTS_AT_ONCE}"))
}

fn host(text: &str) -> Result<String, String> {
    text.parse::<grel_net::Host>().map(|_| text.to_owned())
}
