//! A question, what is secret in it, and the key under which its answer is kept.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use ring::digest::{Context, SHA256};
use ureq::http::header::HeaderValue;
use url::Url;

use super::protocol::RequestTemplate;
use crate::{Failure, address};

#[derive(Clone)]
pub(super) struct Question {
    pub(super) template: Arc<RequestTemplate>,
    /// The query or the id. A page has none.
    pub(super) text: Arc<str>,
    pub(super) key: Key,
}

/// What a question's answer is kept under. How a key is made is part of the cache's format.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Key {
    /// The hash of all that is sent, except secrets.
    pub(super) digest: [u8; 32],
    /// Tells apart the same question under other labels or secrets.
    pub(super) variant: Box<str>,
}

/// An address with nothing secret in it.
#[derive(Clone)]
pub(super) struct Target {
    pub(super) url: Url,
    /// The name and password that were in it.
    pub(super) login: Option<HeaderValue>,
}

impl Question {
    pub(super) fn new(template: &Arc<RequestTemplate>, text: &str, label: &str) -> Question {
        let mut headers: Vec<_> = template.headers.map().iter().collect();
        headers.sort_by_key(|(name, _)| name.as_str());
        let mut open = Vec::new();
        let mut secret = Vec::new();
        for (name, value) in headers {
            let parts = if value.is_sensitive() { &mut secret } else { &mut open };
            parts.extend([name.as_ref(), value.as_bytes()]);
        }
        open.extend(
            [template.task.name(), template.target.url.as_str(), template.task.detail(), text]
                .map(str::as_bytes),
        );
        // Three bytes tell two secrets apart, and are too few to find one by.
        let variant = if secret.is_empty() {
            label.to_owned()
        } else {
            let [a, b, c, ..] = digest(&secret);
            format!("{label}#{a:02x}{b:02x}{c:02x}")
        };
        let key = Key { digest: digest(&open), variant: variant.into() };
        Question { template: Arc::clone(template), text: text.into(), key }
    }
}

fn digest(parts: &[&[u8]]) -> [u8; 32] {
    let mut context = Context::new(&SHA256);
    for part in parts {
        context.update(&(part.len() as u64).to_le_bytes());
        context.update(part);
    }
    context.finish().as_ref().try_into().expect("SHA-256 gives 32 bytes")
}

impl Target {
    pub(super) fn new(address: &str, moves: &[(String, String)]) -> Result<Target, Failure> {
        address::parse(&address::moved(address, moves)).map(Target::of).map_err(Failure::failed)
    }

    pub(super) fn of(mut url: Url) -> Target {
        let userinfo = format!("{}:{}", url.username(), url.password().unwrap_or_default());
        let mut login = None;
        if userinfo != ":" {
            let credentials: Vec<u8> = percent_encoding::percent_decode_str(&userinfo).collect();
            login = format!("Basic {}", BASE64_STANDARD.encode(credentials)).parse().ok();
        }
        // These fail only for an address that cannot have a login.
        _ = url.set_username("");
        _ = url.set_password(None);
        url.set_fragment(None);
        Target { url, login }
    }
}
