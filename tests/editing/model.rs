//! Random commands from two clients, with restarts, against a model that keeps a whole copy of each document.

use grel_edit::Error;
use grel_edit::project::{Command, Draft, Project, SavedProject};
use grel_pipeline::executors::Silent;
use grel_recipe::{Input, Options, Output, Recipe};
use grel_table::internal::{Setting, Settings};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::{add, assert_shows, load, open_saved, rename, transform};
use crate::support::Scratch;

const CSV: &str = "name,n,tags\n ada ,007,x;y\nbob,2,\n,3,z\nAda,10,x\nbob,2,\n";
const JSON_LINES: &str = r#"{"name":" ada ","n":123456789012345678901234,"tags":["x","y"],"more":{"deep":[1,2.50]}}
{"name":"bob","n":2,"tags":[],"more":null}
{"name":"","n":3.0,"tags":["z"],"more":{"deep":[]}}
"#;

#[derive(Clone, Debug)]
enum Action {
    Add(Value, Option<usize>),
    Load(Vec<Value>),
    Edit(usize, Value),
    Move(usize, usize),
    Remove(usize),
    Toggle(usize),
    ReadAgain(Settings),
    Undo,
    Redo,
    Restart,
    SwitchClient,
}

/// Each step with whether it is enabled, and the read options.
type Document = (Vec<(Value, bool)>, Settings);

#[derive(Default)]
struct Model {
    present: Document,
    past: Vec<Document>,
    future: Vec<Document>,
    /// Every operation that was undone and is out of redo's reach.
    dropped: Vec<Value>,
}

fn column() -> impl Strategy<Value = &'static str> {
    prop::sample::select(&["name", "name", "n", "n", "tags", "tags", "Name", "new", "New", "tags 1"][..])
}

fn operation() -> impl Strategy<Value = Value> {
    let expressions = &[
        "value.trim()",
        "value.toNumber()",
        "value + cells.new.value",
        "row.index",
        "value.facetCount('value', 'name')",
        "row.record.rowCount",
        "null",
    ][..];
    (0..13, column(), column(), prop::sample::select(expressions)).prop_map(|(kind, one, other, expression)| {
        match kind {
            0..=2 => transform(one, expression),
            3 => json!({"op": "core/column-addition", "baseColumnName": one, "newColumnName": other, "columnInsertIndex": 1, "expression": expression}),
            4 => rename(one, other),
            5 => json!({"op": "core/column-removal", "columnName": one}),
            6 => json!({"op": "core/column-split", "columnName": one, "mode": "separator", "separator": ";", "removeOriginalColumn": false}),
            7 => json!({"op": "core/multivalued-cell-split", "columnName": one, "keyColumnName": other, "mode": "separator", "separator": ";"}),
            8 => json!({"op": "core/row-reorder", "mode": "row-based", "sorting": {"criteria": [{"column": one, "valueType": "string"}]}}),
            9 => json!({"op": "core/fill-down", "columnName": one}),
            10 => json!({"op": "core/row-removal", "engineConfig": {"facets": [{"type": "text", "columnName": one, "query": "b"}]}}),
            11 => json!({"op": "core/recon-mark-new-topics", "columnName": one}),
            _ => json!({"op": "core/text-transform", "columnName": one, "expression": "'hit'", "engineConfig": {"facets": [{"type": "text", "columnName": other, "query": "a"}]}}),
        }
    })
}

fn reading() -> impl Strategy<Value = Settings> {
    let on = |name: &str| Settings::from([(name.into(), Setting::Switch(true))]);
    let set = |name: &str, text: &str| Settings::from([(name.into(), Setting::Text(text.into()))]);
    prop::sample::select(vec![
        Settings::new(),
        on("trim"),
        on("guess-types"),
        set("limit", "2"),
        set("delimiter", ";"),
    ])
}

