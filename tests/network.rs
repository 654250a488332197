//! The network, as users meet it: consent, the cache, and fetching. `client` has servers that misbehave,
//! `services` and `pages` have their habits, and `replay` has what the cache asks again.

mod client;
mod pages;
mod replay;
mod services;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use grel_pipeline::executors::{Job, Observer};
use grel_recipe::{Error, Input, Options, Output};
use serde_json::{Value, json};

use crate::server::{Response, Server};
use crate::support::{Run, Scratch};

const ALLOW: [&str; 2] = ["--allow-host", "127.0.0.1"];

/// A step that fetches `start` and then the cell of the column `a`.
fn fetching(start: &str) -> Value {
    json!({
        "op": "core/column-addition-by-fetching-urls", "baseColumnName": "a", "newColumnName": "page",
        "urlExpression": format!("grel:'{start}' + value"), "columnInsertIndex": 1, "cacheResponses": true,
    })
}

fn with(mut step: Value, key: &str, value: Value) -> Value {
    step[key] = value;
    step
}

fn scratch(recipe: &Value, table: &str) -> Scratch {
    Scratch::new().with("r.json", recipe.to_string()).with("t.csv", table)
}

fn apply(scratch: &Scratch, flags: &[&[&str]]) -> Run {
    scratch.run(&[&["apply", "r.json", "t.csv"], &flags.concat()[..]].concat(), "")
}

fn numbers(count: usize) -> String {
    (0..count).fold("a\n".into(), |table, number| format!("{table}{number}\n"))
}

/// Its pages are their own paths.
fn echo() -> Server {
    Server::new(|request| Response::new(200, request.path.clone()))
}

#[track_caller]
fn says(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "no {part:?} in:\n{text}"));
}

fn wait_for(condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(60), "it never happened");
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[test]
fn nothing_is_sent_without_consent_but_the_recipe_can_be_checked_and_explained() {
    let server = echo();
    let other = echo();
    let scratch = scratch(&fetching(&server.url("/")), "a\nx\n");
    let [flag, wrong_port] = [server.port, other.port].map(|port| format!("--allow-host=127.0.0.1:{port}"));
    let named = flag.replace('=', " ");
    for flags in [&[][..], &["--allow-host", "localhost"], &[&wrong_port]] {
        let run = apply(&scratch, &[flags]);
        assert_eq!((run.code, &*run.stdout), (Some(1), ""));
        says(&run.stderr, &["needs-consent", &named]);
    }
    for run in [scratch.run(&["check", "r.json", "--strict"], ""), apply(&scratch, &[&["--explain"]])] {
        says(&run.stderr, &[&named]);
        run.ok();
    }
    assert_eq!(apply(&scratch, &[&["--skip-unsupported"]]).ok(), "a\nx\n");
    assert!(server.requests().is_empty());
    assert_eq!(apply(&scratch, &[&[&flag]]).ok(), "a,page\nx,/x\n");
    says(&server.requests()[0].headers["user-agent"], &["grel/"]);
}

#[test]
fn the_host_is_read_from_the_constant_start_of_the_expression() {
    for (expression, need) in [
        ("('http://' + 'localhost:81') + '/' + value", "(--allow-host localhost:81)"),
        ("grel:'https://LOCALHOST:443' + value", "(--allow-host localhost)"),
        ("'http://127.0.' + value", "(--allow-host HOST)"),
        ("'http://localhost/'.replace('localhost', value)", "(--allow-host HOST)"),
        ("'ftp://localhost/' + value", "not an http or https address"),
        (
            "'https://tools.wmflabs.org/openrefine-wikidata/fr/api'",
            "/fr/api=https://wikidata-reconciliation.wmcloud.org/fr/api",
        ),
    ] {
        let scratch = scratch(&with(fetching(""), "urlExpression", expression.into()), "");
        says(&scratch.run(&["check", "r.json"], "").stderr, &[need]);
    }
}

#[test]
fn addresses_from_the_rows_are_checked_one_by_one() {
    let server = echo();
    let other = echo();
    let elsewhere = other.url("/").replace("//", "//me:hunter2@");
    let table = format!("a\n{}\n{elsewhere}\nfile:///t.csv\n{}\n", server.url("/x"), server.url("/a b"));
    let scratch = scratch(&fetching(""), &table);
    let run =
        apply(&scratch, &[&["--allow-host", &format!("127.0.0.1:{}", server.port), "--report", "report"]]);
    says(
        &run.stderr,
        &[&format!("add --allow-host 127.0.0.1:{}", other.port), "not an http or https", "escape(value"],
    );
    says(&scratch.read("report"), &["host-not-allowed", "request-failed"]);
    assert!(!run.stderr.contains("hunter2") && !scratch.read("report").contains("hunter2"));
    assert_eq!((server.requests().len(), other.requests().len()), (1, 0));
}

