//! Values that may be spellings of one.

mod doubt;
mod keys;
mod neighbours;

use std::cmp::Reverse;

use foldhash::HashSet;
use grel_hir::internal::nearest;
use grel_value::internal::Quoted;

pub use self::doubt::Doubt;
use crate::Error;
use crate::facet::Values;
use crate::steps::Merge;

/// The names of the methods. The first is the default.
pub const METHODS: [&str; 7] = [
    "fingerprint",
    "ngram-fingerprint",
    "metaphone3",
    "cologne-phonetic",
    "daitch-mokotoff",
    "beider-morse",
    "levenshtein",
];

pub enum Method {
    /// Values for which this expression gives the same.
    Key(String),
    /// A value, with all that so many edits or fewer turn it into. Letter case is ignored.
    Neighbours(usize),
}

impl Method {
    /// Takes one of [`METHODS`], or an expression.
    pub fn new(name: &str, ngram: Option<usize>, radius: Option<usize>) -> Result<Method, Error> {
        let known = name.to_ascii_lowercase();
        let refusal = match &*known {
            "levenshtein" if ngram.is_none() => return Ok(Method::Neighbours(radius.unwrap_or(1))),
            _ if radius.is_some() && known != "levenshtein" => {
                "a radius is only for the method levenshtein".into()
            }
            "ngram-fingerprint" if ngram == Some(0) => "the size of an n-gram must be 1 or more".into(),
            "ngram-fingerprint" => {
                return Ok(Method::Key(format!("value.ngramFingerprint({})", ngram.unwrap_or(2))));
            }
            _ if ngram.is_some() => "the size of an n-gram is only for the method ngram-fingerprint".into(),
            "fingerprint" => return Ok(Method::Key("value.fingerprint()".into())),
            _ if METHODS.contains(&&*known) => return Ok(Method::Key(format!("value.phonetic({known:?})"))),
            _ if name.contains("value") => return Ok(Method::Key(name.into())),
            _ => {
                let near = nearest(&known, METHODS).first().map(|near| format!("did you mean {near}?"));
                let all = || format!("give an expression on `value`, or one of {}", METHODS.join(", "));
                format!("there is no method {}; {}", Quoted(name), near.unwrap_or_else(all))
            }
        };
        Err(Error::Refused(refusal))
    }
}

pub struct Cluster<'v> {
    /// Each with its count of rows. The most frequent is first, and is the one proposed.
    pub members: Vec<(&'v str, u64)>,
    /// Why only a person should merge it.
    pub doubt: Option<Doubt>,
    /// Whether it has a `doubt`.
    pub is_doubtful: bool,
}

impl Cluster<'_> {
    pub fn rows(&self) -> u64 {
        self.members.iter().map(|member| member.1).sum()
    }
}

/// The largest come first. `values` must have been counted as text. It gives up once `goes_on` says false.
pub fn find<'v>(
    values: &'v Values,
    method: &Method,
    threads: usize,
    goes_on: &(dyn Fn() -> bool + Sync),
) -> Result<Vec<Cluster<'v>>, Error> {
    let all = Vec::from_iter(values.iter().map(|(value, rows)| (value.as_text().unwrap_or_default(), rows)));
    let texts = Vec::from_iter(all.iter().map(|value| value.0));
    let mut groups = match method {
        Method::Key(expression) => keys::groups(&texts, expression, threads, goes_on)?,
        &Method::Neighbours(radius) => neighbours::groups(&texts, radius, threads, goes_on)?
            .into_iter()
            .map(|group| (group, false))
            .collect(),
    };
    groups.iter_mut().for_each(|(group, _)| group.sort_unstable());
    groups.sort_unstable_by(|(one, _), (other, _)| {
        (Reverse(one.len()), one).cmp(&(Reverse(other.len()), other))
    });
    let cluster = |(group, has_empty_key): (Vec<u32>, bool)| {
        let members = Vec::from_iter(group.into_iter().map(|member| all[member as usize]));
        let doubt = if has_empty_key { Some(Doubt::EmptyKey) } else { Doubt::among(&members) };
        Cluster { members, doubt, is_doubtful: doubt.is_some() }
    };
    Ok(groups.into_iter().map(cluster).collect())
}

/// Merges that do not contradict each other, though the clusters of near neighbours may overlap.
#[derive(Default)]
pub struct Merges {
    pub merges: Vec<Merge>,
    replaced: HashSet<String>,
    targets: HashSet<String>,
}

impl Merges {
    /// Accepts what is proposed for each cluster that is not doubtful.
    pub fn all(clusters: &[Cluster<'_>]) -> Merges {
        let mut merges = Merges::default();
        for cluster in clusters.iter().filter(|cluster| !cluster.is_doubtful) {
            merges.add(cluster.members.iter().map(|member| member.0), cluster.members[0].0);
        }
        merges
    }

    /// Whether no earlier merge has replaced the value, or made it its target.
    pub fn is_free(&self, value: &str) -> bool {
        !self.is_replaced(value) && !self.targets.contains(value)
    }

    pub fn is_replaced(&self, value: &str) -> bool {
        self.replaced.contains(value)
    }

    /// Merges those of the values that are free, unless `to` is itself replaced.
    pub fn add<'v>(&mut self, values: impl IntoIterator<Item = &'v str>, to: &str) {
        let from = Vec::from_iter(
            values.into_iter().filter(|&value| value != to && self.is_free(value)).map(String::from),
        );
        if !from.is_empty() && !self.is_replaced(to) {
            self.replaced.extend(from.iter().cloned());
            self.targets.insert(to.into());
            self.merges.push(Merge { from, to: to.into() });
        }
    }
}
