//! What the workbench stores and opens, driven by the requests of its page. `tests/ui/` drives the page itself.

use std::io::Read;
use std::path::PathBuf;

use grel_edit::Error;
use grel_recipe::Options;
use grel_workbench::{Given, ProjectId, Setup, Workbench};
use serde_json::{Value, json};

use crate::support::Scratch;

/// A workbench as one process has it.
struct Process(Workbench);

impl Process {
    fn start(scratch: &Scratch) -> Process {
        let setup = Setup {
            folder: scratch.path("store"),
            options: Options::default(),
            word_repetition: Box::new(|_| String::new()),
        };
        Process(Workbench::new(setup).unwrap())
    }

    /// Starts on `t.csv`.
    fn named(scratch: &Scratch, reading: Value, recipe: Option<&str>) -> (Process, ProjectId) {
        let process = Process::start(scratch);
        let given =
            Given { reading: serde_json::from_value(reading).unwrap(), recipe: recipe.map(str::to_owned) };
        let id = process.0.name_table(&scratch.path("t.csv"), given).unwrap();
        (process, id)
    }

    fn send(&self, request: Value) -> Result<Value, Error> {
        let reply = self.0.reply(serde_json::from_value(request).unwrap())?;
        Ok(json!(reply)["value"].take())
    }

    fn upload(&self, name: &str, text: &str) -> ProjectId {
        self.0.upload(name, &Default::default(), &mut text.as_bytes()).unwrap()
    }

    fn status(&self, project: &ProjectId) -> Value {
        self.send(json!({"type": "open", "project": project})).unwrap()
    }

    /// Sends a request for the latest revision of a project.
    fn on(&self, project: &ProjectId, mut request: Value) -> Result<Value, Error> {
        request["project"] = json!(project);
        request["revision"] = self.status(project)["outline"]["revision"].take();
        self.send(request)
    }

    fn command(&self, project: &ProjectId, command: Value) {
        self.on(project, json!({"type": "command", "command": command})).unwrap();
    }

    fn add(&self, project: &ProjectId, ending: &str) {
        self.command(
            project,
            json!({"type": "add_steps", "drafts": [{"kind": "recorded", "operation": appending(ending)}]}),
        );
    }

    fn try_export(&self, project: &ProjectId, allows_unfinished: bool) -> Result<String, Error> {
        let exported = self.on(project, export_request(allows_unfinished))?;
        let (mut file, _) = self.0.download(exported["address"].as_str().unwrap()).unwrap();
        let mut text = String::new();
        file.read_to_string(&mut text).unwrap();
        Ok(text)
    }

    fn export(&self, project: &ProjectId) -> String {
        self.try_export(project, false).unwrap()
    }

    fn listed(&self) -> Vec<Value> {
        serde_json::from_value(self.send(json!({"type": "start"})).unwrap()["projects"].take()).unwrap()
    }
}

fn export_request(allows_unfinished: bool) -> Value {
    json!({"type": "export", "lane": "", "extension": "csv", "allows_unfinished": allows_unfinished})
}

fn appending(ending: &str) -> Value {
    json!({"op": "core/text-transform", "columnName": "a", "expression": format!("value + '{ending}'")})
}

fn one_cell() -> Scratch {
    Scratch::new().with("t.csv", "a\nx\n")
}

/// What a new process exports when it is started on `t.csv` with this recipe.
fn export_under(scratch: &Scratch, recipe: Option<&str>) -> String {
    let (process, id) = Process::named(scratch, json!({}), recipe);
    process.export(&id)
}

fn files_under(folder: PathBuf) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(files_under(path));
        } else {
            files.push(path);
        }
    }
    files
}

#[test]
fn steps_that_were_made_under_a_recipe_are_there_without_it() {
    let scratch = one_cell();
    let recipe = json!([appending("1")]);
    let (process, id) = Process::named(&scratch, json!({}), Some(&recipe.to_string()));
    process.add(&id, "2");
    assert_eq!(export_under(&scratch, None), "a\nx12\n");
    assert_eq!(export_under(&scratch, Some(&format!("{recipe:#}"))), "a\nx12\n", "it is the same recipe");
    assert_eq!(process.listed().len(), 1);
}

#[test]
fn a_changed_recipe_takes_the_place_of_the_steps_as_one_edit() {
    let scratch = one_cell();
    let (process, id) = Process::named(&scratch, json!({}), Some(&json!([appending("1")]).to_string()));
    process.add(&id, "2");
    let changed = json!([appending("3"), appending("4")]).to_string();
    let (process, id) = Process::named(&scratch, json!({}), Some(&changed));
    assert_eq!(process.export(&id), "a\nx34\n");
    process.command(&id, json!({"type": "undo"}));
    assert_eq!(process.export(&id), "a\nx12\n");
    assert_eq!(export_under(&scratch, Some(&changed)), "a\nx12\n");
}