#[test]
fn a_service_that_has_moved_needs_consent_only_at_its_new_address() {
    let old = echo();
    let new = echo();
    let scratch = scratch(&fetching(&old.url("/?v=1&q=")), "a\nx\n");
    let moved = ["--service", &format!("{}={}", old.url("/?v=1"), new.url("/api?v=2"))];
    let host = format!("127.0.0.1:{}", new.port);
    says(
        &scratch.run(&["check", "r.json", moved[0], moved[1]], "").stderr,
        &[&format!("--allow-host {host}")],
    );
    assert_eq!(apply(&scratch, &[&moved, &["--allow-host", &host]]).ok(), "a,page\nx,/api?v=2&q=x\n");
    assert!(old.requests().is_empty());
}

#[test]
fn secrets_stay_with_their_host_and_out_of_messages_and_the_cache() {
    let other = echo();
    let away = other.url("/end").replace("//", "//you:hunter2@");
    let server = Server::new(move |request| match &*request.path {
        "/start" => Response::new(302, "").with("Location", "next"),
        "/next" => Response::new(307, "").with("Location", &away),
        _ => Response::new(404, ""),
    });
    let headers =
        [("Cookie", "hunter2"), ("X-Api-Key", "hunter2"), ("User-Agent", "mine"), ("Host", "localhost")];
    let headers = headers.map(|(name, value)| json!({"name": name, "value": value}));
    let step = fetching(&server.url("/").replace("//", "//me:hunter2@"));
    let scratch = scratch(&with(step, "httpHeadersJson", json!(headers)), "a\nstart\ngone\n");

    let refused = apply(&scratch, &[&["--allow-host", &format!("127.0.0.1:{}", server.port)]]);
    says(&refused.stderr, &[&format!("add --allow-host 127.0.0.1:{}", other.port), "redirects there"]);
    assert!(other.requests().is_empty());

    let run = apply(&scratch, &[&ALLOW, &["--cache", "c"]]);
    assert_eq!(run.stdout, "a,page\nstart,/end\ngone,\n");
    for request in server.requests() {
        assert_eq!(
            (&*request.headers["authorization"], &*request.headers["cookie"]),
            ("Basic bWU6aHVudGVyMg==", "hunter2")
        );
        assert_eq!(request.headers["host"], format!("127.0.0.1:{}", server.port));
    }
    assert_eq!(other.requests()[0].headers["user-agent"], "mine");
    let cache = String::from_utf8_lossy(&std::fs::read(scratch.path("c")).unwrap()).into_owned();
    for text in
        [format!("{:?}", other.requests()), cache, run.stderr, refused.stderr, apply(&scratch, &[]).stderr]
    {
        assert!(!["hunter2", "Basic "].iter().any(|secret| text.contains(secret)), "{text}");
    }
}

#[test]
fn a_failed_request_is_trouble_and_its_cell_is_as_on_error_says() {
    let server = Server::standard();
    for (on_error, is_error) in [("store-error", true), ("keep-original", false), ("set-to-blank", false)] {
        let look = json!({"op": "text-transform", "columnName": "page", "expression": "isError(value)"});
        let step = with(fetching(&server.url("/html/")), "onError", on_error.into());
        let scratch = scratch(&json!([step, look]), "a\neve\n");
        assert_eq!(apply(&scratch, &[&ALLOW]).ok(), format!("a,page\neve,{is_error}\n"));
        let strict = apply(&scratch, &[&ALLOW, &["--strict"]]);
        says(&strict.stderr, &["row 1, \"eve\": status 404"]);
        assert_eq!(strict.code, Some(1));
    }
}

#[test]
fn rows_share_a_request_only_if_the_step_says_so() {
    for (shares, requests) in [(true, 1), (false, 3)] {
        let server = Server::new(|request| Response::new(200, request.number.to_string()));
        let scratch =
            scratch(&with(fetching(&server.url("/")), "cacheResponses", shares.into()), "a\nx\nx\nx\n");
        let first = apply(&scratch, &[&ALLOW, &["--cache", "c"]]).ok();
        assert_eq!(apply(&scratch, &[&ALLOW, &["--cache", "c"]]).ok(), first);
        assert_eq!(apply(&scratch, &[&["--offline", "--cache", "c"]]).ok(), first);
        assert_eq!(server.requests().len(), requests);
    }
}

#[test]
fn the_delay_holds_across_threads() {
    let server = echo();
    let scratch = scratch(&with(fetching(&server.url("/")), "delay", 4.into()), &numbers(300));
    let start = Instant::now();
    apply(&scratch, &[&ALLOW, &["--threads", "4", "--strict"]]).ok();
    assert!(server.requests()[299].time - start >= Duration::from_millis(299 * 4));
}

