//! The usual proxy variables. ureq's own reading of them takes one proxy for both schemes, and does not let a domain
//! in `NO_PROXY` stand for the hosts in it.

use std::net::IpAddr;

use ureq::{Proxy, ProxyProtocol};
use url::{Host, Url};

pub(super) fn choose(url: &Url, variable: impl Fn(&str) -> Option<String>) -> Result<Option<Proxy>, String> {
    let read = |prefix: &str| {
        let names = [format!("{prefix}_proxy"), format!("{}_PROXY", prefix.to_uppercase())];
        names.into_iter().find_map(|name| Some((variable(&name).filter(|value| !value.is_empty())?, name)))
    };
    let address: Option<IpAddr> = match url.host() {
        Some(Host::Ipv4(address)) => Some(address.into()),
        Some(Host::Ipv6(address)) => Some(address.to_canonical()),
        _ => None,
    };
    let exceptions = read("no").unwrap_or_default().0.to_lowercase();
    let mut exceptions = exceptions.split([',', ' ']).chain(["localhost", "127.0.0.0/8", "::1"]);
    if exceptions.any(|entry| covers(entry, url, address)) {
        return Ok(None);
    }
    let Some((value, name)) = read(url.scheme()).or_else(|| read("all")) else { return Ok(None) };
    // The value may hold a password, so it is not shown.
    let is_http = |proxy: &Proxy| matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https);
    let proxy = Proxy::new(&value).ok().filter(is_http);
    proxy.map(Some).ok_or_else(|| format!("{name} is not the address of an HTTP or HTTPS proxy"))
}

/// Whether an entry of `NO_PROXY` is about this address.
fn covers(entry: &str, url: &Url, address: Option<IpAddr>) -> bool {
    let port = format!(":{}", url.port_or_known_default().unwrap_or_default());
    let entry = entry.strip_suffix(&port).unwrap_or(entry);
    let (start, bits) = entry.split_once('/').unwrap_or((entry, "128"));
    let bits: u32 = bits.parse().unwrap_or(128);
    match (address, start.trim_matches(['[', ']']).parse()) {
        _ if entry == "*" => true,
        (Some(IpAddr::V4(ours)), Ok(IpAddr::V4(start))) => {
            (ours.to_bits() ^ start.to_bits()).leading_zeros() >= bits.min(32)
        }
        (Some(IpAddr::V6(ours)), Ok(IpAddr::V6(start))) => {
            (ours.to_bits() ^ start.to_bits()).leading_zeros() >= bits
        }
        (Some(_), _) => false,
        (None, _) => {
            let domain = entry.trim_start_matches(['*', '.']);
            let rest = url.host_str().and_then(|host| host.strip_suffix(domain));
            !domain.is_empty() && rest.is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
        }
    }
}

#[cfg(test)]
mod tests {
    fn proxy_of(url: &str, variables: &[(&str, &str)]) -> Result<Option<String>, String> {
        let variable = |name: &str| variables.iter().find(|one| one.0 == name).map(|one| one.1.to_owned());
        Ok(super::choose(&url.parse().unwrap(), variable)?.map(|proxy| proxy.host().to_owned()))
    }

    #[test]
    fn each_scheme_has_its_variable() {
        let variables =
            [("HTTPS_PROXY", "http://secure.test:1"), ("all_proxy", "any.test:1"), ("http_proxy", "")];
        assert_eq!(proxy_of("https://a.test", &variables), Ok(Some("secure.test".into())));
        assert_eq!(proxy_of("http://a.test", &variables), Ok(Some("any.test".into())));
        assert_eq!(proxy_of("http://a.test", &variables[..1]), Ok(None));
        let error = proxy_of("http://a.test", &[("ALL_PROXY", "socks5://me:secret@p.test")]).unwrap_err();
        assert_eq!(error, "ALL_PROXY is not the address of an HTTP or HTTPS proxy");
    }

    #[test]
    fn loopback_and_the_exceptions_go_direct() {
        let variables =
            [("http_proxy", "p.test"), ("NO_PROXY", "A.test, .b.test,c.test:81,192.0.2.0/25,[2001:db8::1]")];
        let is_direct = |host: &str| proxy_of(&format!("http://{host}/"), &variables).unwrap().is_none();
        for host in [
            "localhost",
            "127.0.0.2",
            "[::1]",
            "a.test",
            "x.a.test",
            "b.test",
            "c.test:81",
            "192.0.2.9",
            "[2001:db8::1]",
        ] {
            assert!(is_direct(host), "{host}");
        }
        for host in ["xa.test", "c.test", "192.0.2.200", "[2001:db8::2]", "localhost.test"] {
            assert!(!is_direct(host), "{host}");
        }
        assert_eq!(proxy_of("http://a.test", &[("http_proxy", "p.test"), ("no_proxy", "*")]), Ok(None));
    }
}