fn action() -> impl Strategy<Value = Action> {
    let place = || 0..8_usize;
    prop_oneof![
        6 => (operation(), prop::option::of(place())).prop_map(|(operation, at)| Action::Add(operation, at)),
        1 => prop::collection::vec(operation(), 1..4).prop_map(Action::Load),
        2 => (place(), operation()).prop_map(|(place, operation)| Action::Edit(place, operation)),
        2 => (place(), place()).prop_map(|(from, to)| Action::Move(from, to)),
        2 => place().prop_map(Action::Remove),
        1 => place().prop_map(Action::Toggle),
        1 => reading().prop_map(Action::ReadAgain),
        3 => Just(Action::Undo),
        2 => Just(Action::Redo),
        1 => Just(Action::Restart),
        1 => Just(Action::SwitchClient),
    ]
}

fn document_of(project: &Project) -> Document {
    let steps = project.document().steps.iter().map(|step| (step.operation.json().clone(), step.enabled));
    (steps.collect(), project.document().reading.clone())
}

/// The command for an edit, and the document that it must give if it is accepted.
fn edit(action: Action, project: &Project, mut document: Document) -> Option<(Command, Document)> {
    let steps = &mut document.0;
    let count = steps.len();
    let id = |place: usize| project.document().steps[place % count].id;
    let command = match action {
        Action::Add(operation, None) => {
            steps.insert(project.steps_run(), (operation.clone(), true));
            add(operation)
        }
        Action::Add(operation, Some(at)) => {
            let at = at % (project.steps_run() + 1);
            steps.insert(at, (operation.clone(), true));
            Command::AddSteps { drafts: vec![Draft::Recorded { operation }], at: Some(at) }
        }
        Action::Load(operations) => {
            steps.extend(operations.iter().map(|operation| (operation.clone(), true)));
            load(&operations)
        }
        Action::ReadAgain(reading) => {
            document.1 = reading.clone();
            Command::SetReading { reading }
        }
        _ if count == 0 => return None,
        Action::Edit(place, operation) => {
            steps[place % count].0 = operation.clone();
            Command::EditStep { id: id(place), draft: Draft::Recorded { operation } }
        }
        Action::Move(from, to) => {
            if steps[from % count] == steps[to % count] {
                return None;
            }
            let step = steps.remove(from % count);
            steps.insert(to % count, step);
            Command::MoveStep { id: id(from), to: to % count }
        }
        Action::Remove(place) => {
            steps.remove(place % count);
            Command::RemoveSteps { ids: vec![id(place)] }
        }
        Action::Toggle(place) => {
            steps[place % count].1 ^= true;
            Command::EnableStep { id: id(place), enabled: steps[place % count].1 }
        }
        Action::Undo | Action::Redo | Action::Restart | Action::SwitchClient => unreachable!(),
    };
    Some((command, document))
}

impl Model {
    fn edit(&mut self, document: Document) {
        if document != self.present {
            let mut earlier = &self.present.0;
            for (steps, _) in self.future.iter().rev() {
                let is_new = |operation: &&Value| earlier.iter().all(|(known, _)| known != *operation);
                self.dropped.extend(steps.iter().map(|(operation, _)| operation).filter(is_new).cloned());
                earlier = steps;
            }
            self.future.clear();
            self.past.push(std::mem::replace(&mut self.present, document));
        }
    }

    fn act(&mut self, action: Action, client: &mut SavedProject) {
        let revision = client.project().revision();
        let (from, to, command) = match action {
            Action::Undo => (&mut self.past, &mut self.future, Command::Undo),
            Action::Redo => (&mut self.future, &mut self.past, Command::Redo),
            action => {
                let Some((command, document)) = edit(action, client.project(), self.present.clone()) else {
                    return;
                };
                let may_be_refused = matches!(
                    command,
                    Command::AddSteps { .. } | Command::EditStep { .. } | Command::SetReading { .. }
                );
                match client.apply(revision, command, &Silent) {
                    Ok(()) => self.edit(document),
                    Err(error) => assert!(may_be_refused && !matches!(error, Error::Stale), "{error}"),
                }
                return;
            }
        };
        assert_eq!(client.apply(revision, command, &Silent).is_ok(), !from.is_empty());
        if let Some(document) = from.pop() {
            to.push(std::mem::replace(&mut self.present, document));
        }
    }

