//! Values that may be spellings of one.

mod doubt;
mod keys;
mod neighbours;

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
        let refuse = |message: &str| Err(Error::Refused(message.into()));
        let lower_name = name.to_ascii_lowercase();
        if radius.is_some() && lower_name != "levenshtein" {
            return refuse("a radius is only for the method levenshtein");
        }
        if ngram.is_some() && lower_name != "ngram-fingerprint" {
            return refuse("the size of an n-gram is only for the method ngram-fingerprint");
        }
        if ngram == Some(0) {
            return refuse("the size of an n-gram must be 1 or more");
        }
        match lower_name.as_str() {
            "levenshtein" => Ok(Method::Neighbours(radius.unwrap_or(1))),
            "fingerprint" => Ok(Method::Key("value.fingerprint()".into())),
            "ngram-fingerprint" => Ok(Method::Key(format!("value.ngramFingerprint({})", ngram.unwrap_or(2)))),
            phonetic if METHODS.contains(&phonetic) => {
                Ok(Method::Key(format!("value.phonetic({phonetic:?})")))
            }
            _ if name.contains("value") => Ok(Method::Key(name.into())),
            _ => {
                let hint = match nearest(&lower_name, METHODS).first() {
                    Some(near) => format!("did you mean {near}?"),
                    None => format!("give an expression on `value`, or one of {}", METHODS.join(", ")),
                };
                refuse(&format!("there is no method {}; {hint}", Quoted(name)))
            }
        }
    }
}

pub struct Cluster<'v> {
    /// The values, each with its count of rows. The most frequent is first, and is the one proposed.
    pub members: Vec<(&'v str, u64)>,
    /// Why only a person should merge this cluster.
    pub doubt: Option<Doubt>,
}

impl Cluster<'_> {
    pub fn rows(&self) -> u64 {
        self.members.iter().map(|member| member.1).sum()
    }
}

/// The places of a cluster's values among all the distinct ones.
struct Group {
    places: Vec<u32>,
    has_empty_key: bool,
}

/// Finds the clusters, the largest first. `values` must have been counted as text. The search is cancelled once
/// `should_continue` says false.
pub fn find<'v>(
    values: &'v Values,
    method: &Method,
    threads: usize,
    should_continue: &(dyn Fn() -> bool + Sync),
) -> Result<Vec<Cluster<'v>>, Error> {
    let all = Vec::from_iter(values.iter().map(|(value, rows)| (value.as_text().unwrap_or_default(), rows)));
    let texts = Vec::from_iter(all.iter().map(|value| value.0));
    let mut groups = match method {
        Method::Key(expression) => keys::groups(&texts, expression, threads, should_continue)?,
        &Method::Neighbours(radius) => neighbours::groups(&texts, radius, threads, should_continue)?
            .into_iter()
            .map(|places| Group { places, has_empty_key: false })
            .collect(),
    };
    for group in &mut groups {
        group.places.sort_unstable();
    }
    groups.sort_unstable_by(|one, other| {
        let largest_first = other.places.len().cmp(&one.places.len());
        largest_first.then_with(|| one.places.cmp(&other.places))
    });

    let mut clusters = Vec::with_capacity(groups.len());
    for group in groups {
        let members = Vec::from_iter(group.places.iter().map(|&place| all[place as usize]));
        let doubt = if group.has_empty_key { Some(Doubt::EmptyKey) } else { Doubt::among(&members) };
        clusters.push(Cluster { members, doubt });
    }
    Ok(clusters)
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
        for cluster in clusters.iter().filter(|cluster| cluster.doubt.is_none()) {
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
