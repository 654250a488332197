//! A project keeps what the network answered.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use grel_edit::project::{Command, Draft, Project, ProjectFile};
use grel_pipeline::executors::{Observer, Silent};
use grel_recipe::{Options, TroubleKind};
use grel_value::internal::Remedy;
use serde_json::{Value, json};

use super::{add, assert_shows, exported, load, open_saved, transform};
use crate::server::{Response, SITE, Server};
use crate::support::{Scratch, repository};

fn allowing_loopback() -> Options {
    let mut options = Options::default();
    options.allowed_hosts = vec!["127.0.0.1".into()];
    options
}

fn cells(table: &str) -> Vec<Vec<String>> {
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(table.as_bytes());
    reader.deserialize().map(Result::unwrap).collect()
}

fn trimmed_cells(table: &str) -> Vec<Vec<String>> {
    let mut rows = cells(table);
    for cell in rows.iter_mut().flatten() {
        *cell = cell.trim_matches(' ').to_owned();
    }
    rows
}

fn fetch(server: &Server) -> Value {
    json!({
        "op": "core/column-addition-by-fetching-urls", "baseColumnName": "a", "newColumnName": "page",
        "columnInsertIndex": 1, "urlExpression": format!("'{}' + value", server.url("/")), "delay": 0,
        "onError": "set-to-blank",
    })
}

/// It answers with the path, but for `/y` fails until it is mended.
fn faulty_server() -> (Server, Arc<AtomicBool>) {
    let is_mended = Arc::new(AtomicBool::new(false));
    let seen = Arc::clone(&is_mended);
    let server = Server::new(move |request| {
        let fails = request.path == "/y" && !seen.load(Ordering::SeqCst);
        Response::new(if fails { 404 } else { 200 }, request.path.as_str())
    });
    (server, is_mended)
}

#[test]
fn the_recorded_recipes_that_reconcile_pass_through_a_project_a_step_at_a_time() {
    let server = Server::standard();
    let cases = std::fs::read_to_string(repository().join("tests/data/services.jsonl")).unwrap();
    assert!(cases.lines().count() > 250);
    for (line, case) in cases.lines().enumerate() {
        let case: Value = serde_json::from_str(case).unwrap();
        let scratch = Scratch::new().with("t.csv", case["input"].as_str().unwrap());
        let mut options = allowing_loopback();
        options.services = vec![(SITE.into(), server.url(""))];
        let mut project =
            Project::open(&scratch.path("t.csv"), ProjectFile::default(), options, &Silent).unwrap();
        for step in case["recipe"].as_array().unwrap() {
            project.apply(load(std::slice::from_ref(step)), &Silent).unwrap();
        }
        let asked = server.requests().len();
        let export = exported(&scratch, &project);
        assert_eq!(server.requests().len(), asked, "line {}", line + 1);
        assert_shows(&project, &export);
        // OpenRefine's export drops the spaces at the ends of cells, and a project's keeps them.
        assert_eq!(trimmed_cells(&export), cells(case["expect"].as_str().unwrap()), "line {}", line + 1);
    }
}

#[test]
fn nothing_is_asked_again_after_an_edit_or_a_restart_and_no_consent_is_needed_then() {
    let (server, _) = faulty_server();
    let scratch = Scratch::new().with("t.csv", "a,b\nx,1\ny,2\n");
    let mut saved = open_saved(&scratch, "t.csv", allowing_loopback());
    saved.apply(0, load(&[transform("b", "value + '0'"), fetch(&server)]), &Silent).unwrap();
    let id = saved.project().document().steps[0].id;
    let draft = Draft::Recorded { operation: transform("b", "value + '5'") };
    saved.apply(1, Command::EditStep { id, draft }, &Silent).unwrap();
    assert_eq!(exported(&scratch, saved.project()), "a,page,b\nx,/x,15\ny,,25\n");

    let restarted = open_saved(&scratch, "t.csv", Options::default());
    assert_eq!(exported(&scratch, restarted.project()), "a,page,b\nx,/x,15\ny,,25\n");
    assert_eq!(server.requests().len(), 2);
    assert!(!scratch.read("project.json").contains("allow"));
}

#[test]
fn a_new_question_needs_consent_again() {
    let (server, _) = faulty_server();
    let scratch = Scratch::new().with("t.csv", "a\nx\n");
    open_saved(&scratch, "t.csv", allowing_loopback()).apply(0, add(fetch(&server)), &Silent).unwrap();
    let scratch = scratch.with("t.csv", "a\nx\nz\n");
    let mut project = open_saved(&scratch, "t.csv", Options::default()).project().clone();
    let remedy = project.blocked_by().unwrap().problems()[0].diagnostic.remedy.clone();
    assert!(matches!(remedy, Some(Remedy::AllowHost(_))), "{remedy:?}");
    assert_eq!(server.requests().len(), 1);
    project.apply(Command::AllowHost { host: "127.0.0.1".into() }, &Silent).unwrap();
    assert_eq!(exported(&scratch, &project), "a,page\nx,/x\nz,/z\n");
    assert_eq!(server.requests().len(), 2);
}

#[test]
fn a_retry_asks_only_for_the_failures() {
    let (server, is_mended) = faulty_server();
    let scratch = Scratch::new().with("t.csv", "a\nx\ny\n");
    let mut project = open_saved(&scratch, "t.csv", allowing_loopback()).project().clone();
    project.apply(add(fetch(&server)), &Silent).unwrap();
    assert!(project.has_trouble(TroubleKind::RequestFailed));
    is_mended.store(true, Ordering::SeqCst);
    project.apply(Command::RetryFailures, &Silent).unwrap();
    assert!(!project.has_trouble(TroubleKind::RequestFailed));
    assert_eq!(exported(&scratch, &project), "a,page\nx,/x\ny,/y\n");
    assert_eq!(Vec::from_iter(server.requests()[2..].iter().map(|request| request.path.clone())), ["/y"]);
}

#[test]
fn the_answers_of_a_cancelled_step_are_kept() {
    struct Impatient(AtomicBool);
    impl Observer for Impatient {
        fn requests(&self, done: u64, _: u64) {
            self.0.fetch_or(done >= 5, Ordering::SeqCst);
        }
        fn progress(&self, _: usize, _: u64, _: Option<u64>) -> bool {
            !self.0.load(Ordering::SeqCst)
        }
    }
    let server = Server::new(|_| {
        std::thread::sleep(std::time::Duration::from_millis(20));
        Response::new(200, "ok")
    });
    let rows = String::from_iter((0..200).map(|row| format!("r{row}\n")));
    let scratch = Scratch::new().with("t.csv", format!("a\n{rows}"));
    let mut project = open_saved(&scratch, "t.csv", allowing_loopback()).project().clone();
    assert!(project.apply(add(fetch(&server)), &Impatient(false.into())).unwrap_err().is_cancelled());
    assert!(project.document().steps.is_empty());
    project.apply(add(fetch(&server)), &Silent).unwrap();
    // Up to three were in flight.
    assert!((200..=203).contains(&server.requests().len()), "{}", server.requests().len());
}