    fn assert_nothing_is_lost(&self, project: &Project) {
        assert_eq!(document_of(project), self.present);
        for operation in &self.dropped {
            let is_set_aside =
                project.history().set_aside().iter().any(|entry| entry.step.operation.json() == operation);
            let mut documents = self.past.iter().chain([&self.present]).chain(&self.future);
            let is_in_reach = documents.any(|(steps, _)| steps.iter().any(|(known, _)| known == operation));
            assert!(is_set_aside || is_in_reach, "{operation}");
        }
    }
}

/// The saved file goes through `apply` with no option, as it does on the command line.
fn assert_export_equals_apply(scratch: &Scratch, table: &str, project: &Project) {
    let recipe = Recipe::parse(&scratch.read("project.json")).unwrap();
    let own_format = table.rsplit('.').next().unwrap();
    for extension in ["csv", own_format] {
        let [exported, applied] =
            ["exported", "applied"].map(|name| scratch.path(&format!("{name}.{extension}")));
        let export = project.export(Output::Path(exported.clone()), &Silent);
        let apply = recipe.apply(
            Input::Path(scratch.path(table)),
            Output::Path(applied.clone()),
            &Options::default(),
        );
        assert_eq!(export.is_ok(), apply.is_ok(), "{:?} {:?}", export.err(), apply.err());
        if extension == "csv" {
            assert_eq!(export.is_ok(), project.blocked_by().is_none(), "{:?}", export.err());
        }
        if export.is_ok() {
            assert!(std::fs::read(&exported).unwrap() == std::fs::read(applied).unwrap());
            if extension == "csv"
                && table.ends_with("csv")
                && !project.document().reading.contains_key("delimiter")
            {
                assert_shows(project, &scratch.read("exported.csv"));
            }
        }
    }
}

fn run(scratch: &Scratch, table: &str, actions: Vec<Action>) {
    let mut options = Options::default();
    options.threads = Some(1);
    let mut client = open_saved(scratch, table, options.clone());
    let mut other = open_saved(scratch, table, options.clone());
    let mut model = Model::default();
    for action in actions {
        match action {
            Action::Restart => client = open_saved(scratch, table, options.clone()),
            Action::SwitchClient => {
                std::mem::swap(&mut client, &mut other);
                let seen = client.project().revision();
                if seen != other.project().revision() {
                    assert!(matches!(client.apply(seen, Command::Undo, &Silent), Err(Error::Stale)));
                }
            }
            action => model.act(action, &mut client),
        }
        model.assert_nothing_is_lost(client.project());
        assert_export_equals_apply(scratch, table, client.project());
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, ..crate::support::repeatable() })]

    #[test]
    fn on_csv_no_step_is_lost_and_the_export_is_that_of_apply(actions in prop::collection::vec(action(), 1..40)) {
        run(&Scratch::new().with("t.csv", CSV), "t.csv", actions);
    }

    #[test]
    fn on_nested_json_too(actions in prop::collection::vec(action(), 1..40)) {
        run(&Scratch::new().with("t.jsonl", JSON_LINES), "t.jsonl", actions);
    }

    #[cfg(feature = "parquet")]
    #[test]
    fn on_parquet_with_decimals_dates_and_binary_too(actions in prop::collection::vec(action(), 1..40)) {
        let bytes = std::fs::read(crate::support::repository().join("tests/data/formats/typed.parquet")).unwrap();
        run(&Scratch::new().with("t.parquet", bytes), "t.parquet", actions);
    }
}
