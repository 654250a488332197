//! Why a question has no answer.

use std::sync::Arc;

use grel_value::internal::Advice;

use crate::Host;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Failure {
    pub kind: FailureKind,
    pub(crate) message: Arc<str>,
    /// The scheme, host and port that a redirect led to, if the failure is that they are not allowed.
    pub(crate) redirected_to: Option<Arc<str>>,
    /// What the user could do about it.
    pub advice: Option<Arc<Advice>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailureKind {
    /// The run is offline, and the cache lacks the answer.
    NotCached,
    HostNotAllowed,
    /// The server answered with a status such as 404.
    Status(u16),
    /// A bad address, a time-out, a server that kept failing, or a response that is cut off, too large or nonsense.
    Failed,
    Cancelled,
    /// The cache could not be opened, read or written.
    Cache,
    /// The settings are wrong, or this build has no network.
    Unusable,
}

impl Failure {
    pub fn new(kind: FailureKind, message: impl Into<Arc<str>>) -> Failure {
        Failure { kind, message: message.into(), redirected_to: None, advice: None }
    }

    pub fn advise(self, advice: Advice) -> Failure {
        Failure { advice: Some(advice.into()), ..self }
    }

    pub fn advise_allowing(self, host: &Host) -> Failure {
        self.advise(Advice::new("; add ", host.remedy(), ""))
    }

    pub fn failed(message: impl Into<Arc<str>>) -> Failure {
        Failure::new(FailureKind::Failed, message)
    }
}
