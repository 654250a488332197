//! The headers of a request, and which of them are secret.

use std::sync::Arc;

use ureq::http::header::{AUTHORIZATION, COOKIE, HeaderMap, HeaderName, HeaderValue, USER_AGENT};

use super::question::Target;
use crate::{Failure, FailureKind, Host, HostHeader};

const PRODUCT: &str = concat!("grel/", env!("CARGO_PKG_VERSION"), " (replays OpenRefine recipes)");
/// These say where a request goes and how it is framed, which is for the client alone to say.
const RESERVED: [&str; 5] = ["accept-encoding", "connection", "content-length", "host", "transfer-encoding"];
/// A step's header is secret if its name has one of these.
const SECRET_WORDS: [&str; 7] = ["auth", "cookie", "key", "password", "secret", "session", "token"];
/// A shorter text turns up in a message by chance, and is no key.
const SHORTEST_SECRET: usize = 4;

/// Secrets are marked as sensitive.
#[derive(Clone, Default)]
pub(super) struct Headers(Arc<HeaderMap>);

impl Headers {
    pub(super) fn of_step(pairs: &[(String, String)]) -> Result<Headers, Failure> {
        let mut headers = HeaderMap::new();
        for (name, value) in pairs {
            let wrong = || Failure::failed(format!("the header {name:?} cannot be sent as it is written"));
            let name = HeaderName::try_from(name.trim()).map_err(|_| wrong())?;
            let mut value = HeaderValue::from_bytes(value.trim().as_bytes()).map_err(|_| wrong())?;
            value.set_sensitive(SECRET_WORDS.iter().any(|word| name.as_str().contains(word)));
            if !RESERVED.contains(&name.as_str()) {
                headers.try_append(name, value).map_err(|_| wrong())?;
            }
        }
        Ok(Headers(headers.into()))
    }

    /// Adds the login in the target's address, and the user's headers for its host, which replace the step's.
    pub(super) fn for_target(mut self, target: &Target, of_user: &[HostHeader]) -> Result<Headers, Failure> {
        if let Some(login) = &target.login {
            let headers = Arc::make_mut(&mut self.0);
            headers.entry(AUTHORIZATION).or_insert_with(|| login.clone()).set_sensitive(true);
        }
        for header in of_user {
            if Host::of_url(&target.url).is_named_by(&header.host) {
                let (name, value) = parse(header).map_err(|why| Failure::new(FailureKind::Unusable, why))?;
                Arc::make_mut(&mut self.0).insert(name, value);
            }
        }
        Ok(self)
    }

    pub(super) fn map(&self) -> &HeaderMap {
        &self.0
    }

    pub(super) fn without_secrets(&self) -> Headers {
        let open = self.0.iter().filter(|(_, value)| !value.is_sensitive());
        Headers(Arc::new(open.map(|(name, value)| (name.clone(), value.clone())).collect()))
    }

    /// All that one hop sends. The contact and the cookies are added only here, since they are no part of the
    /// question that the cache knows.
    pub(super) fn for_hop(&self, contact: Option<&str>, cookies: &[String]) -> HeaderMap {
        let mut headers = HeaderMap::clone(&self.0);
        headers.entry(USER_AGENT).or_insert(HeaderValue::from_static(PRODUCT));
        if let Some(contact) = contact {
            // RFC 9110 makes this a comment, in which brackets need a backslash.
            let contact = contact.trim().replace('\\', r"\\").replace('(', r"\(").replace(')', r"\)");
            append(&mut headers, USER_AGENT, " ", &format!("({contact})"));
        }
        for cookie in cookies {
            append(&mut headers, COOKIE, "; ", cookie);
        }
        headers
    }

    /// Text from a server, without the secrets that it may repeat, as in "the key 123abc is not valid".
    pub(super) fn hide_secrets(&self, text: &str) -> String {
        let mut text = text.to_owned();
        for value in self.0.values().filter(|value| value.is_sensitive()) {
            let whole = String::from_utf8_lossy(value.as_bytes());
            // A server may repeat only the token of `Bearer TOKEN`, or of `name=TOKEN; other=TOKEN`.
            let tokens =
                whole.split(';').filter_map(|part| part.trim_end_matches('=').rsplit([' ', '=']).next());
            for secret in [&*whole].into_iter().chain(tokens) {
                if secret.len() >= SHORTEST_SECRET {
                    let in_address: String =
                        url::form_urlencoded::byte_serialize(secret.as_bytes()).collect();
                    text = text.replace(secret, "[secret]").replace(&in_address, "[secret]");
                }
            }
        }
        text
    }
}

/// Adds text to the end of a header's value, unless it cannot stand in a header.
fn append(headers: &mut HeaderMap, name: HeaderName, separator: &str, text: &str) {
    let mut parts: Vec<&[u8]> = headers.get_all(&name).iter().map(HeaderValue::as_bytes).collect();
    parts.push(text.as_bytes());
    if let Ok(value) = HeaderValue::from_bytes(&parts.join(separator.as_bytes())) {
        headers.insert(name, value);
    }
}

pub(super) fn check_contact(contact: &str) -> Result<(), String> {
    if contact.trim().is_empty() || !contact.chars().all(|one| one == ' ' || one.is_ascii_graphic()) {
        return Err(format!("the contact {contact:?} must be one line of ASCII, such as an email address"));
    }
    Ok(())
}

pub(super) fn check_host_header(header: &HostHeader) -> Result<(), String> {
    if header.host.parse::<Host>().is_err() {
        return Err("a header must be for one host, such as example.org or localhost:8000".into());
    }
    parse(header).map(drop)
}

/// An error quotes nothing that is at fault, since the secret may have slipped into it.
fn parse(header: &HostHeader) -> Result<(HeaderName, HeaderValue), String> {
    let host = &header.host;
    let name = HeaderName::try_from(header.name.trim())
        .map_err(|_| format!("a header for {host} needs a name of one word, such as X-Api-Key"))?;
    if RESERVED.contains(&name.as_str()) {
        return Err(format!("the header {name} cannot be set, since grel sets it itself"));
    }
    if header.value.trim().is_empty() {
        return Err(format!("the header {name} for {host} has no value"));
    }
    let mut value = HeaderValue::from_bytes(header.value.trim().as_bytes())
        .map_err(|_| format!("the header {name} for {host} has a line break or a control character"))?;
    value.set_sensitive(true);
    Ok((name, value))
}
