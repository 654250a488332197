//! Serving requests, to the one user who has the address. Each is answered on a thread of its own, which may block.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::net::{Ipv4Addr, TcpListener};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{self, Poll};

use anyhow::{Context, anyhow};
use http_body_util::BodyExt;
use hyper::body::{Body, Buf, Bytes, Frame, Incoming};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, Response};
use hyper_util::rt::TokioIo;
use tokio::runtime::{Builder, Handle};

use crate::{Workbench, routes};

const HEADERS: [(&str, &str); 5] = [
    (
        "Content-Security-Policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; \
         form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
    ),
    ("X-Content-Type-Options", "nosniff"),
    ("Cross-Origin-Resource-Policy", "same-origin"),
    // The address holds the token. With `no-referrer`, a browser would hide the page's origin from us too.
    ("Referrer-Policy", "same-origin"),
    ("Cache-Control", "no-store"),
];

pub struct Server {
    listener: TcpListener,
    gate: Gate,
}

struct Gate {
    port: u16,
    token: String,
}

impl Server {
    pub fn bind(port: u16) -> anyhow::Result<Server> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
            .with_context(|| format!("cannot listen on port {port}"))?;
        let port = listener.local_addr()?.port();
        let mut random = [0; 16];
        getrandom::fill(&mut random)
            .map_err(|cause| anyhow!("the system gives no random numbers: {cause}"))?;
        Ok(Server { listener, gate: Gate { port, token: format!("{:032x}", u128::from_ne_bytes(random)) } })
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.gate.port, self.gate.token)
    }

    pub fn serve(self, workbench: &Arc<Workbench>) -> anyhow::Result<()> {
        let gate = Arc::new(self.gate);
        self.listener.set_nonblocking(true)?;
        Builder::new_current_thread().enable_io().build()?.block_on(async {
            let listener = tokio::net::TcpListener::from_std(self.listener)?;
            loop {
                let (stream, _) = match listener.accept().await {
                    Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => continue,
                    accepted => accepted?,
                };
                // A small answer must not wait for the system to fill a packet.
                _ = stream.set_nodelay(true);
                let gate = Arc::clone(&gate);
                let workbench = Arc::clone(workbench);
                let service =
                    service_fn(move |request| respond(gate.admit(&request), request, Arc::clone(&workbench)));
                tokio::spawn(http1::Builder::new().serve_connection(TokioIo::new(stream), service));
            }
        })
    }
}

impl Gate {
    /// The path after the token, if the request has that and comes from our own page. Another site can give its own
    /// name our address, but then says that name in `Host`.
    fn admit(&self, request: &Request<Incoming>) -> Option<String> {
        let values =
            |name: &str| request.headers().get_all(name).iter().map(|value| value.to_str().unwrap_or(""));
        let host = values("host").next()?;
        let is_local = values("host").count() == 1
            && is_loopback(host)
            && values("origin").all(|origin| origin.strip_prefix("http://") == Some(host));
        let (token, path) = request.uri().path_and_query()?.as_str().strip_prefix('/')?.split_once('/')?;
        // In a time that does not tell how much of it is right.
        let difference = token.bytes().zip(self.token.bytes()).fold(0, |all, (one, other)| all | one ^ other);
        (is_local && token.len() == self.token.len() && difference == 0).then(|| path.into())
    }
}

/// Whether a `Host` header names this computer. Any port will do, since `ssh -L` may forward another port to ours.
fn is_loopback(host: &str) -> bool {
    let name = match host.rsplit_once(':') {
        Some((name, port)) if port.parse::<u16>().is_ok() => name,
        _ => host,
    };
    ["127.0.0.1", "localhost", "[::1]"].contains(&name)
}

/// `path` is that of a request which was admitted.
async fn respond(
    path: Option<String>,
    request: Request<Incoming>,
    workbench: Arc<Workbench>,
) -> anyhow::Result<Response<Download>> {
    let answer = move || match path {
        None => Answer::text(403, "text/plain", "Open the address that `grel ui` printed.\n"),
        Some(path) if request.method() == Method::POST => {
            routes::post(&path, &mut Upload { body: request.into_body(), unread: Bytes::new() }, &workbench)
        }
        Some(path) => routes::get(&path, &workbench),
    };
    let Answer { status, headers, length, body } = tokio::task::spawn_blocking(answer).await?;
    let mut response = Response::builder().status(status).header("Content-Length", length);
    for (name, value) in HEADERS {
        response = response.header(name, value);
    }
    for (name, value) in headers {
        response = response.header(name, value);
    }
    Ok(response.body(body)?)
}

pub(crate) struct Answer {
    status: u16,
    headers: Vec<(&'static str, String)>,
    length: u64,
    body: Download,
}

impl Answer {
    pub(crate) fn text(status: u16, kind: &str, text: impl Into<String>) -> Answer {
        let text = text.into();
        let headers = vec![("Content-Type", format!("{kind}; charset=utf-8"))];
        Answer { status, headers, length: text.len() as u64, body: Download(Box::new(Cursor::new(text))) }
    }

    pub(crate) fn file(file: File, disposition: String) -> io::Result<Answer> {
        let headers =
            vec![("Content-Type", "application/octet-stream".into()), ("Content-Disposition", disposition)];
        Ok(Answer { status: 200, headers, length: file.metadata()?.len(), body: Download(Box::new(file)) })
    }
}

/// Goes out a piece at a time, since an export may be larger than memory.
struct Download(Box<dyn Read + Send>);

impl Body for Download {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        _: &mut task::Context<'_>,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        let mut piece = Vec::new();
        let length = self.0.by_ref().take(1 << 18).read_to_end(&mut piece);
        Poll::Ready(length.map(|length| (length > 0).then(|| Frame::data(piece.into()))).transpose())
    }
}

/// A body that is cut short is an error.
struct Upload {
    body: Incoming,
    unread: Bytes,
}

impl Read for Upload {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.unread.is_empty() {
            let Some(frame) = Handle::current().block_on(self.body.frame()) else { break };
            self.unread = frame.map_err(io::Error::other)?.into_data().unwrap_or_default();
        }
        (&mut self.unread).reader().read(buffer)
    }
}
