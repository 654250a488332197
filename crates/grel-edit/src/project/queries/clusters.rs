//! The values in the chosen rows of a column that may be spellings of one.

use grel_pipeline::executors::Observer;
use grel_table::internal::parallel;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::Cell;
use crate::clusters::{self, Method};
use crate::project::Project;
use crate::{Error, facet};

const MOST_CLUSTERS: usize = 300;
/// The most that an n-gram or a radius may be.
const LARGEST_SIZE: usize = 100;

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct ClustersQuery {
    pub at: Option<usize>,
    pub column: String,
    /// One of the catalogue's methods, or an expression that gives each value's key.
    pub method: String,
    pub ngram: Option<usize>,
    pub radius: Option<usize>,
}

#[derive(Debug, Serialize, TS)]
pub struct Clusters {
    pub total: usize,
    /// The largest of them.
    pub clusters: Vec<Cluster>,
}

#[derive(Debug, Serialize, TS)]
pub struct Cluster {
    /// The most frequent is first.
    pub members: Vec<Member>,
    /// Whether its members may well be different things.
    pub is_doubtful: bool,
}

#[derive(Debug, Serialize, TS)]
pub struct Member {
    pub text: String,
    pub cell: Cell,
    pub rows: u64,
}

impl Project {
    pub fn clusters(&self, query: &ClustersQuery, observer: &dyn Observer) -> Result<Clusters, Error> {
        let (open, view) = self.seen_at(query.at, observer)?;
        let ngram = query.ngram.map(|size| size.min(LARGEST_SIZE));
        let radius = query.radius.map(|size| size.min(LARGEST_SIZE));
        let method = Method::new(&query.method, ngram, radius)?;
        let look = facet::look(Some(&query.column), "value", view.scope(None)?);
        let (values, _) = open.inspect(&[look], observer, facet::count_as_text)?;
        let threads = parallel::threads(self.options.threads);
        let found = clusters::find(&values, &method, threads, &|| observer.progress(1, 0, None))?;

        let mut clusters = Vec::new();
        for cluster in found.iter().take(MOST_CLUSTERS) {
            let mut members = Vec::new();
            for &(text, rows) in &cluster.members {
                members.push(Member { text: text.into(), cell: Cell::of(text.into()), rows });
            }
            clusters.push(Cluster { members, is_doubtful: cluster.doubt.is_some() });
        }
        Ok(Clusters { total: found.len(), clusters })
    }
}
