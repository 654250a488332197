//! Each way in which work could be lost, or come out unlike `apply`.

use grel_edit::Error;
use grel_edit::project::{Choice, Command, Draft, Facet, Project, ProjectFile, Selection, StepId, View};
use grel_pipeline::executors::Silent;
use grel_recipe::{Options, Output};
use grel_table::internal::{Setting, Settings};
use grel_value::internal::Remedy;
use serde_json::json;

use super::{add, exported, load, open, open_saved, rename, transform};
use crate::support::{Scratch, repository};

fn ids(project: &Project) -> Vec<StepId> {
    project.document().steps.iter().map(|step| step.id).collect()
}

/// A project whose steps each put a digit at the end of the one cell.
fn digits(scratch: &Scratch, count: usize) -> Project {
    let mut project = open(scratch, "t.csv");
    for digit in 1..=count {
        project.apply(add(transform("a", &format!("value + '{digit}'"))), &Silent).unwrap();
    }
    project
}

fn one_cell() -> Scratch {
    Scratch::new().with("t.csv", "a\nx\n")
}

fn delimited_by(delimiter: &str) -> Command {
    Command::SetReading { reading: Settings::from([("delimiter".into(), Setting::Text(delimiter.into()))]) }
}

#[test]
fn undo_brings_back_a_step_that_was_removed_from_the_middle() {
    let scratch = one_cell();
    let mut project = digits(&scratch, 8);
    let remove = Command::RemoveSteps { ids: vec![ids(&project)[3]] };
    project.apply(remove.clone(), &Silent).unwrap();
    assert_eq!(exported(&scratch, &project), "a\nx1235678\n");
    assert!(project.apply(remove, &Silent).is_err(), "a second click removes nothing");
    project.apply(Command::Undo, &Silent).unwrap();
    assert_eq!(exported(&scratch, &project), "a\nx12345678\n");
}

#[test]
fn turning_a_step_off_and_removing_all_can_be_undone() {
    let scratch = one_cell();
    let mut project = digits(&scratch, 3);
    project.apply(Command::EnableStep { id: ids(&project)[1], enabled: false }, &Silent).unwrap();
    assert_eq!(exported(&scratch, &project), "a\nx13\n");
    assert!(!project.document().recipe().contains("'2'"));
    project.apply(Command::RemoveSteps { ids: ids(&project) }, &Silent).unwrap();
    assert_eq!(exported(&scratch, &project), "a\nx\n");
    project.apply(Command::Undo, &Silent).unwrap();
    project.apply(Command::Undo, &Silent).unwrap();
    assert_eq!(exported(&scratch, &project), "a\nx123\n");
}

#[test]
fn any_earlier_table_can_be_seen_though_few_are_held() {
    let scratch = one_cell();
    let project = digits(&scratch, 40);
    for steps in [0, 39, 3, 20, 4] {
        let mut seen = String::new();
        let table = project.table_at(steps, &Silent).unwrap();
        table.table().read(&[0], |_, _, cells| seen = cells[0].to_string()).unwrap();
        assert_eq!(seen, format!("x{}", String::from_iter((1..=steps).map(|digit| digit.to_string()))));
    }
    assert_eq!(project.steps_run(), 40);
}

#[test]
fn undone_steps_outlast_a_restart_and_a_later_edit() {
    let scratch = one_cell();
    let mut saved = open_saved(&scratch, "t.csv", Options::default());
    let commands = [add(transform("a", "value + '1'")), add(transform("a", "value + '2'")), Command::Undo];
    for command in commands {
        saved.apply(saved.project().revision(), command, &Silent).unwrap();
    }
    let mut project = open_saved(&scratch, "t.csv", Options::default()).project().clone();
    let mut redone = project.clone();
    redone.apply(Command::Redo, &Silent).unwrap();
    assert_eq!(exported(&scratch, &redone), "a\nx12\n");

    let draft = Draft::Recorded { operation: transform("a", "value + '0'") };
    project.apply(Command::EditStep { id: ids(&project)[0], draft }, &Silent).unwrap();
    let [entry] = project.history().set_aside() else { panic!("one step was undone") };
    project.apply(Command::RestoreStep { id: entry.step.id }, &Silent).unwrap();
    assert_eq!(exported(&scratch, &project), "a\nx02\n");
}

