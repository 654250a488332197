//! Hosts, and addresses that have moved. One parser reads both what is permitted and what is asked for, so they
//! cannot differ over case, escapes or the spelling of a number.

use std::borrow::Cow;
use std::fmt;
use std::net::Ipv6Addr;
use std::ops::Range;
use std::str::FromStr;

use grel_value::internal::Remedy;
use url::Url;

/// A host, on one port or on any.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Host {
    name: String,
    port: Option<u16>,
}

impl Host {
    /// The host and port that an address leads to.
    pub fn of(address: &str) -> Result<Host, String> {
        parse(address).map(|url| Host::of_url(&url))
    }

    pub(crate) fn of_url(url: &Url) -> Host {
        Host { name: url.host_str().unwrap_or_default().to_owned(), port: url.port_or_known_default() }
    }

    /// Whether any of the `allowed` hosts stands for this one. Each is written as `HOST` or `HOST:PORT`.
    pub fn is_among(&self, allowed: &[String]) -> bool {
        allowed.iter().any(|one| self.is_named_by(one))
    }

    /// Whether `HOST` or `HOST:PORT` stands for this host.
    pub(crate) fn is_named_by(&self, text: &str) -> bool {
        let covers = |one: Host| one.name == self.name && (one.port.is_none() || one.port == self.port);
        text.parse().is_ok_and(covers)
    }

    /// The remedy that permits the host.
    pub fn remedy(&self) -> Remedy {
        Remedy::AllowHost(Some(self.to_string()))
    }
}

impl FromStr for Host {
    type Err = String;

    fn from_str(text: &str) -> Result<Host, String> {
        if let Ok(address) = text.parse::<Ipv6Addr>() {
            return format!("[{address}]").parse();
        }
        let wrong = || match Host::of(text) {
            Ok(host) => format!("give only the host, as in {host}"),
            Err(_) => "give one host, such as example.org or localhost:8000".to_owned(),
        };
        // The colons inside the brackets of an IPv6 address start no port.
        let (name, port) = match text.rsplit_once(':') {
            Some((name, port)) if !text.ends_with(']') => (name, Some(port.parse().map_err(|_| wrong())?)),
            _ => (text, None),
        };
        if name.contains(['*', ',']) {
            return Err(wrong());
        }
        let name = url::Host::parse(name).map_err(|_| wrong())?;
        Ok(Host { name: name.to_string(), port })
    }
}

impl fmt::Display for Host {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.port {
            None | Some(80 | 443) => f.write_str(&self.name),
            Some(port) => write!(f, "{}:{port}", self.name),
        }
    }
}

pub(crate) fn parse(address: &str) -> Result<Url, String> {
    let url = Url::parse(address).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    url.ok_or_else(|| format!("{:?} is not an http or https address", without_userinfo(address)))
}

/// Where the user, host and port of an address are.
fn authority(address: &str) -> Option<Range<usize>> {
    let start = address.find("://")? + 3;
    match address[start..].find(['/', '?', '#']) {
        Some(length) => Some(start..start + length),
        None => Some(start..address.len()),
    }
}

/// Text that may be an address, without the name and password in it.
pub fn without_userinfo(text: &str) -> Cow<'_, str> {
    let Some(authority) = authority(text) else { return text.into() };
    let start = authority.start;
    match text[authority].rfind('@') {
        Some(at) => [&text[..start], &text[start + at + 1..]].concat().into(),
        None => text.into(),
    }
}

/// The address after the move with the longest start that fits. A start never ends within a host or a port.
pub fn moved<'a>(address: &'a str, moves: &[(String, String)]) -> Cow<'a, str> {
    let host_end = authority(address).map_or(0, |authority| authority.end);
    let fits = moves.iter().filter(|(old, _)| address.starts_with(old) && old.len() >= host_end);
    match fits.max_by_key(|(old, _)| old.len()) {
        Some((old, new)) => {
            let rest = &address[old.len()..];
            // A slash at the end of only one of the two must neither be doubled, nor glue the path to the host.
            match (old.ends_with('/') && !rest.is_empty(), new.ends_with('/')) {
                (true, false) if !new.contains('?') => format!("{new}/{rest}"),
                (false, true) => format!("{new}{}", rest.strip_prefix('/').unwrap_or(rest)),
                _ => format!("{new}{rest}"),
            }
            .into()
        }
        None => address.into(),
    }
}

