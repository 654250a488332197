//! `java.net.URL`: a lax split of an address into its parts. Nothing here touches the network.

use std::fmt;

use grel_value::internal::Arena;

use super::string::{strip_in_any_case, trim};

const SCHEMES: [&str; 8] = ["http", "https", "ftp", "file", "mailto", "jar", "jmod", "jrt"];

/// The parts of an address, with their escapes.
#[derive(Clone, Copy, Default)]
pub struct Url<'a> {
    /// In lower case.
    pub scheme: &'static str,
    /// The user, the host and the port.
    pub authority: Option<&'a str>,
    /// A name or an address.
    pub host: &'a str,
    /// `None` unless it is written.
    pub port: Option<i32>,
    /// What follows the authority.
    pub path: &'a str,
    /// What follows `?`.
    pub query: Option<&'a str>,
    /// What follows `#`.
    pub fragment: Option<&'a str>,
}

impl<'a> Url<'a> {
    /// Reads an address, which may be relative if there is a `base`. The error is a reason.
    pub fn parse(text: &'a str, base: Option<&Url<'a>>, arena: &'a Arena) -> Result<Self, &'static str> {
        let text = trim(text);
        let text = strip_in_any_case(text, "url:").unwrap_or(text);
        let (mut url, rest) = match (split_scheme(text), base) {
            (Some((scheme, rest)), Some(base))
                if scheme.eq_ignore_ascii_case(base.scheme) && base.path.starts_with('/') =>
            {
                (*base, rest)
            }
            (Some((scheme, rest)), _) => {
                let known = SCHEMES.into_iter().find(|known| known.eq_ignore_ascii_case(scheme));
                let scheme = known.ok_or("OpenRefine reads only http, https, ftp, file, jar and mailto")?;
                (Url { scheme, ..Url::default() }, rest)
            }
            (None, Some(base)) => (*base, text),
            (None, None) => return Err("it lacks a scheme such as https://"),
        };
        let (location, fragment) = cut(rest, '#');
        if !rest.is_empty() {
            url.fragment = fragment;
        }
        match url.scheme {
            "mailto" if location.trim().is_empty() => Err("it names no mailbox"),
            "mailto" => Ok(Url { scheme: "mailto", path: location, ..Url::default() }),
            "jar" if !url.path.contains("!/") && !location.contains("!/") => Err("a jar address needs `!/`"),
            _ if location.is_empty() => Ok(url),
            _ => url.read_location(location, arena).map(|()| url),
        }
    }

    fn read_location(&mut self, text: &'a str, arena: &'a Arena) -> Result<(), &'static str> {
        let (mut path, query) = cut(text, '?');
        self.query = query;
        if let Some(rest) = path.strip_prefix("//").filter(|rest| !rest.starts_with("//")) {
            let (authority, after) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
            self.read_authority(authority)?;
            path = after;
        }
        if path.starts_with('/') || self.path.is_empty() && self.authority.is_none() {
            self.path = path;
        } else if !path.is_empty() || text.starts_with('?') {
            self.path = follow(self.path, path, arena);
        }
        Ok(())
    }

    fn read_authority(&mut self, authority: &'a str) -> Result<(), &'static str> {
        let server = match cut(authority, '@') {
            (_, Some(server)) if server.contains('@') => "",
            (first, second) => second.unwrap_or(first),
        };
        let (host, port) = split_port(server);
        let port = port.map(str::parse::<i32>).transpose().ok().filter(|port| port.unwrap_or(0) >= -1);
        self.port = port.ok_or("its port is not a number")?.filter(|&port| port >= 0);
        if host.contains(|c: char| c.is_ascii_control() || " \"<>[\\]^`{|}".contains(c)) && !is_ipv6(host) {
            return Err("its host is not a valid name");
        }
        self.authority = Some(authority);
        self.host = host;
        if !authority.is_empty() {
            self.path = "";
        }
        Ok(())
    }
}

impl fmt::Display for Url<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let authority = self.authority.filter(|authority| !authority.is_empty());
        let parts = [("//", authority), ("", Some(self.path)), ("?", self.query), ("#", self.fragment)];
        write!(f, "{}:", self.scheme)?;
        parts.into_iter().try_for_each(|(mark, part)| part.map_or(Ok(()), |part| write!(f, "{mark}{part}")))
    }
}

/// The scheme, if the text starts with one, and what follows its colon.
pub fn split_scheme(text: &str) -> Option<(&str, &str)> {
    text.split_once(':').filter(|(scheme, _)| {
        scheme.starts_with(char::is_alphabetic)
            && scheme.chars().all(|c| c.is_alphanumeric() || "+-.".contains(c))
    })
}

pub(super) fn cut(text: &str, mark: char) -> (&str, Option<&str>) {
    text.split_once(mark).map_or((text, None), |(before, after)| (before, Some(after)))
}

/// Splits `host:port` or `[::1]:port`. An empty port is none.
pub(super) fn split_port(server: &str) -> (&str, Option<&str>) {
    let bracketed = if server.starts_with('[') { server.find(']').unwrap_or(0) } else { 0 };
    let (rest, port) = cut(&server[bracketed..], ':');
    (&server[..bracketed + rest.len()], port.filter(|port| !port.is_empty()))
}

pub(super) fn is_ipv6(host: &str) -> bool {
    let Some(literal) = host.strip_prefix('[').and_then(|host| host.strip_suffix(']')) else { return false };
    let (address, scope) = cut(literal, '%');
    scope != Some("") && address.parse::<std::net::Ipv6Addr>().is_ok()
}

/// The path that `relative` leads to from `base`. Java resolves `.` and `..` only if there is a base path.
fn follow<'a>(base: &str, relative: &str, arena: &'a Arena) -> &'a str {
    let Some((folder, _)) = base.rsplit_once('/') else { return arena.print(format_args!("/{relative}")) };
    let mut steps = folder.split('/').skip(1).chain(relative.split('/')).peekable();
    let mut path = arena.text_buf(base.len() + relative.len());
    let mut left_root = false;
    while let Some(step) = steps.next() {
        let is_last = steps.peek().is_none();
        match step {
            ".." if is_last && (left_root || path.is_empty()) => path.push_str("/.."),
            "." | ".." => {
                if step == ".." {
                    left_root |= path.is_empty();
                    path.truncate(path.rfind('/').unwrap_or(0));
                }
                path.push_str(if is_last { "/" } else { "" });
            }
            _ => ["/", step].into_iter().for_each(|part| path.push_str(part)),
        }
    }
    path.finish()
}
