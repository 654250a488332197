//! OpenRefine's projects, as a table, as a recipe and as output.
//!
//! OpenRefine 3.6.2 saved `donors.openrefine.tar.gz`, from [`TABLE`] and the steps that its history shows. The edit of
//! one cell and the import's options were then added as OpenRefine 3 writes them, and its messages were reworded.

use crate::support::{Scratch, repository};

const TABLE: &str = "Donors\nname;gift;date\n ada ;12;2023-12-10\nbo;n/a;\n";

fn scratch() -> Scratch {
    let project = std::fs::read(repository().join("tests/data/formats/donors.openrefine.tar.gz")).unwrap();
    Scratch::new()
        .with("none.json", "[]")
        .with("old.openrefine.tar.gz", project)
        .with("new.csv", TABLE)
        .with("other.csv", "name,date\n")
}

fn describe(scratch: &Scratch, project: &str) -> String {
    let row = "{{cells.name.recon.match.id}} {{row.starred}} {{row.flagged}} {{isError(cells.gift.value)}} {{type(cells.date.value)}}";
    scratch.run(&["template", row, project, "--separator", "\n"], "").ok()
}

#[test]
fn a_project_keeps_types_errors_marks_and_matches_when_it_is_read_and_written() {
    let scratch = scratch();
    let facts = "Q7259 true false false date\nnull false false true undefined";
    assert_eq!(describe(&scratch, "old.openrefine.tar.gz"), facts);
    scratch.run(&["apply", "none.json", "old.openrefine.tar.gz", "-o", "new.openrefine.tar.gz"], "").ok();
    assert_eq!(describe(&scratch, "new.openrefine.tar.gz"), facts);
    let table = scratch.run(
        &["apply", "none.json", "--limit", "1"],
        std::fs::read(scratch.path("new.openrefine.tar.gz")).unwrap(),
    );
    assert_eq!(table.ok(), "name,gift,date\nAda Lovelace,24,2023-12-10T00:00:00Z\n");
}

#[test]
fn a_project_is_replayed_with_its_import_and_names_what_it_cannot_repeat() {
    let scratch = scratch();
    let replay = ["apply", "old.openrefine.tar.gz", "new.csv", "--limit", "1"];
    let run = scratch.run(&replay, "");
    assert!(run.stderr.contains("entry 5: \"Changed one cell by hand\""), "{}", run.stderr);
    assert_eq!(run.ok(), "name;gift;date\nAda Lovelace;24;2023-12-10T00:00:00Z\n");
    assert_eq!(scratch.run(&[&replay[..], &["--strict"]].concat(), "").code, Some(1));

    let run = scratch.run(&["check", "old.openrefine.tar.gz", "--against", "other.csv"], "");
    assert!(run.code == Some(1) && run.stderr.contains("no column named \"gift\""), "{}", run.stderr);

    let run = scratch.run(&["extract", "old.openrefine.tar.gz"], "");
    let flags =
        "--trim --guess-types --delimiter=';' --skip=1".replace('\'', if cfg!(windows) { "\"" } else { "'" });
    assert!(run.stderr.contains(&flags), "{}", run.stderr);
    assert_eq!(run.ok().parse::<serde_json::Value>().unwrap()[0]["op"], "core/text-transform");
}

#[test]
fn a_project_is_never_replaced_and_damage_is_an_error() {
    let scratch = scratch();
    let run =
        scratch.run(&["apply", "none.json", "old.openrefine.tar.gz", "-o", "old.openrefine.tar.gz"], "");
    assert!(run.stderr.contains("write to another file"), "{}", run.stderr);
    let whole = std::fs::read(scratch.path("old.openrefine.tar.gz")).unwrap();
    for length in [whole.len() / 3, whole.len() / 2] {
        let run = scratch.run(&["apply", "none.json"], &whole[..length]);
        assert!(
            run.code == Some(1) && run.stdout.is_empty() && run.stderr.contains("cut short"),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn a_folder_of_the_workspace_is_a_project_too() {
    let scratch = scratch();
    let archive =
        flate2::read::GzDecoder::new(std::fs::File::open(scratch.path("old.openrefine.tar.gz")).unwrap());
    tar::Archive::new(archive).unpack(scratch.path("17.project")).unwrap();
    assert_eq!(describe(&scratch, "17.project"), describe(&scratch, "old.openrefine.tar.gz"));
    assert!(scratch.run(&["extract", "17.project"], "").ok().contains("core/text-transform"));
}

#[test]
fn a_recipe_is_extracted_to_any_file_but_its_project() {
    let scratch = scratch();
    let project = "old.openrefine.tar.gz";
    let refused = scratch.run(&["extract", project, "-o", project], "");
    assert!(refused.code == Some(1) && refused.stderr.contains("would replace"), "{}", refused.stderr);
    assert_eq!(scratch.run(&["extract", project, "-o", "recipe.json"], "").ok(), "");
    assert_eq!(scratch.read("recipe.json"), scratch.run(&["extract", project, "-o", "-"], "").ok());
}

#[test]
fn a_project_is_named_after_its_file_with_its_dots() {
    let scratch = Scratch::new();
    let file = "gifts 2024.v2.openrefine.tar.gz";
    scratch.run(&["convert", "-o", file], "n\n1\n").ok();
    let archive = flate2::read::GzDecoder::new(std::fs::File::open(scratch.path(file)).unwrap());
    tar::Archive::new(archive).unpack(scratch.path("")).unwrap();
    assert_eq!(scratch.read("metadata.json").parse::<serde_json::Value>().unwrap()["name"], "gifts 2024.v2");
}

#[test]
fn flags_about_the_header_are_said_not_to_apply() {
    let run = scratch().run(&["convert", "old.openrefine.tar.gz", "--skip", "1"], "");
    assert!(run.stderr.contains("a project has no header line"), "{}", run.stderr);
    assert!(run.ok().starts_with("name,gift,date\n"));
}
