//! One request from start to end: consent for each hop, the delay, redirects with their cookies, and further tries.

use std::time::Instant;

use url::Url;

use super::cookies::Cookies;
use super::dispatch::{Dispatcher, State};
use super::http::{Fault, Reply, Request};
use super::protocol::RequestTemplate;
use super::question::Target;
use crate::{Failure, FailureKind, Host, address};

const MOST_REDIRECTS: usize = 20;

impl Dispatcher {
    pub(super) fn permit(&self, host: &Host) -> Result<(), Failure> {
        if host.is_among(&self.settings.allowed_hosts) {
            return Ok(());
        }
        Err(Failure::new(FailureKind::HostNotAllowed, format!("{host} is not allowed")).advise_allowing(host))
    }

    /// Posts the form, or with none gets the page.
    pub(super) fn request(&self, template: &RequestTemplate, form: Option<&str>) -> Result<String, Failure> {
        self.follow(template, form, false).map_err(|failure| {
            // A server may put a key into the address that it redirects to.
            Failure { message: template.headers.hide_secrets(&failure.message).into(), ..failure }
        })
    }

    pub(super) fn manifest(&self, template: &RequestTemplate) -> Option<String> {
        self.follow(template, None, true).ok()
    }

    fn follow(
        &self,
        template: &RequestTemplate,
        mut form: Option<&str>,
        is_optional: bool,
    ) -> Result<String, Failure> {
        let mut url = template.target.url.clone();
        let mut headers = template.headers.clone();
        let mut jar = Cookies::default();
        for _ in 0..=MOST_REDIRECTS {
            let sent = headers.for_hop(self.settings.contact.as_deref(), &jar.sent_to(&url));
            let request = Request { url, headers: sent, secrets: &template.headers, form, is_optional };
            let (status, location) = match self.send_with_retries(template, &request)? {
                Reply::Body(body) => return Ok(body),
                Reply::Refusal(failure) => return Err(failure),
                Reply::Redirect { status, location, cookies } => {
                    for cookie in &cookies {
                        jar.set(&request.url, cookie);
                    }
                    (status, location)
                }
            };
            let from = &request.url;
            let next = address::parse(from.join(&location).as_ref().map_or(&location, Url::as_str))
                .map_err(|why| Failure::failed(format!("{from} redirects, but {why}")))?;
            let mut next = Target::of(next).url;
            // OpenRefine escapes the path of a redirect anew, so a server sees a plus there and not a space.
            next.set_path(&next.path().replace('+', "%2B"));
            self.permit(&Host::of_url(&next)).map_err(|failure| Failure {
                message: format!("{failure} ({from} redirects there)").into(),
                redirected_to: Some(next.origin().ascii_serialization().into()),
                ..failure
            })?;
            if !is_same_site(from, &next) {
                headers = headers.without_secrets();
            }
            // A browser would drop the form after 301 and 302 too, but a service that has moved still needs it.
            if status == 303 {
                form = None;
            }
            url = next;
        }
        Err(Failure::failed(format!("{} redirects more than {MOST_REDIRECTS} times", template.target.url)))
    }

    /// Makes one hop, in its turn, and again while that may help.
    fn send_with_retries(&self, template: &RequestTemplate, request: &Request<'_>) -> Result<Reply, Failure> {
        let host = Host::of_url(&request.url);
        let is_paced = !template.delay.is_zero();
        let mut tries = 0;
        let mut earliest = Instant::now();
        loop {
            let due = |state: &mut State| {
                let paced = if is_paced { state.paced.map(|latest| latest + template.delay) } else { None };
                let health = state.health.entry(host.clone()).or_default();
                let free = health.due()?;
                if health.in_flight >= self.settings.limits.requests_at_once {
                    return Ok(None);
                }
                Ok(paced.max(free).max(Some(earliest)))
            };
            let mut state = self.wait_until(due)?;
            if is_paced {
                state.paced = Some(Instant::now());
            }
            state.health.entry(host.clone()).or_default().in_flight += 1;
            drop(state);

            let outcome = self.http.send(request);
            tries += 1;
            let mut state = self.state();
            let health = state.health.entry(host.clone()).or_default();
            health.in_flight -= 1;
            self.notify();
            let fault = match outcome {
                Ok(reply) => {
                    health.answered();
                    return Ok(reply);
                }
                Err(fault) if request.is_optional => return Err(Failure::failed(fault.to_string())),
                Err(fault) => fault,
            };
            match (health.failed(&fault, tries, self.settings.limits.back_off), fault) {
                (Some(next_try), _) => earliest = next_try,
                (None, Fault::OfBatch(message, status)) => {
                    return Err(Failure::new(FailureKind::Status(status), message));
                }
                (None, fault) if tries > 1 => {
                    return Err(Failure::failed(format!("{fault} (tried {tries} times)")));
                }
                (None, fault) => return Err(Failure::failed(fault.to_string())),
            }
        }
    }
}

/// Whether secrets may follow: to the same host and port, or from plain HTTP to its usual secure twin.
fn is_same_site(from: &Url, to: &Url) -> bool {
    let is_upgrade = to.scheme() == "https" && from.port().is_none() && to.port().is_none();
    from.origin() == to.origin() || is_upgrade && from.host() == to.host()
}