#[test]
fn a_step_comes_back_where_it_was_and_an_undone_edit_in_place_of_its_step() {
    let scratch = one_cell();
    let mut project = digits(&scratch, 2);
    let draft = |text: &str| Draft::Recorded { operation: transform("a", &format!("value + '{text}'")) };
    let edit = Command::EditStep { id: ids(&project)[1], draft: draft("e") };
    let insert = Command::AddSteps { drafts: vec![draft("i")], at: Some(1) };
    for command in [edit, insert, Command::Undo, Command::Undo, add(transform("a", "value + '3'"))] {
        project.apply(command, &Silent).unwrap();
    }
    for entry in project.history().set_aside().to_vec() {
        project.apply(Command::RestoreStep { id: entry.step.id }, &Silent).unwrap();
    }
    assert_eq!(exported(&scratch, &project), "a\nx1ie3\n");
}

#[test]
fn steps_that_wait_are_saved_and_stop_an_export() {
    let scratch = Scratch::new().with("t.csv", "a,b\n x,y\n");
    let mut project = open(&scratch, "t.csv");
    project.apply(add(transform("a", "value.trim()")), &Silent).unwrap();
    project.apply(delimited_by(";"), &Silent).unwrap();
    assert_eq!(project.steps_run(), 0);
    assert!(project.document().recipe().contains("value.trim()"));
    let export = project.export(Output::Path(scratch.path("out.csv")), &Silent);
    assert!(matches!(export, Err(Error::StepsWait(1))), "{export:?}");
    assert!(!scratch.path("out.csv").exists());
    project.apply(Command::Undo, &Silent).unwrap();
    assert_eq!(exported(&scratch, &project), "a,b\nx,y\n");
}

#[test]
fn a_way_of_reading_that_fails_changes_nothing() {
    let scratch = one_cell();
    let mut project = digits(&scratch, 1);
    let reading = Settings::from([("from".into(), Setting::Text("project".into()))]);
    assert!(project.apply(Command::SetReading { reading }, &Silent).is_err());
    assert!(project.document().reading.is_empty());
    assert_eq!(exported(&scratch, &project), "a\nx1\n");
}

#[test]
fn an_early_step_can_change_and_those_that_depend_on_it_wait_until_their_column_is_mapped() {
    let scratch = Scratch::new().with("t.csv", "a,n\nx,1\n");
    let mut project = open(&scratch, "t.csv");
    let steps = [rename("a", "b"), transform("b", "value + '!'"), transform("n", "cells.b.value + value")];
    project.apply(load(&steps), &Silent).unwrap();
    let draft = Draft::Recorded { operation: rename("a", "b name") };
    project.apply(Command::EditStep { id: ids(&project)[0], draft }, &Silent).unwrap();
    assert_eq!(project.steps_run(), 1);
    assert_eq!(project.columns_before(0, &Silent).unwrap(), ["a", "n"]);
    assert_eq!(project.columns_before(1, &Silent).unwrap(), ["b name", "n"]);
    let remedy = &project.blocked_by().unwrap().problems()[0].diagnostic.remedy;
    assert!(matches!(remedy, Some(Remedy::MapColumn { from, .. }) if from == "b"), "{remedy:?}");

    let map = Command::MapColumn { id: ids(&project)[1], from: "b".into(), to: "b name".into() };
    project.apply(map, &Silent).unwrap();
    assert_eq!(exported(&scratch, &project), "b name,n\nx!,x!1\n");
}

