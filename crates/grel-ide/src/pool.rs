//! The salsa documents of one file. salsa never frees an input, so they are used again and again.

use foldhash::HashMap;
use grel_eval::internal::standard_catalogue;
use grel_hir::internal::{Database, Document};
use grel_pipeline::plan::Site;

pub(crate) struct Pool {
    pub(crate) db: Database,
    /// Each with its text. Those in use come first, in the order of their sites.
    documents: Vec<(String, Document)>,
}

impl Pool {
    pub(crate) fn new(db: Database) -> Pool {
        Pool { db, documents: Vec::new() }
    }

    /// A document for each site: one that has its text already if possible, wherever that has moved to.
    pub(crate) fn assign(&mut self, sites: &[Site]) -> Vec<Document> {
        let mut free: HashMap<String, Vec<Document>> = HashMap::default();
        for (text, document) in self.documents.drain(..).rev() {
            free.entry(text).or_default().push(document);
        }
        let unchanged: Vec<_> = sites.iter().map(|site| free.get_mut(&site.source)?.pop()).collect();
        let mut spare = free.into_iter().flat_map(|(text, documents)| {
            documents.into_iter().map(move |document| (text.clone(), document))
        });
        for (site, unchanged) in sites.iter().zip(unchanged) {
            let document = unchanged
                .or_else(|| Some(spare.next()?.1))
                .unwrap_or_else(|| Document::create(&self.db, &site.source, standard_catalogue(), None));
            document.edit(&mut self.db, &site.source);
            self.documents.push((site.source.clone(), document));
        }
        let assigned = self.documents.iter().map(|&(_, document)| document).collect();
        self.documents.extend(spare);
        assigned
    }

    #[cfg(test)]
    pub(crate) fn len(&self) -> usize {
        self.documents.len()
    }
}
