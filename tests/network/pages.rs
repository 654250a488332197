//! Content codings, cookies, and the headers that the user adds.

use std::io::Read;
use std::time::Duration;

use flate2::Compression;
use flate2::read::{DeflateEncoder, GzEncoder, ZlibEncoder};
use grel_net::Client;
use grel_recipe::{HostHeader, Options};
use serde_json::json;

use super::client::{get, settings};
use super::{ALLOW, apply, echo, fetching, says, scratch, with};
use crate::server::{Response, Server, standard};

fn all(mut reader: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    all(GzEncoder::new(bytes, Compression::default()))
}

fn zlib(bytes: &[u8]) -> Vec<u8> {
    all(ZlibEncoder::new(bytes, Compression::default()))
}

/// Sends each of the codings in a header line of its own.
fn packed(codings: &'static [&str], body: Vec<u8>) -> Server {
    Server::new(move |_| {
        let response = Response::new(200, body.clone());
        codings.iter().fold(response, |response, coding| response.with("Content-Encoding", coding))
    })
}

#[test]
fn content_codings_are_undone_however_they_are_spelt() {
    let page = b"the page";
    for (codings, body) in [
        (&["GZIP"][..], gzip(page)),
        (&["x-gzip"], gzip(page)),
        (&["gzip"], [gzip(b"the "), gzip(b"page"), b"\r\n".to_vec()].concat()),
        (&["deflate"], zlib(page)),
        (&["Deflate"], all(DeflateEncoder::new(&page[..], Compression::default()))),
        (&["deflate, identity,gzip"], gzip(&zlib(page))),
        (&["gzip", "deflate"], zlib(&gzip(page))),
        (&["identity"], page.to_vec()),
        (&["UTF-8"], page.to_vec()),
    ] {
        let server = packed(codings, body);
        assert_eq!(get(settings(), &server).as_deref(), Ok("the page"), "{codings:?}");
        assert_eq!(server.requests()[0].headers["accept-encoding"], "gzip, deflate");
    }
}

#[test]
fn a_coding_that_cannot_be_undone_is_an_error_and_never_a_cell() {
    let page = b"a page that is long enough";
    for (codings, body, cause) in [
        (&["BR"][..], page.to_vec(), "packed with \"br\""),
        (&["unheard-of, gzip"], gzip(page), "packed with \"unheard-of\""),
        (&["gzip"], page.to_vec(), "labelled as gzip"),
        (&["gzip"], gzip(page)[..20].to_vec(), "cut off"),
        (&["deflate"], zlib(page)[..12].to_vec(), "cut off"),
        (&["deflate, gzip"], gzip(&zlib(&[0; 100_001])), "over the limit"),
    ] {
        says(&get(settings(), &packed(codings, body)).unwrap_err().to_string(), &[cause]);
    }
}

#[test]
fn cookies_last_for_one_chain_of_redirects() {
    let server = Server::new(|request| match &*request.path {
        "/start" => Response::new(302, "")
            .with("Set-Cookie", "seen=1; Path=/; HttpOnly")
            .with("Set-Cookie", "step=1")
            .with("Set-Cookie", "other=1; Path=/elsewhere")
            .with("Location", "/next"),
        "/next" => Response::new(302, "").with("Set-Cookie", "step=2").with("Location", "/end"),
        _ => Response::new(200, request.headers["cookie"].clone()),
    });
    let client = Client::new(settings());
    for (path, cookies) in [("/start", "own=1; seen=1; step=2"), ("/end", "own=1")] {
        let headers = [("Cookie".into(), "own=1".into())];
        assert_eq!(
            client.fetch(&[(&server.url(path), "")], &headers, Duration::ZERO)[0].as_deref(),
            Ok(cookies)
        );
    }
}

