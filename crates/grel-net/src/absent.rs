//! The client of a build without the feature `network`.

use std::time::Duration;

use crate::{Answer, Failure, FailureKind, Progress, Settings};

/// Answers every question with the same failure.
pub struct Client(Failure);

impl Client {
    pub fn new(_: Settings) -> Client {
        let message = "the recipe needs the network, and this grel was built without the feature `network`";
        Client(Failure::new(FailureKind::Unusable, message))
    }

    pub fn open(&self) -> Result<(), Failure> {
        Err(self.0.clone())
    }

    pub fn reconcile(&self, _: &str, queries: &[&str], _: Option<usize>) -> Vec<Answer> {
        vec![Err(self.0.clone()); queries.len()]
    }

    pub fn extend(&self, _: &str, _: &str, ids: &[&str]) -> Vec<Answer> {
        vec![Err(self.0.clone()); ids.len()]
    }

    pub fn fetch(&self, urls: &[(&str, &str)], _: &[(String, String)], _: Duration) -> Vec<Answer> {
        vec![Err(self.0.clone()); urls.len()]
    }

    pub fn progress(&self) -> Progress {
        Progress::default()
    }

    pub fn cancel(&self) {}

    pub fn resume(&self) {}
}
