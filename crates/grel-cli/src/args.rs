//! Kinds of argument that several commands take.

use grel_edit::clusters::{METHODS, Method};

/// Splits `NAME=TEXT` at the first `=`.
pub(crate) fn pair(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, text)| (name.to_owned(), text.to_owned())).ok_or("there is no `=` in it")
}

/// Splits `NAME=FILE`.
pub(crate) fn named_file(text: &str) -> Result<(String, std::path::PathBuf), &'static str> {
    pair(text).map(|(name, file)| (name, file.into()))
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
    /// Merge each cluster into its most frequent value
    #[arg(long)]
    pub(crate) accept: bool,
}

impl ClusterArgs {
    pub(crate) fn method(&self) -> Result<Method, grel_edit::Error> {
        Method::new(&self.method, self.ngram, self.radius)
    }
}

/// OpenRefine's dialog writes it as 1.0.
fn radius(text: &str) -> Result<usize, &'static str> {
    let radius = text.parse::<f64>().ok().filter(|radius| (0.0..=100.0).contains(radius));
    radius.map(|radius| radius as usize).ok_or("it must be a number from 0 to 100")
}