#[test]
fn a_contact_is_added_to_any_user_agent_and_makes_no_new_question() {
    let server = echo();
    let own = json!([{"name": "user-agent", "value": "OpenRefine 3.10"}]);
    let second =
        with(with(fetching(&server.url("/own/")), "httpHeadersJson", own), "newColumnName", "own".into());
    let scratch = scratch(&json!([fetching(&server.url("/")), second]), "a\nx\n");
    apply(&scratch, &[&ALLOW, &["--cache", "c", "--contact", "library@example.org"]]).ok();
    apply(&scratch, &[&ALLOW, &["--cache", "c"]]).ok();
    let agents: Vec<_> = server.requests().iter().map(|one| one.headers["user-agent"].clone()).collect();
    assert!(agents[0].starts_with("grel/") && agents[0].ends_with(" (library@example.org)"), "{agents:?}");
    assert_eq!(agents[1..], ["OpenRefine 3.10 (library@example.org)"]);
    says(&apply(&scratch, &[&ALLOW, &["--contact", "a\r\nX: y"]]).stderr, &["one line of ASCII"]);
}

#[test]
fn a_header_goes_to_its_host_alone_and_is_stored_nowhere() {
    let other = echo();
    let away = other.url("/end");
    let server = Server::new(move |request| match &*request.path {
        "/start" => Response::new(302, "").with("Location", "/next"),
        "/next" => Response::new(302, "").with("Location", &away),
        "/query" => Response::new(302, "").with("Location", "/refuse?key=hunter2"),
        _ => Response::new(401, r#"{"error": {"message": "hunter2 is not a key"}}"#),
    });
    let [start, query, refuse] = ["/start", "/query", "/refuse"].map(|path| server.url(path));
    let scratch = scratch(&json!([]), &format!("a\n{start}\n{query}\n{refuse}\n{}\n", other.url("/direct")));
    let header = format!("127.0.0.1:{}=X-Pass: Bearer hunter2", server.port);
    let command = ["fetch", "t.csv", "-c", "a", "--url", "value", "--into", "page", "--delay", "0"];
    let files = ["--cache", "c", "--remember-failures", "--record", "steps.json", "--report", "report"];
    let run = scratch.run(&[&command[..], &files, &ALLOW, &["--request-header", &header]].concat(), "");

    says(&run.stdout, &["/start,/end\n"]);
    says(&run.stderr, &["\"[secret] is not a key\""]);
    assert!(server.requests().iter().all(|request| request.headers["x-pass"] == "Bearer hunter2"));
    let mut options = Options::default();
    options.request_headers.push(HostHeader::new("127.0.0.1", "X-Pass", "hunter2"));
    let mut texts = vec![format!("{:?}", other.requests()), format!("{options:?}"), run.stdout, run.stderr];
    for file in ["c", "steps.json", "report"] {
        texts.push(String::from_utf8_lossy(&std::fs::read(scratch.path(file)).unwrap()).into_owned());
    }
    for text in texts {
        assert!(!text.contains("hunter2"), "{text}");
    }
}

#[test]
fn a_service_gets_its_header_with_every_request() {
    let server = Server::new(|request| match request.headers.get("x-api-key") {
        Some(key) if key == "a:b=c" => standard(request),
        _ => Response::new(401, ""),
    });
    let step = json!({"op": "recon", "columnName": "a", "config": {"service": server.url("/recon"), "autoMatch": true}});
    let run =
        apply(&scratch(&step, "a\noslo\n"), &[&ALLOW, &["--request-header", "127.0.0.1=X-Api-Key: a:b=c"]]);
    assert_eq!(run.ok(), "a\nOslo\n");
    assert!(server.requests().iter().all(|request| request.headers.contains_key("x-api-key")));
}

#[test]
fn a_header_that_cannot_be_sent_is_refused_without_showing_its_value() {
    let server = echo();
    let scratch = scratch(&fetching(&server.url("/")), "a\nx\n");
    for (header, cause) in [
        ("X-Api-Key: hunter2", "needs a host, a name and a value"),
        ("X-Api-Key: hunter2=a:b", "needs a host, a name and a value"),
        ("127.0.0.1=Key hunter2:", "a name of one word"),
        ("127.0.0.1=X-Api-Key: ", "has no value"),
        ("127.0.0.1=X-Api-Key: hunter2\r\nX: y", "a line break"),
        ("127.0.0.1=Host: hunter2", "cannot be set"),
    ] {
        let run = apply(&scratch, &[&ALLOW, &["--request-header", header]]);
        says(&run.stderr, &[cause]);
        assert!(run.code == Some(1) && !run.stderr.contains("hunter2"), "{}", run.stderr);
    }
    assert!(server.requests().is_empty());
}
