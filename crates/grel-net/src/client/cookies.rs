//! The cookies of one chain of redirects, by RFC 6265. They end with the chain, so no answer depends on the order of
//! the rows, and none is stored.

use std::cmp::Reverse;
use std::time::SystemTime;

use url::Url;

#[derive(Default)]
pub(super) struct Cookies(Vec<Cookie>);

struct Cookie {
    name: String,
    value: String,
    domain: String,
    includes_subdomains: bool,
    path: String,
    is_secure: bool,
    is_expired: bool,
}

impl Cookies {
    /// Takes in a `Set-Cookie` header from that address.
    pub(super) fn set(&mut self, from: &Url, header: &str) {
        let Some(new) = Cookie::parse(from, header) else { return };
        self.0.retain(|old| (&old.name, &old.domain, &old.path) != (&new.name, &new.domain, &new.path));
        if !new.is_expired {
            self.0.push(new);
        }
    }

    /// Each cookie for that address, as `name=value`.
    pub(super) fn sent_to(&self, url: &Url) -> Vec<String> {
        let mut cookies: Vec<&Cookie> = self.0.iter().filter(|cookie| cookie.is_for(url)).collect();
        cookies.sort_by_key(|cookie| Reverse(cookie.path.len()));
        cookies.iter().map(|cookie| format!("{}={}", cookie.name, cookie.value)).collect()
    }
}

impl Cookie {
    fn parse(from: &Url, header: &str) -> Option<Cookie> {
        let mut parts = header.split(';');
        let (name, value) = parts.next()?.split_once('=')?;
        let folder = from.path().rsplit_once('/').map_or("", |(folder, _)| folder);
        let mut cookie = Cookie {
            name: name.trim().to_owned(),
            value: value.trim().to_owned(),
            domain: from.host_str()?.to_owned(),
            includes_subdomains: false,
            path: if folder.is_empty() { "/" } else { folder }.to_owned(),
            is_secure: false,
            is_expired: false,
        };
        let mut max_age: Option<i64> = None;
        for part in parts {
            let (attribute, text) = part.split_once('=').unwrap_or((part, ""));
            let text = text.trim();
            match attribute.trim().to_ascii_lowercase().as_str() {
                "domain" if !text.is_empty() => {
                    cookie.domain = text.trim_start_matches('.').to_ascii_lowercase();
                    // A name such as `org` stands for every site in it.
                    cookie.includes_subdomains = cookie.domain.contains('.');
                }
                "path" if text.starts_with('/') => cookie.path = text.to_owned(),
                "secure" => cookie.is_secure = true,
                "max-age" => max_age = text.parse().ok(),
                "expires" => cookie.is_expired = is_past(text),
                _ => {}
            }
        }
        if let Some(seconds) = max_age {
            cookie.is_expired = seconds <= 0;
        }
        if cookie.name.is_empty() || !cookie.covers_host(from) {
            return None;
        }
        Some(cookie)
    }

    fn covers_host(&self, url: &Url) -> bool {
        let start = url.domain().and_then(|name| name.strip_suffix(&self.domain));
        let is_subdomain = start.is_some_and(|start| start.ends_with('.'));
        url.host_str() == Some(&self.domain) || self.includes_subdomains && is_subdomain
    }

    fn is_for(&self, url: &Url) -> bool {
        let Some(rest) = url.path().strip_prefix(&self.path) else { return false };
        let covers_path = rest.is_empty() || rest.starts_with('/') || self.path.ends_with('/');
        covers_path && self.covers_host(url) && (!self.is_secure || url.scheme() == "https")
    }
}

/// Many servers write the date with hyphens, as in `Thu, 01-Jan-1970 00:00:01 GMT`.
fn is_past(date: &str) -> bool {
    let time =
        httpdate::parse_http_date(date).or_else(|_| httpdate::parse_http_date(&date.replace('-', " ")));
    time.is_ok_and(|time| time <= SystemTime::now())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cookie_goes_only_where_its_attributes_say() {
        for (header, address, is_sent) in [
            ("a=1", "https://www.shop.test/books/2", true),
            ("a=1", "https://www.shop.test/bookshelf", false),
            ("a=1", "https://img.www.shop.test/books/2", false),
            ("a=1; Path=/", "http://www.shop.test/", true),
            ("a=1; Path=/; Secure", "http://www.shop.test/", false),
            ("a=1; path=/; DOMAIN=.Shop.test", "https://login.shop.test/", true),
            ("a=1; Path=/; Domain=shop.test", "https://workshop.test/", false),
            ("a=1; Path=/; Domain=other.test", "https://other.test/", false),
            ("a=1; Path=/; Domain=test", "https://other.test/", false),
            ("a=1; Max-Age=0", "https://www.shop.test/books", false),
            ("a=1; Expires=Thu, 01-Jan-1970 00:00:01 GMT", "https://www.shop.test/books", false),
            ("a=1; Max-Age=9; Expires=Thu, 01 Jan 1970 00:00:01 GMT", "https://www.shop.test/books", true),
        ] {
            let mut cookies = Cookies::default();
            cookies.set(&"https://www.shop.test/books/1".parse().unwrap(), header);
            assert_eq!(cookies.sent_to(&address.parse().unwrap()) == ["a=1"], is_sent, "{header} {address}");
        }
    }
}
