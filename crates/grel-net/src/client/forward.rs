//! Plain HTTP through a proxy. ureq would ask for a tunnel, which most proxies grant only for HTTPS, so we connect
//! to the proxy ourselves and put the whole address into each request.

use base64::prelude::{BASE64_STANDARD, Engine};
use ureq::Error;
use ureq::config::Config;
use ureq::unversioned::transport::{
    Buffers, ConnectionDetails, Connector, DefaultConnector, NextTimeout, Transport,
};

#[derive(Debug)]
pub(super) struct Forwarding {
    pub(super) usual: DefaultConnector,
    /// The agent's settings without the proxy, by which that is reached.
    pub(super) direct: Config,
}

#[derive(Debug)]
struct Forwarded {
    proxy: Box<dyn Transport>,
    origin: String,
    /// A whole header line, or nothing.
    login: String,
}

impl Connector for Forwarding {
    type Out = Box<dyn Transport>;

    fn connect(&self, details: &ConnectionDetails<'_>, _: Option<()>) -> Result<Option<Self::Out>, Error> {
        let Some(proxy) = details.config.proxy() else { return self.usual.connect(details, None) };
        let Some(host) = details.uri.authority() else { return self.usual.connect(details, None) };
        if details.uri.scheme_str() != Some("http") {
            return self.usual.connect(details, None);
        }
        let to_proxy = ConnectionDetails {
            uri: proxy.uri(),
            addrs: details.resolver.resolve(proxy.uri(), &self.direct, details.timeout)?,
            config: &self.direct,
            current_time: details.current_time.clone(),
            run_connector: details.run_connector.clone(),
            register_shutdown: details.register_shutdown.clone(),
            ..*details
        };
        let mut login = String::new();
        if let Some(name) = proxy.username() {
            let credentials = format!("{name}:{}", proxy.password().unwrap_or_default());
            login = format!("Proxy-Authorization: Basic {}\r\n", BASE64_STANDARD.encode(credentials));
        }
        let origin = format!("http://{host}");
        let Some(proxy) = self.usual.connect(&to_proxy, None)? else { return Ok(None) };
        Ok(Some(Box::new(Forwarded { proxy, origin, login })))
    }
}

impl Transport for Forwarded {
    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        let output = self.proxy.buffers().output();
        // Our only bodies are forms, which have no spaces, so none is taken for the start of a request.
        let method =
            ["GET /", "POST /"].into_iter().find(|start| output[..amount].starts_with(start.as_bytes()));
        let Some(method) = method else { return self.proxy.transmit_output(amount, timeout) };
        let Some(line_end) = output[..amount].iter().position(|&byte| byte == b'\n') else {
            return self.proxy.transmit_output(amount, timeout);
        };
        let (line, rest) = output[..amount].split_at(line_end + 1);
        let (method, path) = line.split_at(method.len() - 1);
        let whole = [method, self.origin.as_bytes(), path, self.login.as_bytes(), rest].concat();
        for part in whole.chunks(output.len()) {
            self.proxy.buffers().output()[..part.len()].copy_from_slice(part);
            self.proxy.transmit_output(part.len(), timeout)?;
        }
        Ok(())
    }

    fn buffers(&mut self) -> &mut dyn Buffers {
        self.proxy.buffers()
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        self.proxy.await_input(timeout)
    }

    fn is_open(&mut self) -> bool {
        self.proxy.is_open()
    }
}