#[test]
fn a_project_file_given_as_a_recipe_brings_its_read_options() {
    let scratch = Scratch::new().with("t.csv", "a\n x \n y \n");
    export_under(&scratch, None);
    let step = json!({"id": 1, "enabled": true, "operation": appending("!")});
    let file = json!({"version": 2, "reading": {"trim": true, "limit": "2"}, "steps": [step]});
    let (process, id) = Process::named(&scratch, json!({"limit": "1"}), Some(&file.to_string()));
    assert_eq!(process.try_export(&id, true).unwrap(), "a\nx!\n");
}

#[test]
fn a_file_of_version_1_that_was_kept_for_a_recipe_opens_whole_and_stays_listed() {
    let scratch = one_cell();
    let table = scratch.path("t.csv").canonicalize().unwrap().to_string_lossy().replace(r"\\?\", "");
    let recipe = json!([appending("1")]).to_string();
    // Release 0.1.1 named it by the FNV-1a hash of the path and the recipe.
    let mut hash = 0xCBF2_9CE4_8422_2325_u64;
    for byte in table.bytes().chain(recipe.bytes()) {
        hash = (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
    }
    std::fs::create_dir(scratch.path("store")).unwrap();
    let old = json!({"version": 1, "table": table, "reading": {}, "steps": [appending("1"), appending("2")]});
    std::fs::write(scratch.path(&format!("store/{hash:016x}.json")), old.to_string()).unwrap();

    assert_eq!(export_under(&scratch, None), "a\nx12\n");
    assert_eq!(export_under(&scratch, Some(&recipe)), "a\nx12\n");
    let listed = Process::start(&scratch).listed();
    assert_eq!(
        json!(listed),
        json!([{"id": format!("{hash:016x}"), "name": "t.csv", "path": table, "steps": 2}])
    );
}

#[test]
fn a_chosen_file_that_has_gained_a_row_is_offered_its_earlier_steps() {
    let scratch = Scratch::new();
    let process = Process::start(&scratch);
    let old = process.upload("t.csv", "a\nx\n");
    process.add(&old, "!");
    assert_eq!(process.upload("t.csv", "a\nx\n"), old);
    assert!(process.status(&process.upload("other.csv", "a\nz\n"))["earlier"].is_null());

    let new = process.upload("t.csv", "a\nx\ny\n");
    assert_eq!(process.status(&new)["earlier"]["id"], json!(old));
    process.on(&new, json!({"type": "carry_over", "from": old})).unwrap();
    assert_eq!(process.export(&new), "a\nx!\ny!\n");
    assert_eq!(process.export(&old), "a\nx!\n");
}

#[test]
fn a_stale_tab_or_process_changes_and_exports_nothing() {
    let scratch = one_cell();
    let (first, id) = Process::named(&scratch, json!({}), None);
    let revision = first.status(&id)["outline"]["revision"].take();
    Process::start(&scratch).add(&id, "!");
    for mut request in [export_request(false), json!({"type": "command", "command": {"type": "undo"}})] {
        request["project"] = json!(id);
        request["revision"] = revision.clone();
        assert!(matches!(first.send(request), Err(Error::Stale)));
    }
    assert_eq!(first.export(&id), "a\nx!\n");
}

#[test]
fn a_project_is_itself_however_many_others_are_opened() {
    let scratch = Scratch::new();
    let process = Process::start(&scratch);
    let ids = Vec::from_iter((0..6).map(|number| process.upload("t.csv", &format!("a\n{number}\n"))));
    for id in &ids {
        process.add(id, "!");
    }
    for (number, id) in ids.iter().enumerate() {
        assert_eq!(process.export(id), format!("a\n{number}!\n"));
    }
}

#[test]
fn read_options_hold_only_for_the_file_that_they_were_given_with() {
    let scratch = Scratch::new().with("t.csv", "a;b\n1;2\n3;4\n");
    let (process, id) = Process::named(&scratch, json!({"limit": "1", "delimiter": ";"}), None);
    let other = process.upload("other.csv", "a,b\n1;1,2\n3,4\n");
    assert_eq!(process.status(&other)["outline"]["reading"], json!({}));
    assert_eq!(process.export(&other), "a,b\n1;1,2\n3,4\n");
    assert_eq!(process.status(&id)["outline"]["table"]["rows"], 1);
}

#[test]
fn a_table_that_is_cut_or_unfinished_is_exported_only_when_that_is_asked_for() {
    let scratch = Scratch::new().with("t.csv", "a\nx\ny\n");
    let (process, id) = Process::named(&scratch, json!({"limit": "1"}), None);
    process.status(&id);
    let (process, id) = Process::named(&scratch, json!({}), None);
    assert_eq!(process.status(&id)["outline"]["row_limit"], 1);
    assert!(process.try_export(&id, false).unwrap_err().to_string().contains("row limit"));
    assert_eq!(process.try_export(&id, true).unwrap(), "a\nx\n");

    process.command(&id, json!({"type": "set_reading", "reading": {"limit": "3"}}));
    assert_eq!(process.export(&id), "a\nx\ny\n");
    let steps = json!([appending("!"), {"op": "core/fill-down", "columnName": "missing"}]);
    process.command(&id, json!({"type": "load_recipe", "text": steps.to_string()}));
    assert!(matches!(process.try_export(&id, false), Err(Error::StepsWait(1))));
    assert_eq!(process.try_export(&id, true).unwrap(), "a\nx!\ny!\n");
}

#[test]
fn a_read_option_that_fails_is_not_kept() {
    let scratch = one_cell();
    for _ in ["a new project", "one that is stored"] {
        let (process, id) = Process::named(&scratch, json!({"from": "json"}), None);
        assert!(process.0.read_ahead(&id).is_err());
        assert_eq!(export_under(&scratch, None), "a\nx\n");
    }
}

#[test]
fn nothing_is_kept_of_an_upload_that_fails() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
            Err(std::io::ErrorKind::UnexpectedEof.into())
        }
    }
    let scratch = Scratch::new();
    let process = Process::start(&scratch);
    assert!(process.0.upload("t.csv", &Default::default(), &mut b"a\n".chain(Broken)).is_err());
    let unreadable = process.upload("t.csv", "a,b\n\"1,2\n3,4\n");
    assert!(process.send(json!({"type": "open", "project": unreadable})).is_err());
    assert_eq!(files_under(scratch.path("store")), Vec::<PathBuf>::new());
}

