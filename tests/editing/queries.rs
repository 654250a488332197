//! What a project answers, which is all that the workbench's page knows of it.

use grel_edit::project::queries::{
    Catalogue, ClustersQuery, FacetQuery, Failure, FormQuery, HelpQuery, PreviewQuery, Remedy, RowsQuery,
    StepStatus,
};
use grel_edit::project::{Choice, Command, Draft, Facet, FormValue, Project, Selection, StepId, View};
use grel_pipeline::executors::Silent;
use grel_pipeline::steps::OPERATIONS;
use serde_json::{Value, json};

use super::{add, exported, load, open, rename, transform};
use crate::support::Scratch;

fn project_of(table: &str, commands: impl IntoIterator<Item = Command>) -> (Scratch, Project) {
    let scratch = Scratch::new().with("t.csv", table);
    let mut project = open(&scratch, "t.csv");
    for command in commands {
        project.apply(command, &Silent).unwrap();
    }
    (scratch, project)
}

fn cells(project: &Project, at: Option<usize>) -> Vec<String> {
    let rows = project.rows(&RowsQuery { at, first: 0, count: 99 }, &Silent).unwrap();
    rows.rows.iter().flat_map(|row| &row.cells).map(|cell| cell.text()).collect()
}

fn id(project: &Project, place: usize) -> StepId {
    project.document().steps[place].id
}

fn choosing(column: &str, choice: Choice) -> Command {
    let selection = Selection::Values { chosen: vec![choice], blanks: false, errors: false, inverted: false };
    let facet = Facet { id: 1, column: column.into(), expression: None, selection };
    Command::SetView { view: View { facets: vec![facet], by_record: false } }
}

/// Opens the form of a step, and sends it back untouched by way of JSON, as the page would.
fn resubmit(project: &mut Project, id: StepId) {
    let form = project.form(&FormQuery::Step { id }, &Silent).unwrap();
    let values = serde_json::from_value(json!(form.values)).unwrap();
    let draft = Draft::Form { operation: form.operation, values };
    project.apply(Command::EditStep { id, draft }, &Silent).unwrap();
}

#[test]
fn the_outline_gives_each_step_its_status_and_its_remedy() {
    let steps =
        [transform("name", "value"), transform("name", "1"), rename("nmae", "x"), transform("x", "2")];
    let (_scratch, mut project) = project_of("name\nx\n", [load(&steps)]);
    project.apply(Command::EnableStep { id: id(&project, 1), enabled: false }, &Silent).unwrap();
    let outline = project.outline();
    let statuses = Vec::from_iter(outline.steps.iter().map(|step| step.status));
    assert_eq!(statuses, [StepStatus::Ran, StepStatus::Off, StepStatus::Failed, StepStatus::Waiting]);
    assert_eq!(outline.steps_waiting, 2);
    let remedy = Remedy::MapColumn { from: "nmae".into(), to: Some("name".into()) };
    assert_eq!(outline.steps[2].diagnostics[0].remedy, Some(remedy));
    assert_eq!(outline.undo.unwrap(), "turning off the step “core/text-transform”");
}

#[test]
fn a_column_that_only_an_expression_names_has_a_remedy_too() {
    let (_scratch, project) = project_of("a,price\nx,1\n", [load(&[transform("a", "cells.prize.value")])]);
    let remedies =
        Vec::from_iter(project.outline().steps.remove(0).diagnostics.into_iter().map(|one| one.remedy));
    assert!(remedies.contains(&Some(Remedy::MapColumn { from: "prize".into(), to: Some("price".into()) })));
}

#[test]
fn a_refused_step_says_what_to_allow() {
    let (_scratch, mut project) = project_of("a\nx\n", []);
    let error = project.apply(add(transform("a", "jython:return 1")), &Silent).unwrap_err();
    assert_eq!(Failure::from(&error).diagnostics[0].remedy, Some(Remedy::AllowPython));
}

#[test]
fn looking_back_changes_nothing_and_ignores_a_facet_on_a_later_column() {
    let commands =
        [add(transform("a", "value + '!'")), add(rename("a", "b")), choosing("b", Choice::Text("y!".into()))];
    let (_scratch, project) = project_of("a\nx\ny\n", commands);
    assert_eq!(cells(&project, None), ["y!"]);
    assert_eq!(cells(&project, Some(0)), ["x", "y"]);
    assert_eq!(cells(&project, Some(1)), ["x!", "y!"]);
    assert!(!project.facet_counts(&FacetQuery { at: Some(1), id: 1 }, &Silent).unwrap().is_in_force);
    assert_eq!(project.facet_counts(&FacetQuery { at: None, id: 1 }, &Silent).unwrap().distinct, 2);
    assert_eq!(cells(&project, None), ["y!"]);
    assert!(project.rows(&RowsQuery { at: Some(3), first: 0, count: 1 }, &Silent).is_err());
}

#[test]
fn the_chosen_rows_follow_the_steps_and_the_view() {
    let (_scratch, mut project) = project_of("a,n\nx,1\ny,2\n", [choosing("a", Choice::Text("x".into()))]);
    assert_eq!(cells(&project, None), ["x", "1"]);
    project.apply(add(transform("a", "if(value == 'x', 'y', 'x')")), &Silent).unwrap();
    assert_eq!(cells(&project, None), ["x", "2"]);
    assert_eq!(cells(&project, Some(0)), ["x", "1"]);
    project.apply(choosing("a", Choice::Text("y".into())), &Silent).unwrap();
    assert_eq!(cells(&project, Some(0)), ["y", "2"]);
}