#[test]
fn a_column_that_only_an_expression_names_can_be_mapped() {
    let scratch = Scratch::new().with("t.csv", "price,n\n5,1\n");
    let mut project = open(&scratch, "t.csv");
    project.apply(load(&[transform("n", "cells.prise.value")]), &Silent).unwrap();
    let remedy = project.step_report(0).unwrap().warnings[0].diagnostic.remedy.clone();
    assert_eq!(remedy, Some(Remedy::MapColumn { from: "prise".into(), to: Some("price".into()) }));
    let map = Command::MapColumn { id: ids(&project)[0], from: "prise".into(), to: "price".into() };
    project.apply(map, &Silent).unwrap();
    assert_eq!(exported(&scratch, &project), "price,n\n5,5\n");
}

#[test]
fn a_new_or_edited_step_that_cannot_run_is_refused() {
    let scratch = one_cell();
    let mut project = digits(&scratch, 2);
    let faulty = transform("a", "value.nonsense()");
    assert!(project.apply(add(faulty.clone()), &Silent).is_err());
    assert!(project.apply(add(json!({"op": "core/column-removal", "columnName": "zz"})), &Silent).is_err());
    let edit = Command::EditStep { id: ids(&project)[0], draft: Draft::Recorded { operation: faulty } };
    assert!(project.apply(edit, &Silent).is_err());
    assert_eq!(exported(&scratch, &project), "a\nx12\n");
}

#[test]
fn names_are_matched_loosely_only_against_the_file() {
    let scratch = Scratch::new().with("t.csv", "First Name\nada\n");
    let mut project = open(&scratch, "t.csv");
    let total = json!({"op": "core/column-addition", "baseColumnName": "first name", "newColumnName": "Total", "columnInsertIndex": 1, "expression": "'9'"});
    project.apply(load(&[total]), &Silent).unwrap();
    project.apply(add(transform("first name", "coalesce(cells.total.value, 'missing')")), &Silent).unwrap();
    assert_eq!(exported(&scratch, &project), "First Name,Total\nmissing,9\n");
    super::assert_shows(&project, &scratch.read("exported.csv"));
}

#[test]
fn a_recipe_finds_its_header_as_it_does_under_apply() {
    let scratch = Scratch::new().with("t.csv", "a,b\n c,d\n");
    let mut project = open(&scratch, "t.csv");
    project.apply(load(&[transform("Column 1", "value + '!'")]), &Silent).unwrap();
    assert_eq!(exported(&scratch, &project), "Column 1,Column 2\na!,b\n c!,d\n");
    super::assert_shows(&project, &scratch.read("exported.csv"));
    project.apply(Command::Undo, &Silent).unwrap();
    assert_eq!(project.table().unwrap().table().columns(), ["a", "b"]);
}

#[test]
fn untouched_json_keeps_its_types() {
    let line = "{\"name\":\" a\",\"tags\":[\"x\",\"y\"],\"id\":123456789012345678901234,\"note\":\"\"}\n";
    let scratch = Scratch::new().with("t.jsonl", line);
    let mut project = open(&scratch, "t.jsonl");
    project.apply(add(transform("name", "value.trim()")), &Silent).unwrap();
    project.export(Output::Path(scratch.path("out.jsonl")), &Silent).unwrap();
    assert_eq!(scratch.read("out.jsonl"), line.replace(" a", "a"));
}

#[test]
fn a_file_that_has_changed_is_not_exported_unseen() {
    let scratch = one_cell();
    let mut project = digits(&scratch, 1);
    let scratch = scratch.with("t.csv", "a\nx\ny\n");
    let export = project.export(Output::Path(scratch.path("out.csv")), &Silent);
    assert!(matches!(export, Err(Error::SourceChanged(_))), "{export:?}");
    project.apply(Command::Refresh, &Silent).unwrap();
    assert_eq!(exported(&scratch, &project), "a\nx1\ny1\n");
}

