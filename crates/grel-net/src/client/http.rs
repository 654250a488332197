//! One exchange with a server, within the limits, and its body as text.

use std::collections::HashMap;
use std::io::{ErrorKind, Read};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use ureq::http::{self, HeaderMap, HeaderName, HeaderValue, Response, header};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::unversioned::resolver::DefaultResolver;
use ureq::unversioned::transport::DefaultConnector;
use ureq::{Agent, Body, Error, Proxy};
use url::Url;

use super::forward::Forwarding;
use super::headers::Headers;
use super::{charset, coding, lock, proxy, reason, tls};
use crate::{Failure, FailureKind, Limits};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(20);
const OPTIONAL_REQUEST_TIMEOUT: Duration = Duration::from_secs(10);
/// How many bytes of an error page are searched for its reason.
const ERROR_PAGE_BYTES: u64 = 64 << 10;

pub(super) struct Http {
    limits: Limits,
    /// An agent for each proxy, and one for none. Each keeps its connections open.
    agents: Mutex<HashMap<Option<Proxy>, Agent>>,
}

pub(super) struct Request<'r> {
    pub(super) url: Url,
    pub(super) headers: HeaderMap,
    /// The headers of the first hop, whose secrets no message may repeat.
    pub(super) secrets: &'r Headers,
    pub(super) form: Option<&'r str>,
    /// Whether the run can do without the request, which then gets one short try.
    pub(super) is_optional: bool,
}

/// What a server that works may say.
pub(super) enum Reply {
    Body(String),
    Redirect { status: u16, location: String, cookies: Vec<String> },
    Refusal(Failure),
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    /// Another try would end the same way.
    #[error("{0}")]
    Permanent(String),
    #[error("{0}")]
    Transient(String),
    /// A service failed with this status, and may manage the same questions in smaller batches.
    #[error("{0}")]
    OfBatch(String, u16),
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
        let proxy = proxy::choose(url, |name| std::env::var(name).ok()).map_err(Fault::Permanent)?;
        let agent = lock(&self.agents).entry(proxy.clone()).or_insert_with(|| self.agent(proxy)).clone();
        let mut response = start(&agent, request).map_err(|error| self.fault(url, error))?;