#[test]
fn a_long_integer_in_a_facet_keeps_its_digits() {
    let table = "id\n1234567890123456788\n1234567890123456789\n";
    let commands = [add(transform("id", "value.toNumber()")), choosing("id", Choice::Integer("0".into()))];
    let (_scratch, project) = project_of(table, commands);
    let value = project.facet_counts(&FacetQuery { at: None, id: 1 }, &Silent).unwrap().values.remove(1);
    assert_eq!(json!(value.choice), json!({"type": "integer", "value": "1234567890123456789"}));
}

#[test]
fn previews_clusters_and_help_are_of_the_table_at_their_step() {
    let (_scratch, project) = project_of("old\nAda\nada\n", [add(rename("old", "new"))]);
    let at = Some(0);
    let query =
        PreviewQuery { at, column: "old".into(), expression: "value.toLowercase()".into(), is_quick: false };
    let preview = project.preview(&query, &Silent).unwrap();
    assert_eq!((preview.seen, preview.changed, preview.rows[0].after.text()), (2, 1, "ada".into()));

    let query =
        ClustersQuery { at, column: "old".into(), method: "fingerprint".into(), ngram: None, radius: None };
    assert_eq!(project.clusters(&query, &Silent).unwrap().clusters[0].members.len(), 2);

    let help =
        project.help(&HelpQuery { at, expression: "'😀' + cells.o".into(), cursor: 14 }, &Silent).unwrap();
    assert_eq!((&*help.completions[0].expression, help.completions[0].cursor), ("'😀' + cells.old", 16));
    let help =
        project.help(&HelpQuery { at, expression: "replace(value, )".into(), cursor: 15 }, &Silent).unwrap();
    let call = help.call.unwrap();
    assert!(
        call.before.starts_with("replace(") && call.before.ends_with(", ") && call.after.starts_with(", ")
    );
}

#[test]
fn a_form_lists_the_columns_as_they_are_at_its_step() {
    let (_scratch, project) = project_of("a\nx\n", [add(rename("a", "b")), add(rename("b", "c"))]);
    for (place, column) in ["a", "b"].into_iter().enumerate() {
        assert_eq!(
            project.form(&FormQuery::Step { id: id(&project, place) }, &Silent).unwrap().columns,
            [column]
        );
    }
}

#[test]
fn an_edited_step_keeps_its_facets_and_its_long_numbers() {
    let facet = json!({"type": "text", "columnName": "b", "query": "1"});
    let step = json!({
        "op": "core/mass-edit", "columnName": "a", "expression": "value", "engineConfig": {"facets": [facet]},
        "edits": [{"from": ["x"], "to": 1234567890123456789_i64}],
    });
    let (scratch, mut project) =
        project_of("a,b\nx,1\nx,2\n", [add(step), choosing("b", Choice::Text("2".into()))]);
    let id = id(&project, 0);
    resubmit(&mut project, id);
    assert_eq!(exported(&scratch, &project), "a,b\n1234567890123456789,1\nx,2\n");
}

#[test]
fn the_example_of_each_operation_does_the_same_after_its_form() {
    let mut tried = 0;
    for declaration in OPERATIONS.iter().filter(|declaration| declaration.example.follows.is_none()) {
        let mut step: Value = serde_json::from_str(declaration.example.step).unwrap();
        step["op"] = declaration.name.into();
        let (scratch, mut project) = project_of(declaration.example.before, [load(&[step])]);
        // Those that need the network wait.
        if project.steps_waiting() == 0 {
            let before = exported(&scratch, &project);
            let id = id(&project, 0);
            resubmit(&mut project, id);
            assert_eq!(exported(&scratch, &project), before, "{}", declaration.name);
            tried += 1;
        }
    }
    assert!(tried >= 15, "only {tried} were tried");
}

#[test]
fn a_field_that_is_left_empty_is_named_by_its_title() {
    let (_scratch, mut project) = project_of("a\nx|y\n", []);
    for (operation, name, title) in [
        ("core/multivalued-cell-split", "separator", "Separator"),
        ("core/column-rename", "newColumnName", "New column name"),
    ] {
        let query = FormQuery::Operation { at: None, operation: operation.into(), column: "a".into() };
        let mut values = project.form(&query, &Silent).unwrap().values;
        let command = |values| Command::AddSteps {
            drafts: vec![Draft::Form { operation: operation.into(), values }],
            at: None,
        };
        let error = project.apply(command(values.clone()), &Silent).unwrap_err();
        assert_eq!(Failure::from(&error).diagnostics[0].message, format!("fill in “{title}”"));
        values.insert(name.into(), FormValue::Text("|".into()));
        project.apply(command(values), &Silent).unwrap();
    }
    assert_eq!(cells(&project, None), ["x", "y"]);
}

#[test]
fn the_read_form_has_a_field_for_each_option() {
    let names = Vec::from_iter(Catalogue::list().read_fields.into_iter().map(|field| field.name));
    assert_eq!(names, Vec::from_iter(grel_table::internal::READ_OPTIONS.iter().map(|option| option.name)));
}

#[test]
fn an_export_keeps_the_dots_in_its_name() {
    for (name, stem) in
        [("sales.2024.01.csv", "sales.2024.01"), ("t.csv.gz", "t"), ("t", "t"), (".gz", ".gz")]
    {
        assert_eq!(open(&Scratch::new(), name).source_stem(), stem);
    }
}
