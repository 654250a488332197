//! Kinds of argument that several commands take.

use clap::parser::ValueSource;
use clap::{ArgMatches, Command};
use grel_edit::clusters::{METHODS, Method};
pub(crate) use grel_pipeline::run_options::split_pair as pair;

/// Splits `NAME=FILE`.
pub(crate) fn named_file(text: &str) -> Result<(String, std::path::PathBuf), &'static str> {
    pair(text).map(|(name, file)| (name, file.into()))
}

/// Those flags of a group that were given, each as `--name` or `--name=value`.
pub(crate) fn given<Group: clap::Args>(matches: &ArgMatches) -> Vec<String> {
    let mut flags = Vec::new();
    for arg in Group::augment_args(Command::new("group")).get_arguments() {
        let id = arg.get_id().as_str();
        let name = arg.get_long().unwrap_or_default();
        if matches.value_source(id) != Some(ValueSource::CommandLine) {
            continue;
        }
        for values in matches.get_raw_occurrences(id).into_iter().flatten() {
            if arg.get_action().takes_values() {
                let values = Vec::from_iter(values.map(|value| value.to_string_lossy()));
                flags.push(format!("--{name}={}", values.join(",")));
            } else {
                flags.push(format!("--{name}"));
            }
        }
    }
    flags
}

#[derive(clap::Args)]
pub(crate) struct ClusterArgs {
    /// fingerprint, ngram-fingerprint, metaphone3, cologne-phonetic, daitch-mokotoff, beider-morse, levenshtein, or an
    /// expression that gives each value's key
    #[arg(long, short, alias = "expression", value_name = "METHOD", default_value = METHODS[0])]
    method: String,
    /// For ngram-fingerprint, how many characters make an n-gram [default: 2]
    #[arg(long, value_name = "N")]
    ngram: Option<usize>,
    /// For levenshtein, how many characters may differ [default: 1]
    #[arg(long, value_name = "N", value_parser = radius)]
    radius: Option<usize>,
    /// Ask about each cluster, and merge those that you agree to
    #[arg(long, conflicts_with = "accept")]
    pub(crate) review: bool,
    /// Merge each cluster into its most frequent value, unless its numbers or symbols differ
    #[arg(long)]
    pub(crate) accept: bool,
}

impl ClusterArgs {
    pub(crate) fn method(&self) -> Result<Method, grel_edit::Error> {
        Method::new(&self.method, self.ngram, self.radius)
    }
}

/// Parses a radius. It may have a fraction, because OpenRefine's dialog writes 1 as 1.0.
fn radius(text: &str) -> Result<usize, &'static str> {
    match text.parse::<f64>() {
        Ok(radius) if (0.0..=100.0).contains(&radius) => Ok(radius as usize),
        _ => Err("it must be a number from 0 to 100"),
    }
}
