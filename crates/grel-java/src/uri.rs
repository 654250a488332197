//! `java.net.URI`: the strict reading of an address, by RFC 2396, with its escapes undone.

use grel_value::internal::Arena;

use super::charset::push_utf8;
use super::url::{Url, cut, is_ipv6, split_port};

/// The parts of an address.
#[derive(Default)]
pub struct Uri<'a> {
    /// In lower case.
    pub scheme: &'static str,
    /// The user, the host and the port.
    pub authority: Option<&'a str>,
    /// A name or an address.
    pub host: Option<&'a str>,
    /// `None` unless it is written.
    pub port: Option<i32>,
    /// What follows the authority.
    pub path: Option<&'a str>,
    /// What follows `?`.
    pub query: Option<&'a str>,
    /// What follows `#`.
    pub fragment: Option<&'a str>,
}

impl<'a> Uri<'a> {
    /// Java's `new URL(text).toURI()`. The error is a reason.
    pub fn parse(text: &'a str, arena: &'a Arena) -> Result<Self, &'static str> {
        let url = Url::parse(text, None, arena)?;
        let printed = arena.print(url);
        let (location, fragment) = cut(printed.get(url.scheme.len() + 1..).unwrap_or_default(), '#');
        let anything = |part| decode(part, "/?@[]", arena);
        let mut uri =
            Uri { scheme: url.scheme, fragment: fragment.map(anything).transpose()?, ..Uri::default() };
        if location.is_empty() || location == "//" && fragment.is_none() {
            return Err("nothing follows its scheme");
        }
        if !location.starts_with('/') {
            // Such as `mailto:`, which has no parts.
            return anything(location).map(|_| uri);
        }
        let (mut path, query) = cut(location, '?');
        if let Some(rest) = path.strip_prefix("//") {
            let authority;
            (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
            uri.read_authority(authority, arena)?;
        }
        uri.path = Some(decode(path, "/@", arena)?);
        uri.query = query.map(anything).transpose()?;
        Ok(uri)
    }

    /// A name that is not a proper host's, such as one with `_`, leaves host and port unknown.
    fn read_authority(&mut self, authority: &'a str, arena: &'a Arena) -> Result<(), &'static str> {
        let (user, server) = authority.split_at(authority.find('@').map_or(0, |at| at + 1));
        let (host, port) = split_port(server);
        let digits =
            |port: &str| port.parse().ok().filter(|_| port.bytes().all(|byte| byte.is_ascii_digit()));
        let port = port.map_or(Some(None), |port| digits(port).map(Some));
        if let Some(port) = port
            && (is_ipv6(host) || is_host_name(host))
        {
            self.host = Some(host);
            self.port = port;
            self.authority = Some(arena.print(format_args!("{}{server}", decode(user, "@", arena)?)));
        } else if !authority.is_empty() {
            self.authority = Some(decode(authority, "@", arena)?);
        }
        Ok(())
    }
}

fn is_host_name(host: &str) -> bool {
    let is_byte = |label: &str| !label.starts_with('+') && label.parse::<u8>().is_ok();
    let is_label = |label: &str| {
        !label.is_empty()
            && label.trim_matches('-') == label
            && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
    };
    let name = host.strip_suffix('.').unwrap_or(host);
    let ends_in_word = name.rsplit_once('.').is_none_or(|(_, last)| last.starts_with(char::is_alphabetic));
    name.split('.').all(is_label) && ends_in_word
        || host.split('.').count() == 4 && host.split('.').all(is_byte)
}

/// Checks that a part has only the usual characters and `also`, and undoes its escapes.
fn decode<'a>(part: &'a str, also: &str, arena: &'a Arena) -> Result<&'a str, &'static str> {
    let is_allowed = |c: char| match c.is_ascii() {
        true => c.is_ascii_alphanumeric() || "-_.!~*'();:&=+$,%".contains(c) || also.contains(c),
        false => !c.is_whitespace() && !c.is_control(),
    };
    if !part.chars().all(is_allowed) {
        return Err("it has a space or another character that must be escaped");
    }
    percent_decode(part, '+', arena).map_err(|_| "`%` needs two hexadecimal digits")
}

/// Undoes `%C3%A9`, and turns `+` into `plus`. The error is the text from a faulty escape on.
pub fn percent_decode<'a>(text: &'a str, plus: char, arena: &'a Arena) -> Result<&'a str, &'a str> {
    if memchr::memchr2(b'%', b'+', text.as_bytes()).is_none() {
        return Ok(text);
    }
    let mut bytes = arena.list_buf(text.len());
    let mut rest = text.bytes();
    while let Some(byte) = rest.next() {
        bytes.push(match byte {
            b'%' => {
                let from_here = &text[text.len() - rest.len() - 1..];
                let mut digit =
                    || rest.next().and_then(|digit| char::from(digit).to_digit(16)).ok_or(from_here);
                (digit()? * 16 + digit()?) as u8
            }
            b'+' => plus as u8,
            _ => byte,
        });
    }
    let mut decoded = arena.text_buf(bytes.len());
    push_utf8(&mut decoded, &bytes);
    Ok(decoded.finish())
}
