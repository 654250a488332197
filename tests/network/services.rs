//! Services that throttle, refuse a batch for one bad item, or write sloppy JSON.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use grel_net::{Client, FailureKind, Limits, Settings};
use serde_json::{Value, json};

use super::client::{batch_sizes, mirror, reconcile, settings};
use super::{ALLOW, apply, fetching, numbers, says, scratch};
use crate::server::{Request, Response, Server};

fn wikidata_error(status: u16, details: &str) -> Response {
    Response::new(
        status,
        json!({"status": "error", "message": "invalid query", "details": details}).to_string(),
    )
}

fn one_at_a_time() -> Settings {
    Settings { limits: Limits { requests_at_once: 1, ..settings().limits }, ..settings() }
}

fn size(request: &Request) -> usize {
    request.field("queries").map_or(0, |queries| queries.as_object().unwrap().len())
}

fn asks_for(request: &Request, number: usize) -> bool {
    request.field("queries").is_some_and(|queries| queries.to_string().contains(&format!("\"{number} ")))
}

#[test]
fn a_403_that_tells_of_throttling_is_waited_out_with_the_batch_whole() {
    let server = Server::new(|request| match request.number {
        1..=6 => wikidata_error(403, "429, message='Too Many Requests'"),
        _ => mirror(request),
    });
    assert!(reconcile(&Client::new(settings()), &server, 0..10, None).iter().all(Result::is_ok));
    assert_eq!(batch_sizes(&server), [10; 7]);
    let requests = server.requests();
    assert!(requests[7].time - requests[6].time >= settings().limits.back_off * 32);
}

