//! What the user permits and wants of the network.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

/// How many requests a host may have in flight. Wikimedia asks its clients for no more.
pub const MOST_REQUESTS_AT_ONCE: usize = 3;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// The hosts that may be asked, each as `HOST` or `HOST:PORT`.
    pub allowed_hosts: Vec<String>,
    /// The start of an address, and what takes its place.
    pub services: Vec<(String, String)>,
    /// The file of answers. Without it, answers are kept in a temporary file.
    pub cache: Option<PathBuf>,
    pub offline: bool,
    /// Whether the cache keeps failures too, and gives them in place of asking.
    pub remember_failures: bool,
    pub ask_again: Vec<AskAgain>,
    /// How to reach the user, which is added to the `User-Agent`.
    pub contact: Option<String>,
    pub headers: Vec<HostHeader>,
    pub limits: Limits,
}

/// A kind of outcome in the cache that a run asks for again, once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AskAgain {
    /// A failure that was remembered, or a page's error status, such as 404.
    Failed,
    /// A query with no candidate, an entity with no value for any property, or a page with no content.
    Empty,
}

/// A header for the requests to one host, such as an API key. Its value is a secret, which `Debug` does not show.
#[derive(Clone, PartialEq, Eq)]
pub struct HostHeader {
    pub(crate) host: String,
    pub(crate) name: String,
    pub(crate) value: String,
}

impl HostHeader {
    /// `host` is `HOST` or `HOST:PORT`. A run that uses the network fails if the header cannot be sent.
    pub fn new(host: impl Into<String>, name: impl Into<String>, value: impl Into<String>) -> HostHeader {
        HostHeader { host: host.into(), name: name.into(), value: value.into() }
    }
}

impl fmt::Debug for HostHeader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HostHeader")
            .field("host", &self.host)
            .field("name", &self.name)
            .finish_non_exhaustive()
    }
}

/// The bounds on requests. `docs/limits.md` states the defaults.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The most bytes of a response, once it is unpacked.
    pub bytes: u64,
    /// How long a server may say nothing.
    pub silence: Duration,
    /// The longest time from the start of a request to the end of its response.
    pub time: Duration,
    /// The wait before the second try. It doubles with each further one.
    pub back_off: Duration,
    /// The most requests in flight to one host.
    pub requests_at_once: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            bytes: 32 << 20,
            silence: Duration::from_secs(60),
            time: Duration::from_secs(180),
            back_off: Duration::from_millis(250),
            requests_at_once: MOST_REQUESTS_AT_ONCE,
        }
    }
}