#[test]
fn a_stale_client_changes_nothing_and_sees_the_newer_steps() {
    let scratch = one_cell();
    let mut first = open_saved(&scratch, "t.csv", Options::default());
    let mut second = open_saved(&scratch, "t.csv", Options::default());
    let seen = first.project().revision();
    first.apply(seen, add(transform("a", "value + '1'")), &Silent).unwrap();
    assert!(matches!(first.check_revision(seen, &Silent), Err(Error::Stale)));
    assert!(matches!(second.apply(seen, add(transform("a", "value + '2'")), &Silent), Err(Error::Stale)));
    second.apply(second.project().revision(), add(transform("a", "value + '2'")), &Silent).unwrap();
    assert_eq!(exported(&scratch, open_saved(&scratch, "t.csv", Options::default()).project()), "a\nx12\n");
}

#[test]
fn a_facet_follows_its_column_and_scopes_the_next_step() {
    let scratch = Scratch::new().with("t.csv", "a\nx\ny\n");
    let mut project = open(&scratch, "t.csv");
    let selection = Selection::Values {
        chosen: vec![Choice::Text("y".into())],
        blanks: false,
        errors: false,
        inverted: false,
    };
    let facets = vec![Facet { id: 1, column: "a".into(), expression: None, selection }];
    project.apply(Command::SetView { view: View { facets, by_record: false } }, &Silent).unwrap();
    project.apply(add(rename("a", "b")), &Silent).unwrap();
    let draft = Draft::Transform { column: "b".into(), expression: "'z'".into(), into: None, on_error: None };
    project.apply(Command::AddSteps { drafts: vec![draft], at: None }, &Silent).unwrap();
    assert_eq!(exported(&scratch, &project), "b\nx\nz\n");
}

#[test]
fn the_sample_project_files_open_whole() {
    let scratch = Scratch::new().with("t.csv", "name\n ada \n bob\n");
    for (version, expected) in [(1, "name\nADA\nBOB\n"), (2, "name\nADA\nBOB\n")] {
        let text = std::fs::read_to_string(repository().join(format!("tests/data/workbench-{version}.json")))
            .unwrap();
        let file = ProjectFile::parse(&text).unwrap();
        if version == 2 {
            assert_eq!(file.to_json(), text);
        }
        let project = Project::open(&scratch.path("t.csv"), file, Options::default(), &Silent).unwrap();
        assert_eq!(exported(&scratch, &project), expected);
    }
    let later = ProjectFile::parse(r#"{"version": 3, "steps": []}"#).err().unwrap();
    assert!(later.to_string().contains("later release"), "{later}");
}

#[test]
fn a_project_file_that_was_edited_by_hand_opens_and_cannot_be_undone_into_nonsense() {
    let scratch = one_cell();
    let mut saved = open_saved(&scratch, "t.csv", Options::default());
    saved.apply(0, load(&[transform("a", "value + '1'"), transform("a", "value + '2'")]), &Silent).unwrap();
    let mut json: serde_json::Value = scratch.read("project.json").parse().unwrap();
    json["steps"].as_array_mut().unwrap().remove(0);
    let scratch = scratch.with("project.json", json.to_string());
    let mut project = open_saved(&scratch, "t.csv", Options::default()).project().clone();
    assert!(project.apply(Command::Undo, &Silent).is_err());
    assert_eq!(exported(&scratch, &project), "a\nx2\n");
}

#[test]
fn a_file_to_share_has_no_consent_no_history_and_no_folder() {
    let scratch = one_cell();
    let mut project = digits(&scratch, 2);
    project.apply(Command::AllowHost { host: "secret.test".into() }, &Silent).unwrap();
    project.apply(Command::RemoveSteps { ids: vec![ids(&project)[1]] }, &Silent).unwrap();
    let text = project.to_file().to_json();
    assert!(!text.contains("secret.test") && !text.contains("'2'"), "{text}");
    assert_eq!(ProjectFile::parse(&text).unwrap().table, "t.csv");
}