#[test]
fn a_run_that_begins_again_after_a_long_row_asks_nothing_twice() {
    let server = echo();
    let rows = (0..2000).map(|number| format!("{},{}\n", number % 50, "x".repeat(4500)));
    let scratch =
        scratch(&fetching(&server.url("/")), &format!("a,b\n{}50,x,late\n", rows.collect::<String>()));
    apply(&scratch, &[&ALLOW, &["-o", "out.csv"]]).ok();
    assert!(scratch.read("out.csv").ends_with("50,/50,x,late\n"));
    assert_eq!(server.requests().len(), 51);
}

#[test]
fn a_killed_run_resumes_without_asking_again_and_then_repeats_offline() {
    let is_stuck = Arc::new(AtomicBool::new(true));
    let stuck = Arc::clone(&is_stuck);
    let server = Server::new(move |request| {
        wait_for(|| request.number < 30 || !stuck.load(Ordering::SeqCst));
        Response::new(if request.path == "/3" { 404 } else { 200 }, request.path.clone())
    });
    let step = with(fetching(&server.url("/")), "onError", "store-error".into());
    let scratch = scratch(&step, &numbers(60));
    let mut child =
        scratch.command(&["apply", "r.json", "t.csv", "--cache", "c", ALLOW[0], ALLOW[1]]).spawn().unwrap();
    // All three requests in flight are stuck, so the thirty before them are done.
    wait_for(|| server.requests().len() == 33);
    child.kill().unwrap();
    child.wait().unwrap();
    is_stuck.store(false, Ordering::SeqCst);

    let half = apply(&scratch, &[&["--offline", "--cache", "c", "--strict"]]);
    says(&half.stderr, &["30 cells had no answer in the cache"]);
    assert_eq!(half.code, Some(1));
    let whole = apply(&scratch, &[&ALLOW, &["--cache", "c"]]).ok();
    assert_eq!(whole.lines().filter(|line| line.contains(",/")).count(), 59);
    assert_eq!(apply(&scratch, &[&["--offline", "--cache", "c"]]).ok(), whole);
    assert_eq!(server.requests().len(), 63);
    assert!(!scratch.path("c-wal").exists());
}

#[test]
fn the_cache_is_never_another_file() {
    let server = echo();
    let scratch =
        scratch(&fetching(&server.url("/")), "a\nx\n").with("short", "x").with("notes", "x".repeat(5000));
    let mut foreign = std::fs::read(client::sample()).unwrap();
    let mut newer = foreign.clone();
    // SQLite keeps a file's own version and its application at these places.
    newer[63] = 2;
    foreign[71] = 0;
    let scratch = scratch.with("newer", newer).with("foreign", foreign);
    for (flags, cause) in [
        (&["t.csv"][..], "uses for something else"),
        (&["./r.json"], "uses for something else"),
        (&["new.csv", "-o", "./new.csv"], "uses for something else"),
        (&["new.csv", "--report", "new.csv"], "uses for something else"),
        (&["short"], "not a cache"),
        (&["notes"], "not a cache"),
        (&["foreign"], "not a cache"),
        (&["."], "not a cache"),
        (&["newer"], "a newer grel wrote it, in version 2"),
        (&["absent", "--offline"], "not there"),
        (&["no/folder"], "cannot use the cache no/folder"),
    ] {
        let before = std::fs::read(scratch.path(flags[0])).ok();
        let run = apply(&scratch, &[&ALLOW, &["--cache"], flags]);
        says(&run.stderr, &[cause]);
        assert_eq!((run.code, &*run.stdout), (Some(1), ""));
        assert_eq!(std::fs::read(scratch.path(flags[0])).ok(), before);
    }
    assert!(server.requests().is_empty());
}

#[test]
fn an_observer_hears_of_the_requests_and_stops_a_run_that_is_waiting() {
    struct Impatient(AtomicBool);
    impl Observer for Impatient {
        fn progress(&self, _: usize, _: u64, _: Option<u64>) -> bool {
            !self.0.load(Ordering::SeqCst)
        }
        fn requests(&self, done: u64, asked: u64) {
            self.0.store((done, asked) == (1, 2), Ordering::SeqCst);
        }
    }
    let silent = || Response::Raw(|stream| std::io::copy(stream, &mut std::io::sink()).map(drop));
    for second in [silent, || Response::new(429, "").with("Retry-After", "100")] {
        let server =
            Server::new(move |request| if request.number == 0 { Response::new(200, "") } else { second() });
        let scratch = scratch(&with(fetching(&server.url("/")), "delay", 1.into()), &numbers(2));
        let steps = grel_pipeline::steps::parse(&scratch.read("r.json")).unwrap();
        let mut options = Options::default();
        options.allowed_hosts = vec![ALLOW[1].into()];
        let job = Job { steps: &steps, options: &options, observer: &Impatient(false.into()) };
        let outcome =
            job.write_table(Input::Path(scratch.path("t.csv")), Output::Path(scratch.path("out.csv")));
        assert!(matches!(outcome, Err(Error::Cancelled)), "{outcome:?}");
        assert!(server.requests().len() <= 2 && !scratch.path("out.csv").exists());
    }
}