/// Splits `OLD=NEW`, where either may have `=` in its query, even before another address.
pub fn split_move(text: &str) -> Result<(String, String), &'static str> {
    let splits = text.match_indices('=').map(|(at, _)| (&text[..at], &text[at + 1..]));
    let splits: Vec<_> = splits.filter(|(old, new)| !old.is_empty() && parse(new).is_ok()).collect();
    let ends_in_key = |old: &str| old.rfind(['?', '&']).is_some_and(|at| !old[at..].contains('='));
    let (old, new) = (splits.iter().find(|(old, _)| !ends_in_key(old)).or(splits.first()))
        .ok_or("give the old address, `=`, and the new one with its http:// or https://")?;
    Ok((old.to_string(), new.to_string()))
}

/// The remedies that together reach Wikidata's reconciliation service, if this is one of its earlier addresses.
pub fn remedies_for_wikidata(address: &str) -> Option<[Remedy; 2]> {
    let url = parse(address).ok()?;
    let path = match url.host_str()? {
        "tools.wmflabs.org" => url.path().strip_prefix("/openrefine-wikidata")?,
        "openrefine-wikidata.toolforge.org" | "wdreconcile.toolforge.org" | "wikidata.reconci.link" => {
            url.path()
        }
        _ => return None,
    };
    let language = path.strip_suffix("/api").filter(|language| !language.is_empty()).unwrap_or("/en");
    let old = &url[..url::Position::AfterPath];
    let new = "wikidata-reconciliation.wmcloud.org";
    let addresses = (without_userinfo(old).into_owned(), format!("https://{new}{language}/api"));
    Some([Remedy::MoveService(Some(addresses)), Remedy::AllowHost(Some(new.into()))])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_is_the_same_however_it_is_spelt() {
        for (allowed, address, is_allowed) in [
            ("Example.TEST", "https://example.test:8443/", true),
            ("example.test:443", "HTTPS://EXAMPLE.test", true),
            ("example.test:443", "http://example.test/", false),
            ("example.test", "http://www.example.test/", false),
            ("example.test", "http://example.test@other.test/", false),
            ("example.test", r"http://other.test\@example.test/", false),
            ("example.test", "http://me:word@example.test/", true),
            ("::1", "http://[0:0:0:0:0:0:0:1]:81/", true),
            ("[::1]:80", "http://[::1]:81/", false),
            ("bücher.test", "http://xn--bcher-kva.test/", true),
            ("localhost", "http://127.0.0.1/", false),
        ] {
            assert_eq!(
                Host::of(address).unwrap().is_among(&[allowed.into()]),
                is_allowed,
                "{allowed} {address}"
            );
        }
        for wrong in
            ["", "*", "a.test,b.test", "a.test:", "a.test:65536", "a.test/x", "me@a.test", "http://a.test"]
        {
            assert!(wrong.parse::<Host>().is_err(), "{wrong}");
        }
        assert_eq!(Host::of("http://[::1]:81").unwrap().remedy(), Remedy::AllowHost(Some("[::1]:81".into())));
        assert_eq!(
            Host::of("ftp://me:word@a.test/").unwrap_err(),
            "\"ftp://a.test/\" is not an http or https address"
        );
    }

    #[test]
    fn a_move_replaces_the_longest_start() {
        let moves = [
            "http://a.test=http://b.test/",
            "http://a.test/v1/=http://c.test",
            "http://q.test/?u=http://x&k=1=http://d.test/?k=2",
        ]
        .map(|text| split_move(text).unwrap());
        for (old, new) in [
            ("http://a.test/api", "http://b.test/api"),
            ("http://a.test/v1/api", "http://c.test/api"),
            ("http://a.test.other.test/", "http://a.test.other.test/"),
            ("http://a.test:81/", "http://a.test:81/"),
            ("http://q.test/?u=http://x&k=1", "http://d.test/?k=2"),
        ] {
            assert_eq!(moved(old, &moves), new);
        }
        assert!(split_move("http://a.test=b.test").is_err());
    }
}
