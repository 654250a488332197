//! The client against servers that are slow, cut off, rate-limiting, endless or answering nonsense.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use grel_net::{Answer, Client, FailureKind, Limits, Settings};
use serde_json::{Value, json};

use super::{says, wait_for};
use crate::server::{Request, Response, Server};
use crate::support::{Scratch, repository};

pub(super) fn settings() -> Settings {
    let limits = Limits { bytes: 100_000, back_off: Duration::from_millis(1), ..Limits::default() };
    Settings { allowed_hosts: vec!["127.0.0.1".into()], limits, ..Settings::default() }
}

pub(super) fn get(settings: Settings, server: &Server) -> Answer {
    Client::new(settings).fetch(&[(&server.url("/"), "")], &[], Duration::ZERO).remove(0)
}

pub(super) fn reconcile(
    client: &Client,
    server: &Server,
    numbers: std::ops::Range<usize>,
    size: Option<usize>,
) -> Vec<Answer> {
    let queries: Vec<_> =
        numbers.map(|number| json!({"query": format!("{number} &=+é")}).to_string()).collect();
    client.reconcile(&server.url("/recon"), &queries.iter().map(String::as_str).collect::<Vec<_>>(), size)
}

/// Gives each query one candidate, whose id is the query.
pub(super) fn mirror(request: &Request) -> Response {
    let Some(Value::Object(queries)) = request.field("queries") else { return Response::new(500, "") };
    Response::json(
        &queries.iter().map(|(key, one)| (key, json!({"result": [{"id": one["query"]}]}))).collect(),
    )
}

pub(super) fn batch_sizes(server: &Server) -> Vec<usize> {
    let batches = server.requests().into_iter().filter_map(|request| request.field("queries"));
    let mut sizes: Vec<_> = batches.map(|queries| queries.as_object().unwrap().len()).collect();
    sizes.sort_unstable();
    sizes
}

pub(super) fn sample() -> PathBuf {
    repository().join("tests/data/cache-1.sqlite")
}