#[test]
fn a_proxy_gets_whole_addresses_and_tunnels_but_nothing_for_loopback() {
    let proxy =
        Server::new(|request| Response::new(if request.method == "GET" { 200 } else { 403 }, "proxied"));
    let server = Server::standard();
    let table = format!("a\nhttp://service.test/x?y\nhttps://service.test/\n{}\n", server.url("/latin/x"));
    let scratch = scratch(&fetching(""), &table);
    let mut command =
        scratch.command(&["apply", "r.json", "t.csv", "--allow-host", "service.test", ALLOW[0], ALLOW[1]]);
    let address = proxy.url("").replace("//", "//me:hunter2@");
    let output = command.env("http_proxy", &address).env("HTTPS_PROXY", &address).output().unwrap();
    says(str::from_utf8(&output.stdout).unwrap(), &["?y,proxied\n", "test/,\n", "año x\n"]);
    let mut seen: Vec<_> = proxy
        .requests()
        .iter()
        .map(|one| format!("{} {} {}", one.method, one.path, one.headers["proxy-authorization"]))
        .collect();
    seen.sort();
    seen.dedup();
    assert_eq!(
        seen,
        [
            "CONNECT service.test:443 Basic bWU6aHVudGVyMg==",
            "GET http://service.test/x?y Basic bWU6aHVudGVyMg=="
        ]
    );
}

/// Answers one request over TLS, with a certificate for `localhost` that is valid in those years. Gives its port and
/// the certificate.
#[allow(deprecated, reason = "it is the provider that grel has")]
fn secure_server(from: i32, until: i32) -> (u16, String) {
    use std::io::{BufRead, BufReader, Write};

    let key = rcgen::KeyPair::generate().unwrap();
    let mut wanted = rcgen::CertificateParams::new(["localhost".to_owned()]).unwrap();
    wanted.not_before = rcgen::date_time_ymd(from, 1, 1);
    wanted.not_after = rcgen::date_time_ymd(until, 1, 1);
    let certificate = wanted.self_signed(&key).unwrap();
    let key = rustls::pki_types::PrivateKeyDer::Pkcs8(key.serialize_der().into());
    let config = rustls::ServerConfig::builder_with_provider(rustls::crypto::ring::default_provider().into());
    let config = config.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
    let config = Arc::new(config.with_single_cert(vec![certificate.der().clone()], key).unwrap());
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    std::thread::spawn(move || {
        let (socket, _) = listener.accept().unwrap();
        let mut stream = rustls::StreamOwned::new(rustls::ServerConnection::new(config).unwrap(), socket);
        if BufReader::new(&mut stream).lines().map_while(Result::ok).any(|line| line.is_empty()) {
            stream.write_all(b"HTTP/1.1 200 OK\r\nContent-Length: 4\r\n\r\nsafe").unwrap();
        }
    });
    (port, certificate.pem())
}

#[test]
fn a_certificate_must_be_trusted_and_for_the_host_and_its_fault_is_said_in_plain_words() {
    for (host, roots, from, until, cause) in [
        ("localhost", "own.pem", 2000, 3000, None),
        ("localhost", "none.pem", 2000, 3000, Some("not from an authority that this computer trusts")),
        ("127.0.0.1", "own.pem", 2000, 3000, Some("its certificate is for another host name")),
        ("localhost", "own.pem", 2000, 2001, Some("its certificate has expired")),
        ("localhost", "own.pem", 2999, 3000, Some("not valid yet; check this computer's clock")),
    ] {
        let (port, certificate) = secure_server(from, until);
        let scratch =
            scratch(&fetching(&format!("https://{host}:{port}/")), "a\nx\n").with("own.pem", certificate);
        let mut command = scratch.command(&["apply", "r.json", "t.csv", "--allow-host", host]);
        let output = command.env("SSL_CERT_FILE", roots).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(stdout, if cause.is_some() { "a,page\nx,\n" } else { "a,page\nx,safe\n" }, "{stderr}");
        says(&stderr, cause.as_slice());
    }
}

#[test]
fn a_server_that_does_not_speak_https_is_named_as_such() {
    use std::io::Write;

    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("https://{}/", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        let (mut socket, _) = listener.accept().unwrap();
        socket.write_all(b"HTTP/1.1 400 Bad Request\r\n\r\n").unwrap();
        std::io::copy(&mut socket, &mut std::io::sink())
    });
    says(
        &apply(&scratch(&fetching(&address), "a\nx\n"), &[&ALLOW]).stderr,
        &["does not speak HTTPS on that port"],
    );
}
