//! Remembering failures in the cache, and asking again for what failed or was empty.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use grel_net::{Answer, AskAgain, Client, FailureKind, Settings};
use serde_json::json;

use super::client::{reconcile, settings};
use super::{ALLOW, apply, echo, fetching, says, scratch, with};
use crate::server::{Request, Response, Server, standard};
use crate::support::{Scratch, repository};

/// A server that answers as `broken` does, until the flag is set.
fn mendable(broken: fn(&Request) -> Response, sound: fn(&Request) -> Response) -> (Server, Arc<AtomicBool>) {
    let is_mended = Arc::new(AtomicBool::new(false));
    let shared = Arc::clone(&is_mended);
    (
        Server::new(move |request| if shared.load(SeqCst) { sound(request) } else { broken(request) }),
        is_mended,
    )
}

fn paths_since(server: &Server, count: usize) -> Vec<String> {
    let mut paths: Vec<_> = server.requests()[count..].iter().map(|request| request.path.clone()).collect();
    paths.sort();
    paths
}

#[test]
fn each_kind_of_outcome_is_asked_again_only_when_the_settings_say_so() {
    let broken = |request: &Request| match &*request.path {
        "/blank" => Response::new(200, "\n"),
        "/nothing" => Response::new(200, r#"{"results": []}"#),
        "/zero" => Response::new(200, "0"),
        path => Response::new(path[1..].parse().unwrap(), ""),
    };
    let paths = ["/200", "/403", "/404", "/503", "/blank", "/nothing", "/zero"];
    let empty = ["/200", "/blank", "/nothing"];
    for (remember_failures, ask_again, asked) in [
        (false, &[][..], &["/403", "/503"][..]),
        (false, &[AskAgain::Failed], &["/403", "/404", "/503"]),
        (true, &[], &[]),
        (true, &[AskAgain::Failed], &["/403", "/404", "/503"]),
        (true, &[AskAgain::Empty], &empty),
        (true, &[AskAgain::Empty, AskAgain::Failed], &paths[..6]),
    ] {
        let (server, is_mended) = mendable(broken, |_| Response::new(200, "mended"));
        let scratch = Scratch::new();
        let urls = paths.map(|path| server.url(path));
        let run = |ask_again: &[AskAgain]| {
            let cache = Some(scratch.path("c"));
            let client =
                Client::new(Settings { cache, remember_failures, ask_again: ask_again.into(), ..settings() });
            client.fetch(&urls.each_ref().map(|url| (url.as_str(), "")), &[], Duration::ZERO)
        };
        let first = run(&[]);
        let count = server.requests().len();
        is_mended.store(true, SeqCst);
        let second = run(ask_again);
        for (place, path) in paths.iter().enumerate() {
            let wanted = if asked.contains(path) { Ok("mended".into()) } else { first[place].clone() };
            assert_eq!(second[place], wanted, "{path} {ask_again:?}");
        }
        assert_eq!(run(&[]), second);
        assert_eq!(paths_since(&server, count), asked);
    }
}

#[test]
fn a_replay_gives_the_same_cells_and_errors_until_the_failures_are_retried() {
    let broken = |request: &Request| {
        let body = String::from_utf8_lossy(&request.body);
        match &*request.path {
            "/json/Oslo" => {
                Response::Raw(|stream| std::io::Write::write_all(stream, b"good morning\r\n\r\n"))
            }
            _ if body.contains("Avila") || body.contains("E1") => Response::new(400, "not today"),
            _ => standard(request),
        }
    };
    let (server, is_mended) = mendable(broken, standard);
    let address = server.url("/recon");
    let recipe = json!([
        with(fetching(&server.url("/json/")), "onError", "store-error".into()),
        {"op": "recon", "columnName": "a", "config": {"service": address, "autoMatch": true}},
        {"op": "column-addition", "baseColumnName": "a", "newColumnName": "why",
            "expression": "cell.recon.error", "columnInsertIndex": 1},
        {"op": "extend-reconciled-data", "baseColumnName": "a", "endpoint": address, "columnInsertIndex": 1,
            "extension": {"properties": [{"id": "P1"}]}, "resultColumnNames": ["land"]},
    ]);
    let scratch = scratch(&recipe, "a\nOslo\nAvila\nOlso\n");
    let remember = ["--cache", "c", "--remember-failures"];
    let first = apply(&scratch, &[&ALLOW, &remember]);
    says(&first.stdout, &["not today", "/json/Oslo failed"]);

    is_mended.store(true, SeqCst);
    let count = server.requests().len();
    for flags in [&ALLOW[..], &["--offline"]] {
        let again = apply(&scratch, &[flags, &remember]);
        assert_eq!((&again.stdout, &again.stderr), (&first.stdout, &first.stderr));
    }
    assert_eq!(server.requests().len(), count);

    let retried = apply(&scratch, &[&ALLOW, &remember, &["--ask-again", "failed", "--strict"]]).ok();
    says(&retried, &["Oslo,Norway"]);
    // The page, the manifest, the query and the id.
    assert_eq!(paths_since(&server, count), ["/json/Oslo", "/recon", "/recon", "/recon"]);
    assert_eq!(apply(&scratch, &[&ALLOW, &remember, &["--strict"]]).ok(), retried);
    assert_eq!(server.requests().len(), count + 4);
}

#[test]
fn an_empty_result_is_asked_again_once_in_a_run() {
    let empty =
        |_: &Request| Response::json(&json!({"q0": {"result": []}, "meta": [], "rows": {"E1": {"P1": []}}}));
    let (server, is_mended) = mendable(empty, standard);
    let scratch = Scratch::new();
    let open = |ask_again| Client::new(Settings { cache: Some(scratch.path("c")), ask_again, ..settings() });
    let ask = |client: &Client| -> Vec<Answer> {
        let address = server.url("/recon");
        let found = client.reconcile(&address, &[r#"{"query":"Oslo"}"#], None);
        [found, client.extend(&address, r#"[{"id":"P1"}]"#, &["E1"])].concat()
    };
    let posts = || server.requests().iter().filter(|request| request.method == "POST").count();
    let first = ask(&open(vec![]));
    let client = open(vec![AskAgain::Empty]);
    assert_eq!([ask(&client), ask(&client)], [first.clone(), first.clone()]);
    assert_eq!(posts(), 4);

    is_mended.store(true, SeqCst);
    assert_eq!(ask(&open(vec![])), first);
    for _ in 0..2 {
        let answers = ask(&open(vec![AskAgain::Empty]));
        says(answers[0].as_ref().unwrap(), &["E1"]);
        says(answers[1].as_ref().unwrap(), &["Norway"]);
    }
    assert_eq!(posts(), 6);
}

#[test]
fn a_failure_on_asking_again_is_replayed_but_loses_no_answer() {
    let empty = |_: &Request| Response::json(&json!({"q0": {"result": []}}));
    let (server, has_changed) = mendable(empty, |_| Response::new(400, ""));
    let scratch = Scratch::new();
    let ask = |remember_failures, ask_again| {
        let settings =
            Settings { cache: Some(scratch.path("c")), remember_failures, ask_again, ..settings() };
        reconcile(&Client::new(settings), &server, 0..1, None).remove(0).map_err(|failure| failure.kind)
    };
    assert_eq!(ask(true, vec![]), Ok("[]".into()));
    has_changed.store(true, SeqCst);
    assert_eq!(ask(true, vec![AskAgain::Empty]), Err(FailureKind::Status(400)));
    assert_eq!(ask(true, vec![]), Err(FailureKind::Status(400)));
    assert_eq!(ask(false, vec![]), Ok("[]".into()));
}

#[test]
fn a_redirect_that_was_not_allowed_is_remembered_until_it_is() {
    let other = echo();
    let away = other.url("/end");
    let server = Server::new(move |_| Response::new(302, "").with("Location", &away));
    let scratch = scratch(&fetching(&server.url("/")), "a\nx\n");
    let remember = ["--cache", "c", "--remember-failures"];
    for _ in 0..2 {
        let run = apply(&scratch, &[&remember, &["--allow-host", &format!("127.0.0.1:{}", server.port)]]);
        says(&run.stderr, &["needed a host that is not allowed"]);
        assert_eq!(server.requests().len(), 1);
    }
    assert_eq!(apply(&scratch, &[&remember, &ALLOW]).ok(), "a,page\nx,/end\n");
}

#[test]
fn a_flag_about_the_cache_is_refused_where_it_would_do_nothing() {
    let server = echo();
    let scratch = scratch(&fetching(&server.url("/")), "a\nx\n");
    for (flags, cause) in [
        (&["--remember-failures"][..], "--cache"),
        (&["--ask-again", "empty"], "--cache"),
        (&["--ask-again", "empty,failed", "--cache", "c", "--offline"], "cannot be used with"),
    ] {
        says(&apply(&scratch, &[&ALLOW, flags]).stderr, &[cause]);
    }
    assert!(server.requests().is_empty());
}

#[test]
fn a_cache_of_an_earlier_release_can_remember_failures_and_keeps_its_answers() {
    let server = Server::new(|_| Response::new(400, ""));
    let scratch = Scratch::new().with("c", std::fs::read(super::client::sample()).unwrap());
    for offline in [false, true] {
        let cache = Some(scratch.path("c"));
        let client = Client::new(Settings { cache, offline, remember_failures: true, ..settings() });
        assert_eq!(
            reconcile(&client, &server, 0..1, None)[0].clone().unwrap_err().kind,
            FailureKind::Status(400)
        );
    }
    let cache = Some(scratch.path("c"));
    let client =
        Client::new(Settings { cache, offline: true, remember_failures: true, ..Settings::default() });
    let found = client.reconcile("http://127.0.0.1:8765/recon", &[r#"{"query":"Oslo"}"#], None);
    says(found[0].as_ref().unwrap(), &[r#""id": "E1""#]);
}

/// The sample must never be made anew: it stands for the caches that people have.
#[test]
fn a_cache_of_version_1_with_failures_opens_whole() {
    let sample = std::fs::read(repository().join("tests/data/cache-1-failures.sqlite")).unwrap();
    let scratch = Scratch::new().with("c", sample);
    let cache = Some(scratch.path("c"));
    let client =
        Client::new(Settings { cache, offline: true, remember_failures: true, ..Settings::default() });
    let [page, busy, moved, service] =
        ["page", "busy", "moved", "recon"].map(|path| format!("http://127.0.0.1:8765/{path}"));
    let mut answers = client.fetch(&[(&page, ""), (&busy, ""), (&moved, "")], &[], Duration::ZERO);
    answers.extend(client.reconcile(&service, &[r#"{"query":"page"}"#], None));
    says(&answers[3].clone().unwrap_err().to_string(), &["not today"]);
    let kinds: Vec<_> = answers.into_iter().map(|answer| answer.map_err(|failure| failure.kind)).collect();
    assert_eq!(
        kinds,
        [
            Ok("the page".into()),
            Err(FailureKind::Failed),
            Err(FailureKind::HostNotAllowed),
            Err(FailureKind::Status(400))
        ]
    );
}
