//! One exchange with a server, within the limits, and its body as text.

use std::collections::HashMap;
use std::io::{ErrorKind, Read};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use encoding_rs::{Encoding, UTF_16BE, WINDOWS_1252};
use ureq::http::{self, HeaderMap, HeaderValue, Response, header};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::unversioned::resolver::DefaultResolver;
use ureq::unversioned::transport::DefaultConnector;
use ureq::{Agent, Body, Error, Proxy};
use url::Url;

use super::forward::Forwarding;
use super::{lock, proxy};
use crate::{Failure, FailureKind, Limits};

const USER_AGENT: &str = concat!("grel/", env!("CARGO_PKG_VERSION"), " (replays OpenRefine recipes)");
const CONNECTING: Duration = Duration::from_secs(20);
const OPTIONAL: Duration = Duration::from_secs(10);

pub(super) struct Http {
    limits: Limits,
    /// One for each proxy, and one for none. Each keeps its connections open.
    agents: Mutex<HashMap<Option<Proxy>, Agent>>,
}

pub(super) struct Request<'r> {
    pub(super) url: Url,
    pub(super) headers: HeaderMap,
    pub(super) form: Option<&'r str>,
    /// The run can do without it, so it gets one short try.
    pub(super) is_optional: bool,
}

/// What a server that works may say.
pub(super) enum Reply {
    Body(String),
    Redirect { status: u16, location: String },
    Refusal(Failure),
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    /// Another try would end the same way.
    #[error("{0}")]
    Lasting(String),
    #[error("{0}")]
    Passing(String),
    /// The server wants fewer requests, and may say for how long.
    #[error("{0}")]
    Busy(String, Option<Duration>),
}

impl Http {
    pub(super) fn new(limits: Limits) -> Http {
        Http { limits, agents: Mutex::default() }
    }

    pub(super) fn send(&self, request: &Request<'_>) -> Result<Reply, Fault> {
        let url = &request.url;
        let proxy = proxy::choose(url, |name| std::env::var(name).ok()).map_err(Fault::Lasting)?;
        let agent = lock(&self.agents).entry(proxy.clone()).or_insert_with(|| self.agent(proxy)).clone();
        let response = start(&agent, request).map_err(|error| self.fault(url, error))?;

        let status = response.status();
        let text_of =
            |name| response.headers().get(name).map(|value| String::from_utf8_lossy(value.as_bytes()));
        let reason = status.canonical_reason().map(|reason| format!(" ({reason})")).unwrap_or_default();
        let said = format!("status {}{reason} from {url}", status.as_u16());
        let wait = text_of(header::RETRY_AFTER).and_then(|text| retry_after(&text));
        match (status.as_u16(), text_of(header::LOCATION)) {
            (status @ (301..=303 | 307 | 308), Some(location)) => {
                Ok(Reply::Redirect { status, location: location.into_owned() })
            }
            (429, _) => Err(Fault::Busy(said, wait)),
            (500.., _) if wait.is_some() => Err(Fault::Busy(said, wait)),
            (408 | 500.., _) => Err(Fault::Passing(said)),
            (200..=203 | 205..=299, _) => self.read(url, response, request.form.is_some()).map(Reply::Body),
            (status, _) => Ok(Reply::Refusal(Failure::new(FailureKind::Status(status), said))),
        }
    }