#[test]
fn a_403_that_says_nothing_is_waited_out_too() {
    for refusals in [1, 5, 30] {
        let server =
            Server::new(
                move |request| {
                    if request.number <= refusals { Response::new(403, "") } else { mirror(request) }
                },
            );
        let answers = reconcile(&Client::new(one_at_a_time()), &server, 0..30, None);
        for (number, answer) in answers.into_iter().enumerate() {
            assert_eq!(*answer.unwrap(), format!(r#"[{{"id":"{number} &=+é"}}]"#));
        }
    }
}

#[test]
fn bad_queries_fail_alone_with_the_reason_that_the_service_gives() {
    for status in [200, 400, 403, 422, 500, 504] {
        let server = Server::new(move |request| {
            let has_bad = [0, 13, 14, 29].into_iter().any(|number| asks_for(request, number));
            if has_bad { wikidata_error(status, "a query is\nnot valid") } else { mirror(request) }
        });
        let client = Client::new(settings());
        let answers = reconcile(&client, &server, 0..30, None);
        let failed: Vec<usize> = (0..30).filter(|&number| answers[number].is_err()).collect();
        assert_eq!(failed, [0, 13, 14, 29], "{status}");
        says(
            &answers[13].clone().unwrap_err().to_string(),
            &["says \"invalid query: a query is not valid\""],
        );

        let before = server.requests().len();
        reconcile(&client, &server, 30..40, None);
        assert_eq!(server.requests().len(), before + 1, "a bad query does not make later batches smaller");
    }
}

#[test]
fn a_service_that_refuses_everything_soon_gets_one_request_for_each_batch() {
    let server = Server::new(|_| Response::new(403, "<html><title>Your key has run out</title>"));
    let answers = reconcile(&Client::new(one_at_a_time()), &server, 0..2000, None);
    let last = answers[1999].clone().unwrap_err();
    assert_eq!(last.kind, FailureKind::Status(403));
    says(&last.to_string(), &["Your key has run out"]);
    assert!(server.requests().len() < 700, "{}", server.requests().len());
}

#[test]
fn a_504_halves_the_batch_and_those_after_it() {
    let server = Server::new(|one| if size(one) > 10 { Response::new(504, "") } else { mirror(one) });
    assert!(reconcile(&Client::new(one_at_a_time()), &server, 0..60, Some(40)).iter().all(Result::is_ok));
    assert_eq!(batch_sizes(&server), [10, 10, 10, 10, 10, 10, 20, 20, 40]);
}

#[test]
fn the_requests_in_flight_can_be_lowered_even_for_a_host_that_others_redirect_to() {
    let counts = Arc::new([0, 0].map(AtomicUsize::new));
    let shared = Arc::clone(&counts);
    let server = Server::new(move |_| {
        let [now, most] = &*shared;
        most.fetch_max(now.fetch_add(1, SeqCst) + 1, SeqCst);
        std::thread::sleep(Duration::from_millis(10));
        now.fetch_sub(1, SeqCst);
        Response::new(200, "page")
    });
    let address = server.url("/");
    let other = Server::new(move |_| Response::new(302, "").with("Location", &address));
    let rows = (0..15).map(|row| format!("{}{row}\n{}{row}\n", server.url("/"), other.url("/")));
    let scratch = scratch(&fetching(""), &format!("a\n{}", rows.collect::<String>()));
    assert_eq!(apply(&scratch, &[&ALLOW, &["--requests-at-once", "1"]]).ok().matches(",page\n").count(), 31);
    assert_eq!(counts[1].load(SeqCst), 1);
    for count in ["0", "4"] {
        says(&apply(&scratch, &[&ALLOW, &["--requests-at-once", count]]).stderr, &["from 1 to 3"]);
    }
}

#[test]
fn a_slip_in_the_candidates_does_not_cost_the_match() {
    for (result, cell) in [
        (&br#"{"id": "E1", "name": "Oslo", "match": "true"}"#[..], "Oslo"),
        (br#"{"id": "E1", "name": "Oslo", "match": "True"}"#, "Oslo"),
        (br#"{"id": "E1", "name": "Oslo", "match": 1}"#, "Oslo"),
        (br#"{"id": "E1", "name": "Oslo", "match": "false"}"#, "0"),
        (br#"{"id": "E1", "name": "Oslo", "match": 0}"#, "0"),
        (br#"{"name": "x"}, null, 7, {"id": null}, {"id": "E1", "name": "Oslo", "match": true}"#, "Oslo"),
        (br#"{"id": "E1", "name": "NaN \\", "match": true, "score": 1}, {"id": 2, "score": NaN}"#, r"NaN \"),
        (br#"{"id": "E1", "name": "\ud83d\ude00 \ud83d", "match": true}"#, "\u{1F600} \u{FFFD}"),
        (b"{\"id\": \"E1\", \"name\": \"Os\tlo\", \"match\": true}", "Os\tlo"),
        (b"{\"id\": \"E1\", \"name\": \"\xC5\x81\xC3\xB3d\xA0\", \"match\": true}", "Łód\u{FFFD}"),
    ] {
        let server = Server::new(move |_| {
            let body = [br#"{"q0": {"result": ["#, result, b"]}}"].concat();
            Response::new(200, body).with("Content-Type", "application/json")
        });
        let step = json!({"op": "recon", "columnName": "a", "config": {"service": server.url("/"), "autoMatch": true}});
        let table = apply(&scratch(&step, &numbers(1)), &[&ALLOW, &["--strict"]]).ok();
        assert_eq!(table.replace('"', ""), format!("a\n{cell}\n"));
    }
}

/// Takes the column `a` for ids, and adds their property `p`.
fn extending(server: &Server) -> Value {
    let address = server.url("/");
    json!([
        {"op": "recon-use-values-as-identifiers", "columnName": "a", "service": address,
            "identifierSpace": "urn:e:", "schemaSpace": "urn:p:"},
        {"op": "extend-reconciled-data", "baseColumnName": "a", "endpoint": address, "columnInsertIndex": 1,
            "extension": {"properties": [{"id": "p"}]}},
    ])
}

#[test]
fn a_null_among_the_values_is_a_blank_cell() {
    for (values, rows) in [
        (json!([{"str": null}]), "0,\n"),
        (json!([{"int": null}, {"float": null}, {"int": 3}]), "0,\n,\n,3\n"),
        (json!([{"id": null, "name": null}]), "0,\n"),
        (json!([{"id": null, "str": "x"}]), "0,x\n"),
        (json!([null, {"str": "x"}, null, {}]), "0,\n,x\n"),
        (json!([{"str": "null"}]), "0,null\n"),
    ] {
        let server = Server::new(move |_| {
            Response::json(&json!({"meta": [{"id": "p"}], "rows": {"0": {"p": values}}}))
        });
        let scratch = scratch(&extending(&server), &numbers(1));
        assert_eq!(apply(&scratch, &[&ALLOW, &["--strict"]]).ok(), format!("a,p\n{rows}"));
    }
}

#[test]
fn one_bad_id_costs_only_its_own_cell() {
    let server = Server::new(|request| {
        let ids: Vec<String> =
            serde_json::from_value(request.field("extend").unwrap()["ids"].take()).unwrap();
        if ids.contains(&"n/a".to_owned()) {
            return wikidata_error(403, "n/a is not an id");
        }
        let rows: Value = ids.iter().map(|id| (id, json!({"p": [{"str": format!("of {id}")}]}))).collect();
        Response::json(&json!({"meta": [{"id": "p"}], "rows": rows}))
    });
    let run = apply(&scratch(&extending(&server), "a\nQ1\nn/a\nQ3\n"), &[&ALLOW]);
    assert_eq!(run.stdout, "a,p\nQ1,of Q1\nn/a,\nQ3,of Q3\n");
    says(&run.stderr, &["1 cell had a request that failed", "row 2", "n/a is not an id"]);
}