#[test]
fn threads_with_overlapping_queries_ask_each_once_and_three_requests_are_in_flight() {
    let counts = Arc::new([0, 0].map(AtomicUsize::new));
    let shared = Arc::clone(&counts);
    let server = Server::new(move |request| {
        let [now, most] = &*shared;
        most.fetch_max(now.fetch_add(1, SeqCst) + 1, SeqCst);
        wait_for(|| request.method == "GET" || most.load(SeqCst) >= 3);
        now.fetch_sub(1, SeqCst);
        mirror(request)
    });
    let client = Client::new(settings());
    std::thread::scope(|scope| {
        for start in [0, 50, 100, 150] {
            let client = &client;
            let server = &server;
            scope.spawn(move || {
                for (number, answer) in (start..).zip(reconcile(client, server, start..start + 150, None)) {
                    assert_eq!(*answer.unwrap(), format!(r#"[{{"id":"{number} &=+é"}}]"#));
                }
            });
        }
    });
    assert_eq!((batch_sizes(&server), server.requests().len()), (vec![10; 30], 31));
    assert_eq!((counts[1].load(SeqCst), client.progress().done), (3, 300));
}

#[test]
fn a_batch_is_no_larger_than_the_recipe_or_the_manifest_allows() {
    for (manifest, recipe, sizes) in [
        (r#"{"batchSize": 7}"#, Some(3), &[3, 3, 3, 3][..]),
        (r#"{"batchSize": 7}"#, Some(50), &[5, 7]),
        (r#"{"batchSize": 50}"#, None, &[12]),
        (r#"{"batchSize": 0}"#, Some(4), &[4, 4, 4]),
        ("<html>", Some(0), &[2, 10]),
    ] {
        let server =
            Server::new(
                move |one| if one.method == "GET" { Response::new(200, manifest) } else { mirror(one) },
            );
        assert!(reconcile(&Client::new(settings()), &server, 0..12, recipe).iter().all(Result::is_ok));
        assert_eq!(batch_sizes(&server), sizes);
    }
}

#[test]
fn a_batch_that_is_too_large_is_split_and_later_ones_are_smaller() {
    let server = Server::new(|request| match request.field("queries") {
        Some(queries) if queries.get("q5").is_some() => Response::new(413, ""),
        _ => mirror(request),
    });
    let client = Client::new(settings());
    assert!(
        [0..10, 10..20]
            .into_iter()
            .flat_map(|some| reconcile(&client, &server, some, None))
            .all(|one| one.is_ok())
    );
    assert_eq!(batch_sizes(&server), [5, 5, 5, 5, 10]);
    let server = Server::new(|_| Response::new(413, ""));
    assert_eq!(
        reconcile(&client, &server, 0..3, None)[2].clone().unwrap_err().kind,
        FailureKind::Status(413)
    );
}

#[test]
fn a_service_that_redirects_still_gets_the_queries() {
    let server = Server::new(|one| {
        if one.path == "/new" { mirror(one) } else { Response::new(301, "").with("Location", "/new") }
    });
    assert_eq!(
        reconcile(&Client::new(settings()), &server, 0..1, None)[0].as_deref(),
        Ok(r#"[{"id":"0 &=+é"}]"#)
    );
}

#[test]
fn an_extension_is_kept_by_id_and_properties() {
    let server = Server::standard();
    let client = Client::new(settings());
    let extend = |properties, ids| client.extend(&server.url("/recon"), properties, ids);
    let meta = r#"{"meta":[{"id":"P2","name":"people"}]"#;
    let wanted =
        [format!(r#"{meta},"row":{{"P2":[{{"int":709037}}]}}}}"#), format!(r#"{meta},"row":null}}"#)];
    assert_eq!(extend(r#"[{"id":"P2"}]"#, &["E1", "E\"99"]), wanted.map(|text| Ok(text.into())));
    extend(r#"[{"id":"P2"}]"#, &["E1", "E2", "E2"]);
    extend(r#"[{"id":"P1"}]"#, &["E1"]);
    let ids: Value =
        server.requests().iter().map(|request| request.field("extend").unwrap()["ids"].take()).collect();
    assert_eq!(ids, json!([["E1", "E\"99"], ["E2"], ["E1"]]));
}

#[test]
fn nonsense_is_a_failure_and_is_not_kept() {
    let deep = format!(r#"{{"q0": {{"result": {}{}}}}}"#, "[".repeat(20_000), "]".repeat(20_000));
    for body in [
        "",
        "<html>Log in</html>",
        "[]",
        "null",
        "{}",
        r#"{"q0": []}"#,
        r#"{"q0": {"error": "no"}, "meta": []}"#,
        r#"{"q0": {"result": null}, "rows": {}}"#,
        r#"{"q0": {"result": [1]}, "meta": [], "rows": {"E1": 1}}"#,
        r#"{"q0": {"result": [{}]}, "meta": [], "rows": {"E1": {"P1": [1]}}}"#,
        r#"{"q0": {"result": []}"#,
        &deep,
    ]
    .map(str::to_owned)
    {
        let scratch = Scratch::new();
        let sent = body.clone();
        let server = Server::new(move |_| Response::new(200, sent.clone()));
        for (offline, kind) in [(false, FailureKind::Failed), (true, FailureKind::NotCached)] {
            let client = Client::new(Settings { cache: Some(scratch.path("c")), offline, ..settings() });
            for answer in
                [reconcile(&client, &server, 0..1, None), client.extend(&server.url("/"), "[]", &["E1"])]
                    .concat()
            {
                assert_eq!(answer.unwrap_err().kind, kind, "{body}");
            }
        }
    }
}

#[test]
fn passing_faults_are_tried_again_and_lasting_ones_are_not() {
    type Fault = fn() -> Response;
    let faults: [(Fault, &str, usize); 10] = [
        (|| Response::new(503, ""), "status 503", 4),
        (|| Response::new(429, ""), "status 429", 8),
        (|| Response::new(404, ""), "status 404", 1),
        (|| Response::new(429, "").with("Retry-After", "86400"), "a wait of 86400 seconds", 1),
        (|| Response::new(503, "").with("Retry-After", "Fri, 01 Jan 2500 00:00:00 GMT"), "a wait of", 1),
        (|| Response::new(302, "").with("Location", "/"), "more than 20 times", 21),
        (|| Response::new(302, "").with("Location", "file:///t.csv"), "not an http or https", 1),
        (
            || Response::Raw(|to| to.write_all(b"HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nhalf")),
            "cut off",
            4,
        ),
        (
            || {
                Response::Raw(|to| {
                    to.write_all(b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n4\r\nhalf\r\n")
                })
            },
            "cut off",
            4,
        ),
        (|| Response::Raw(|to| to.write_all(b"good morning\r\n\r\n")), "failed", 1),
    ];
    for (fault, cause, tries) in faults {
        let server = Server::new(move |_| fault());
        says(&get(settings(), &server).unwrap_err().to_string(), &[cause]);
        assert_eq!(server.requests().len(), tries, "{cause}");
        let mending =
            Server::new(move |request| if request.number == 0 { fault() } else { Response::new(200, "ok") });
        assert_eq!(get(settings(), &mending).is_ok(), tries > 1, "{cause}");
    }
}

#[test]
fn retry_after_is_waited_for() {
    let server = Server::new(|request| {
        Response::new(if request.number == 0 { 429 } else { 200 }, "").with("Retry-After", "1")
    });
    get(settings(), &server).unwrap();
    assert!(server.requests()[1].time - server.requests()[0].time >= Duration::from_secs(1));
}

#[test]
fn a_response_is_bounded_in_time() {
    let limits =
        Limits { silence: Duration::from_millis(300), time: Duration::from_secs(1), ..settings().limits };
    let silent = Server::new(|_| Response::Raw(|stream| io::copy(stream, &mut io::sink()).map(drop)));
    let dripping = Server::new(|_| {
        Response::Raw(|stream| {
            stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
            loop {
                stream.write_all(b"x")?;
                std::thread::sleep(Duration::from_millis(5));
            }
        })
    });
    for server in [silent, dripping] {
        says(&get(Settings { limits, ..settings() }, &server).unwrap_err().to_string(), &["timed out"]);
    }
}

#[test]
fn a_response_is_bounded_in_size_even_if_it_is_packed() {
    let packed = |length, kept| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
        encoder.write_all(&vec![b'x'; length]).unwrap();
        let mut bytes = encoder.finish().unwrap();
        bytes.truncate(kept);
        Server::new(move |_| Response::new(200, bytes.clone()).with("Content-Encoding", "gzip"))
    };
    let endless = Server::new(|_| {
        Response::Raw(|stream| {
            stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
            io::copy(&mut io::repeat(b'x'), stream).map(drop)
        })
    });
    assert_eq!(get(settings(), &packed(100_000, usize::MAX)).unwrap().len(), 100_000);
    assert!(get(settings(), &packed(100_000, 60)).is_err());
    for server in [endless, packed(100_001, usize::MAX)] {
        says(&get(settings(), &server).unwrap_err().to_string(), &["over the limit of 100000 bytes"]);
    }
}

#[test]
fn a_host_is_given_up_only_if_it_keeps_failing() {
    for (bad, good) in [(50, 950), (1000, 0)] {
        let server = Server::new(move |one| {
            Response::new(if one.path[1..].parse::<usize>().unwrap() < bad { 500 } else { 200 }, "")
        });
        let urls: Vec<_> = (0..1000).map(|number| server.url(&format!("/{number}"))).collect();
        let answers = Client::new(settings()).fetch(
            &urls.iter().map(|url| (url.as_str(), "")).collect::<Vec<_>>(),
            &[],
            Duration::ZERO,
        );
        assert_eq!(answers.iter().flatten().count(), good);
        if good == 0 {
            says(&answers[999].clone().unwrap_err().to_string(), &["gave up", "status 500"]);
            assert!(server.requests().len() < 210);
        }
    }
}

#[test]
fn a_page_is_read_in_its_charset() {
    for (kind, bytes, text) in [
        ("text/plain; charset=\"ISO-8859-1\"", &b"\xF1\x80"[..], "ñ\u{80}"),
        ("text/html;Charset=windows-1251", b"\xE4\xE0", "да"),
        ("text/plain; charset=utf-16", b"\xFF\xFEa\0", "a"),
        ("text/plain; charset=utf-8", b"a\xFF", "a\u{FFFD}"),
        ("text/html", "ñ".as_bytes(), "ñ"),
        ("text/html; charset=unheard-of", b"\xF1", "ñ"),
        ("text/html", b"<meta charset=windows-1251>\xE4\xE0", "<meta charset=windows-1251>да"),
        (
            "text/xml",
            b"<?xml version='1.0' encoding='KOI8-R'?>\xC4\xC1",
            "<?xml version='1.0' encoding='KOI8-R'?>да",
        ),
        (
            "text/html; charset=koi8-r",
            b"<meta charset=windows-1251>\xC4\xC1",
            "<meta charset=windows-1251>да",
        ),
        ("text/html", "<meta charset=windows-1251>да".as_bytes(), "<meta charset=windows-1251>да"),
        ("text/html", b"<meta charset=utf-16>\xF1", "<meta charset=utf-16>ñ"),
        ("text/html", b"\xFF\xFEa\0", "a"),
        ("application/json", b"[\"\xC5\x81\xA0 \xA0\"]", "[\"Ł\u{FFFD} \u{FFFD}\"]"),
        ("application/ld+json", b"[\"M\xE1laga\"]", "[\"Málaga\"]"),
        ("text/plain", b"\xC5\x81\xC3\xB3d \xA0", "Łód \u{FFFD}"),
    ] {
        let server = Server::new(move |_| Response::new(200, bytes).with("Content-Type", kind));
        assert_eq!(get(settings(), &server).as_deref(), Ok(text), "{kind}");
    }
}

#[test]
fn headers_are_part_of_the_question_but_offline_no_secret_is_needed() {
    let server = Server::standard();
    let scratch = Scratch::new();
    let fetch = |offline, accept: &str, secret: &str| {
        let headers = [("Accept".into(), accept.into()), ("Authorization".into(), secret.into())];
        let client = Client::new(Settings { cache: Some(scratch.path("c")), offline, ..settings() });
        client
            .fetch(&[(&server.url("/accept/x"), "")], &headers, Duration::ZERO)
            .remove(0)
            .map_err(|failure| failure.kind)
    };
    for (accept, secret) in [("a", "1"), ("b", "1"), ("a", "2"), ("a", "1")] {
        assert_eq!(fetch(false, accept, secret), Ok(format!("{accept} x").into()));
    }
    assert_eq!(fetch(false, "a\r\nX: y", "1"), Err(FailureKind::Failed));
    assert_eq!(
        (fetch(true, "b", "3"), fetch(true, "c", "1")),
        (Ok("b x".into()), Err(FailureKind::NotCached))
    );
    assert_eq!(server.requests().len(), 3);
}

/// The sample must never be made anew: it stands for the caches that people have.
#[test]
fn a_cache_of_version_1_opens_whole() {
    let scratch = Scratch::new().with("c", std::fs::read(sample()).unwrap());
    let client =
        Client::new(Settings { cache: Some(scratch.path("c")), offline: true, ..Settings::default() });
    let [service, page, gone] =
        ["recon", "latin/x", "html/eve"].map(|path| format!("http://127.0.0.1:8765/{path}"));
    says(client.reconcile(&service, &[r#"{"query":"Oslo"}"#], None)[0].as_ref().unwrap(), &[r#""id": "E1""#]);
    says(client.extend(&service, r#"[{"id":"P1"}]"#, &["E1"])[0].as_ref().unwrap(), &["Norway"]);
    let pages =
        client.fetch(&[(&page, ""), (&gone, "")], &[("Accept".into(), "text/plain".into())], Duration::ZERO);
    assert_eq!(pages[0].as_deref(), Ok("año x"));
    assert_eq!(pages[1].clone().unwrap_err().kind, FailureKind::Status(404));
}