        let status = response.status().as_u16();
        let location = values(&response, header::LOCATION).into_iter().next();
        match (status, location) {
            (301..=303 | 307 | 308, Some(location)) => {
                Ok(Reply::Redirect { status, location, cookies: values(&response, header::SET_COOKIE) })
            }
            (200..=203 | 205..=299, _) => {
                self.read(request, &mut response, self.limits.bytes).map(Reply::Body)
            }
            _ => self.error_status(request, response),
        }
    }

    fn error_status(&self, request: &Request<'_>, mut response: Response<Body>) -> Result<Reply, Fault> {
        let status = response.status();
        let page = self.read(request, &mut response, ERROR_PAGE_BYTES).unwrap_or_default();
        let reason = reason::of_error_page(&page, status);

        let name = status.canonical_reason().map(|name| format!(" ({name})")).unwrap_or_default();
        let mut message = format!("status {}{name} from {}", status.as_u16(), request.url);
        if let Some(reason) = &reason {
            message += &format!(", which says {}", reason::quote(reason, request.secrets));
        }
        let wait = values(&response, header::RETRY_AFTER).first().and_then(|text| retry_after(text));
        let is_throttled = wait.is_some() || reason.as_deref().is_some_and(reason::tells_of_throttling);
        match status.as_u16() {
            429 => Err(Fault::Busy(message, wait)),
            403 | 500.. if is_throttled => Err(Fault::Busy(message, wait)),
            status @ (500 | 504) if request.form.is_some() => Err(Fault::OfBatch(message, status)),
            408 | 500.. => Err(Fault::Transient(message)),
            status => Ok(Reply::Refusal(Failure::new(FailureKind::Status(status), message))),
        }
    }

    fn agent(&self, proxy: Option<Proxy>) -> Agent {
        // The machine's own authorities serve an institution's hosts, and Mozilla's a machine that has none.
        let own = rustls_native_certs::load_native_certs().certs;
        let usual = webpki_root_certs::TLS_SERVER_ROOT_CERTS;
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
                .http_status_as_error(false)
                .max_redirects(0)
                .max_idle_connections_per_host(8)
                .timeout_connect(Some(CONNECT_TIMEOUT.min(self.limits.silence)))
                .timeout_per_read(Some(self.limits.silence))
                .timeout_global(Some(self.limits.time))
                .build()
        };
        let connector = Forwarding { usual: DefaultConnector::new(), direct: config(None) };
        Agent::with_parts(config(proxy), connector, DefaultResolver::default())
    }

    /// The body as text, if it has at most so many bytes, both packed and unpacked.
    fn read(&self, request: &Request<'_>, response: &mut Response<Body>, most: u64) -> Result<String, Fault> {
        let url = &request.url;
        let mut bytes = Vec::new();
        let read = response.body_mut().as_reader().take(most + 1).read_to_end(&mut bytes);
        read.map_err(|error| self.fault(url, error.into()))?;

        let codings = values(response, header::CONTENT_ENCODING).join(",");
        let bytes = coding::unpack(bytes, &codings, most).map_err(|error| {
            let message = format!("the response of {url} {error}");
            if matches!(error, coding::Error::CutOff) {
                Fault::Transient(message)
            } else {
                Fault::Permanent(message)
            }
        })?;
        let content_type = values(response, header::CONTENT_TYPE).into_iter().next().unwrap_or_default();
        Ok(charset::decode(bytes, &content_type, request.form.is_some()))
    }

    fn fault(&self, url: &Url, error: Error) -> Fault {
        let inner = if let Error::Io(cause) = &error { cause.get_ref() } else { None };
        if let Some(cause) = inner.and_then(|cause| cause.downcast_ref::<rustls::Error>()) {
            return Fault::Permanent(format!("no secure connection to {url}: {}", tls::explain(cause)));
        }
        match error {
            Error::Timeout(ureq::Timeout::Global) => {
                Fault::Permanent(format!("{url} timed out: its response took over {:?}", self.limits.time))
            }
            Error::Timeout(_) => Fault::Transient(format!("{url} timed out")),
            Error::Io(cause) if cause.kind() == ErrorKind::UnexpectedEof => {
                Fault::Transient(format!("the response of {url} was cut off"))
            }
            Error::Io(cause) => Fault::Transient(format!("the connection to {url} failed: {cause}")),
            Error::HostNotFound | Error::ConnectionFailed | Error::ConnectProxyFailed(_) => {
                Fault::Transient(format!("cannot reach {url}: {error}"))
            }
            _ => Fault::Permanent(format!("the request to {url} failed: {error}")),
        }
    }
}

fn start(
    agent: &Agent,
    Request { url, headers, form, is_optional, .. }: &Request<'_>,
) -> Result<Response<Body>, Error> {
    let mut request = http::Request::get(url.as_str()).body(())?;
    request.headers_mut().clone_from(headers);
    request.headers_mut().insert(header::ACCEPT_ENCODING, HeaderValue::from_static(coding::ACCEPTED));
    match form {
        Some(form) => {
            let kind = HeaderValue::from_static("application/x-www-form-urlencoded; charset=UTF-8");
            request.headers_mut().insert(header::CONTENT_TYPE, kind);
            *request.method_mut() = http::Method::POST;
            agent.run(request.map(|()| *form))
        }
        None if *is_optional => {
            agent.run(agent.configure_request(request).timeout_global(Some(OPTIONAL_REQUEST_TIMEOUT)).build())
        }
        None => agent.run(request),
    }
}

/// The text of each header of that name.
fn values(response: &Response<Body>, name: HeaderName) -> Vec<String> {
    let values = response.headers().get_all(name).iter();
    values.map(|value| String::from_utf8_lossy(value.as_bytes()).into_owned()).collect()
}

/// The wait that a `Retry-After` header asks for, in seconds or as a date.
fn retry_after(text: &str) -> Option<Duration> {
    if let Ok(seconds) = text.trim().parse() {
        return Some(Duration::from_secs(seconds));
    }
    let until = httpdate::parse_http_date(text).ok()?;
    Some(until.duration_since(SystemTime::now()).unwrap_or_default())
}