#[cfg(unix)]
#[test]
fn an_old_copy_that_no_project_names_is_removed() {
    use std::time::{Duration, SystemTime};

    let scratch = Scratch::new();
    let process = Process::start(&scratch);
    let kept = process.upload("kept.csv", "a\nx\n");
    process.add(&kept, "!");
    process.upload("never-opened.csv", "a\ny\n");
    for folder in scratch.path("store/copies").read_dir().unwrap() {
        let folder = std::fs::File::open(folder.unwrap().path()).unwrap();
        folder.set_modified(SystemTime::now() - Duration::from_secs(86_400)).unwrap();
    }
    assert_eq!(Process::start(&scratch).export(&kept), "a\nx!\n");
    assert_eq!(files_under(scratch.path("store/copies")).len(), 1);
}

#[cfg(unix)]
#[test]
fn an_export_that_waits_has_no_name_on_disk_and_is_given_once() {
    use std::os::unix::fs::MetadataExt;

    let scratch = one_cell();
    let (process, id) = Process::named(&scratch, json!({}), None);
    let exported = process.on(&id, export_request(false)).unwrap();
    let address = exported["address"].as_str().unwrap();
    assert_eq!(process.0.download(address).unwrap().0.metadata().unwrap().nlink(), 0);
    assert!(process.0.download(address).is_none());
}

#[cfg(feature = "network")]
#[test]
fn forgetting_a_project_removes_its_copy_and_its_answers() {
    let server = crate::server::Server::standard();
    let scratch = Scratch::new();
    let process = Process::start(&scratch);
    let id = process.upload("t.csv", "a\nx\n");
    process.command(&id, json!({"type": "allow_host", "host": format!("127.0.0.1:{}", server.port)}));
    let fetch = json!({
        "op": "core/column-addition-by-fetching-urls", "baseColumnName": "a", "newColumnName": "page",
        "urlExpression": format!("'{}' + value", server.url("/")), "delay": 0,
    });
    process.command(&id, json!({"type": "add_steps", "drafts": [{"kind": "recorded", "operation": fetch}]}));
    assert!(scratch.path(&format!("store/{}.answers", id.as_str())).exists());

    process.send(json!({"type": "forget", "project": id})).unwrap();
    assert_eq!(files_under(scratch.path("store")), Vec::<PathBuf>::new());
    assert!(process.send(json!({"type": "open", "project": id})).is_err());
}