    fn agent(&self, proxy: Option<Proxy>) -> Agent {
        // The machine's own authorities serve an institution's hosts, and Mozilla's a machine that has none.
        let (own, usual) =
            (rustls_native_certs::load_native_certs().certs, webpki_root_certs::TLS_SERVER_ROOT_CERTS);
        let roots = own.iter().chain(usual).map(|root| Certificate::from_der(root).to_owned());
        #[allow(
            deprecated,
            reason = "the other provider, which has post-quantum key exchange, is slow to build"
        )]
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::Specific(Arc::new(roots.collect())))
            .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()));
        let tls = tls.build();
        let config = |proxy| {
            Agent::config_builder()
                .proxy(proxy)
                .tls_config(tls.clone())
                .user_agent(USER_AGENT)
                .http_status_as_error(false)
                .max_redirects(0)
                .max_idle_connections_per_host(8)
                .timeout_connect(Some(CONNECTING.min(self.limits.silence)))
                .timeout_per_read(Some(self.limits.silence))
                .timeout_global(Some(self.limits.time))
                .build()
        };
        let connector = Forwarding { usual: DefaultConnector::new(), direct: config(None) };
        Agent::with_parts(config(proxy), connector, DefaultResolver::default())
    }

    fn read(&self, url: &Url, mut response: Response<Body>, is_json: bool) -> Result<String, Fault> {
        let packing = response.headers().get(header::CONTENT_ENCODING).and_then(|value| value.to_str().ok());
        if let Some(packing @ ("br" | "compress" | "deflate" | "zstd")) = packing {
            return Err(Fault::Lasting(format!("{url} is packed with {packing}, which was not asked for")));
        }
        // The limit is on what comes out of gzip.
        let (mut bytes, most) = (Vec::new(), self.limits.bytes);
        let read = response.body_mut().as_reader().take(most + 1).read_to_end(&mut bytes);
        if read.map_err(|error| self.fault(url, error.into()))? as u64 > most {
            return Err(Fault::Lasting(format!("the response of {url} is over the limit of {most} bytes")));
        }
        // A service's JSON is UTF-8 whatever its label says, as in OpenRefine.
        let is_utf8 = is_json && str::from_utf8(&bytes).is_ok();
        let kind = response.headers().get(header::CONTENT_TYPE).and_then(|kind| kind.to_str().ok());
        Ok(decode(bytes, kind.filter(|_| !is_utf8).unwrap_or_default()))
    }

    fn fault(&self, url: &Url, error: Error) -> Fault {
        let inner = if let Error::Io(cause) = &error { cause.get_ref() } else { None };
        if let Some(cause) = inner.and_then(|cause| cause.downcast_ref::<rustls::Error>()) {
            return Fault::Lasting(format!("no secure connection to {url}: {cause}"));
        }
        match error {
            Error::Timeout(ureq::Timeout::Global) => {
                Fault::Lasting(format!("{url} timed out: its response took over {:?}", self.limits.time))
            }
            Error::Timeout(_) => Fault::Passing(format!("{url} timed out")),
            Error::Io(cause) | Error::Decompress(_, cause) if cause.kind() == ErrorKind::UnexpectedEof => {
                Fault::Passing(format!("the response of {url} was cut off"))
            }
            Error::Io(cause) => Fault::Passing(format!("the connection to {url} failed: {cause}")),
            Error::HostNotFound | Error::ConnectionFailed | Error::ConnectProxyFailed(_) => {
                Fault::Passing(format!("cannot reach {url}: {error}"))
            }
            _ => Fault::Lasting(format!("the request to {url} failed: {error}")),
        }
    }
}

fn start(
    agent: &Agent,
    Request { url, headers, form, is_optional }: &Request<'_>,
) -> Result<Response<Body>, Error> {
    let mut request = http::Request::get(url.as_str()).body(())?;
    request.headers_mut().clone_from(headers);
    match form {
        Some(form) => {
            let kind = HeaderValue::from_static("application/x-www-form-urlencoded; charset=UTF-8");
            request.headers_mut().insert(header::CONTENT_TYPE, kind);
            *request.method_mut() = http::Method::POST;
            agent.run(request.map(|()| *form))
        }
        None if *is_optional => {
            agent.run(agent.configure_request(request).timeout_global(Some(OPTIONAL)).build())
        }
        None => agent.run(request),
    }
}

/// Seconds, or a date.
fn retry_after(text: &str) -> Option<Duration> {
    let until =
        || Some(httpdate::parse_http_date(text).ok()?.duration_since(SystemTime::now()).unwrap_or_default());
    text.trim().parse().ok().map(Duration::from_secs).or_else(until)
}

/// Without a known charset it is UTF-8, or if that would lose characters, Windows-1252.
fn decode(bytes: Vec<u8>, content_type: &str) -> String {
    let content_type = content_type.to_ascii_lowercase().replace(['"', '\'', ' '], "");
    let label = content_type.split(';').find_map(|part| part.strip_prefix("charset=")).unwrap_or_default();
    // Java reads these two labels otherwise than browsers do.
    match (label, Encoding::for_label_no_replacement(label.as_bytes())) {
        ("iso-8859-1" | "iso8859-1" | "iso_8859-1" | "latin1", _) => {
            bytes.into_iter().map(char::from).collect()
        }
        ("utf-16", _) => UTF_16BE.decode(&bytes).0.into_owned(),
        (_, Some(encoding)) => encoding.decode_without_bom_handling(&bytes).0.into_owned(),
        (_, None) => String::from_utf8(bytes)
            .unwrap_or_else(|error| WINDOWS_1252.decode(error.as_bytes()).0.into_owned()),
    }
}
