//! What a written project keeps besides its cells, and the archives that a project may come in.

use std::io::{Cursor, Read, Write};

use serde_json::{Value, json};

use crate::support::{Run, Scratch};

const SCHEMA: &str = r#"{"entityEdits":[{"subject":{"type":"wbentityvariable","columnName":"city"}}]}"#;
const RDF: &str = r#"{"baseUri":"urn:x:a=b","rootNodes":[{"columnName":"size"}]}"#;
const METADATA: &str = r#"{"name":"Cities","created":"2020-01-02T03:04:05Z","tags":["maps"],"rowCount":3,
    "importOptionMetadata":[{"separator":";"}]}"#;
const POOL: &str = r#"3.10.1
reconCount=2
{"id":1,"j":"matched","m":{"id":"E1","name":"Oslo"},"service":"http://service.test/"}
{"id":2,"j":"new","service":"http://service.test/"}
"#;
const ROWS: &str = "city,size,note\nOslo,7,\nBexley,2,\n,1,\n";

fn config() -> Value {
    json!({"mode": "standard-service", "service": "http://service.test/", "identifierSpace": "urn:e:",
        "schemaSpace": "urn:p:", "type": {"id": "T1", "name": "town"}, "autoMatch": false, "limit": 3,
        "columnDetails": [{"column": "size", "propertyName": "size", "propertyID": "P1"}]})
}

fn data() -> String {
    let city = json!({"cellIndex": 1, "originalName": "Town", "name": "city", "reconConfig": config(),
        "reconStats": {"nonBlanks": 99, "newTopics": 99, "matchedTopics": 99}});
    format!(
        r#"3.10.1
columnModel=
maxCellIndex=2
keyColumnIndex=0
columnCount=3
{city}
{{"cellIndex":0,"originalName":"size","name":"size"}}
{{"cellIndex":2,"originalName":"note","name":"note"}}
columnGroupCount=1
{{"startColumnIndex":1,"columnSpan":2,"keyColumnIndex":1}}
/e/
history=
pastEntryCount=1
{{"id":5,"operation":{{"op":"core/column-removal","columnName":"gone"}}}}
futureEntryCount=0
/e/
overlayModel:wikibaseSchema={SCHEMA}
overlayModel:rdfSchema={RDF}
rowCount=3
{{"cells":[{{"v":7}},{{"v":"Oslo","r":"1"}}]}}
{{"cells":[{{"v":2}},{{"v":"Bexley","r":"2"}}]}}
{{"cells":[{{"v":1}}]}}
"#
    )
}

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn data_zip() -> Vec<u8> {
    zip(&[("data.txt", data().as_bytes()), ("pool.txt", POOL.as_bytes())])
}

fn scratch() -> Scratch {
    Scratch::new().with("in.zip", zip(&[("metadata.json", METADATA.as_bytes()), ("data.zip", &data_zip())]))
}

/// A project that a command wrote.
struct Written {
    metadata: Value,
    data: String,
    stderr: String,
}

impl Written {
    fn by(scratch: &Scratch, command: &[&str]) -> Written {
        let run = scratch.run(&[command, &["--to", "project", "-o", "out.tar.gz"]].concat(), "");
        assert_eq!(run.code, Some(0), "{}", run.stderr);
        let archive = flate2::read::GzDecoder::new(std::fs::File::open(scratch.path("out.tar.gz")).unwrap());
        tar::Archive::new(archive).unpack(scratch.path("out")).unwrap();
        let mut zip =
            zip::ZipArchive::new(std::fs::File::open(scratch.path("out/data.zip")).unwrap()).unwrap();
        let mut data = String::new();
        zip.by_name("data.txt").unwrap().read_to_string(&mut data).unwrap();
        Written { metadata: scratch.read("out/metadata.json").parse().unwrap(), data, stderr: run.stderr }
    }

    fn by_recipe(recipe: Value) -> Written {
        Written::by(
            &scratch().with("r.json", recipe.to_string()),
            &["apply", "r.json", "in.zip", "--offline"],
        )
    }

    fn column(&self, name: &str) -> Value {
        let mut objects = self.data.lines().filter_map(|line| line.parse::<Value>().ok());
        objects.find(|object| object["name"] == name).unwrap()
    }

    fn schema(&self, name: &str) -> &str {
        self.data.lines().find_map(|line| line.strip_prefix(&format!("overlayModel:{name}="))).unwrap()
    }
}

fn stats(filled: u64, new: u64, matched: u64) -> Value {
    json!({"nonBlanks": filled, "newTopics": new, "matchedTopics": matched, "errorTopics": 0})
}

fn rename(old: &str, new: &str) -> Value {
    json!({"op": "core/column-rename", "oldColumnName": old, "newColumnName": new})
}

#[test]
fn every_command_keeps_the_schemas_the_metadata_and_the_reconciliation_settings() {
    let scratch = scratch().with("none.json", "[]");
    for command in [
        &["apply", "none.json", "in.zip"][..],
        &["convert", "in.zip"],
        &["map", "value + 1", "in.zip", "-c", "size"],
        &["sort", "in.zip", "-c", "size"],
    ] {
        let out = Written::by(&scratch, command);
        assert_eq!((out.schema("wikibaseSchema"), out.schema("rdfSchema")), (SCHEMA, RDF));
        let city = json!({"cellIndex": 0, "originalName": "Town", "name": "city", "reconConfig": config(),
            "reconStats": stats(2, 1, 1)});
        assert_eq!(out.column("city"), city);
        assert_eq!(out.column("size"), json!({"cellIndex": 1, "originalName": "size", "name": "size"}));
        assert!(out.data.contains(r#"{"startColumnIndex":1,"columnSpan":2,"keyColumnIndex":1}"#));
        assert_eq!(out.metadata["importOptionMetadata"], json!([{"separator": ";"}]));
        assert_eq!(out.metadata["tags"], json!(["maps"]));
        assert_eq!(out.metadata["created"], "2020-01-02T03:04:05Z");
        assert_eq!(out.metadata["name"], "out");
        assert!(out.stderr.contains("history of 1 step is not kept"), "{}", out.stderr);
    }
}

#[test]
fn the_counts_are_those_of_the_rows_that_are_written() {
    // Long enough for several blocks.
    let rows = format!("E1,{}\n,2\n", "x".repeat(1000)).repeat(1000);
    let scratch = scratch().with("ids.csv", format!("id,n\n{rows}"));
    let out = Written::by(&scratch, &["filter", "cells.size.value < 7", "in.zip"]);
    assert_eq!(out.column("city")["reconStats"], stats(1, 1, 0));
    assert_eq!(out.metadata["rowCount"], 2);

    let out = Written::by(&scratch, &["convert", "in.zip", "in.zip"]);
    assert_eq!(out.column("city")["reconStats"], stats(4, 2, 2));
    assert_eq!(out.column("city")["reconConfig"], config());
    assert_eq!(out.schema("wikibaseSchema"), SCHEMA);

    let step = json!({"op": "core/recon-use-values-as-identifiers", "columnName": "id", "service": "urn:s"});
    let out = Written::by(&scratch.with("r.json", step.to_string()), &["apply", "r.json", "ids.csv"]);
    assert_eq!(out.column("id")["reconStats"], stats(1000, 0, 1000));
    assert_eq!(out.column("id")["reconConfig"]["service"], "urn:s");
    assert_eq!(out.column("n").get("reconStats"), None);
}

#[test]
fn settings_follow_a_column_that_is_renamed_and_moved() {
    let out = Written::by_recipe(
        json!([rename("city", "place"), {"op": "core/column-move-last", "columnName": "place"}]),
    );
    assert_eq!(out.column("place")["reconConfig"], config());
    assert_eq!(out.column("size").get("reconConfig"), None);
    assert_eq!(out.schema("wikibaseSchema"), SCHEMA.replace("city", "place"));
    assert!(
        out.stderr.contains(r#"schema now uses the column "place" in place of "city""#),
        "{}",
        out.stderr
    );
    assert!(out.data.contains(r#"{"startColumnIndex":0,"columnSpan":2,"keyColumnIndex":0}"#));
}

#[test]
fn a_new_column_does_not_get_the_settings_of_a_removed_one() {
    let out = Written::by_recipe(json!([
        {"op": "core/column-reorder", "columnNames": ["city"]},
        {"op": "core/column-addition", "baseColumnName": "city", "newColumnName": "new", "expression": "1",
            "columnInsertIndex": 1},
    ]));
    assert_eq!(out.column("new"), json!({"cellIndex": 1, "originalName": "new", "name": "new"}));
    assert_eq!(out.schema("rdfSchema"), RDF);
    assert!(out.stderr.contains(r#"the RDF schema uses the column "size", which the"#), "{}", out.stderr);
    assert!(out.stderr.contains("leaves out 1 column group"), "{}", out.stderr);
}

#[test]
fn a_schema_keeps_a_name_that_another_column_has_taken() {
    let out = Written::by_recipe(json!([rename("city", "old"), rename("note", "city")]));
    assert_eq!(out.schema("wikibaseSchema"), SCHEMA);
    assert_eq!(out.column("old")["reconConfig"], config());
}

#[test]
fn steps_replace_the_schema_and_the_reconciliation_settings() {
    let schema = json!({"entityEdits": [], "siteIri": "urn:new"});
    let mut config = config();
    config["type"] = json!({"id": "T2", "name": "remark"});
    config["batchSize"] = json!(4);
    let out = Written::by_recipe(json!([
        {"op": "wikidata/save-wikibase-schema", "schema": schema},
        {"op": "core/recon", "columnName": "note", "config": config},
    ]));
    assert_eq!(out.schema("wikibaseSchema"), schema.to_string());
    assert_eq!(out.schema("rdfSchema"), RDF);
    assert_eq!(out.column("note")["reconConfig"], config);
}

#[test]
fn a_project_is_gzipped_unless_it_is_named_tar() {
    let scratch = scratch();
    for name in ["a.tar.gz", "a.tgz", "a", "a.tar", "a.openrefine.tar"] {
        scratch.run(&["convert", "in.zip", "--to", "project", "-o", name], "").ok();
        let is_gzip = std::fs::read(scratch.path(name)).unwrap().starts_with(&[0x1F, 0x8B]);
        assert_eq!(is_gzip, !name.ends_with(".tar"), "{name}");
        assert_eq!(scratch.run(&["convert", name], "").ok(), ROWS);
    }
    let piped = scratch.command(&["convert", "in.zip", "--to", "project"]).output().unwrap();
    assert!(piped.stdout.starts_with(&[0x1F, 0x8B]));
    assert_refused(scratch.run(&["convert", "in.zip", "-o", "b.tar.gz"], ""), "say --to project");
    assert_refused(
        scratch.run(&["convert", "in.zip", "--to", "project", "-o", "b.zip"], ""),
        "not write .zip",
    );
}

#[track_caller]
fn assert_refused(run: Run, words: &str) {
    assert!(run.code == Some(1) && run.stderr.contains(words), "{}", run.stderr);
}

#[test]
fn a_zipped_project_is_a_table_and_a_recipe_however_it_was_packed() {
    let text = data();
    let data = data_zip();
    let metadata = METADATA.as_bytes();
    let mut exported = tar::Builder::new(flate2::write::GzEncoder::new(Vec::new(), Default::default()));
    let mut header = tar::Header::new_gnu();
    header.set_size(data.len() as u64);
    exported.append_data(&mut header, "data.zip", &data[..]).unwrap();
    let exported = exported.into_inner().unwrap().finish().unwrap();
    for archive in [
        zip(&[
            ("17.project/metadata.old.json", metadata),
            ("17.project/data.zip", &data),
            ("__MACOSX/._data.zip", b""),
        ]),
        zip(&[("17.project\\metadata.json", metadata), ("17.project\\data.zip", &data)]),
        zip(&[
            ("metadata.json", metadata),
            ("data/data.txt", text.as_bytes()),
            ("data/pool.txt", POOL.as_bytes()),
        ]),
        zip(&[("cities.tar.gz", &exported)]),
        data.clone(),
    ] {
        let scratch = Scratch::new().with("p.zip", &archive);
        assert_eq!(scratch.run(&["convert", "p.zip", "--strict"], "").ok(), ROWS);
        assert_eq!(scratch.run(&["convert"], &archive).ok(), ROWS);
        assert!(scratch.run(&["extract", "p.zip"], "").ok().contains("core/column-removal"));
    }
}

#[test]
fn what_else_a_zip_holds_is_not_passed_over_in_silence() {
    let data = data_zip();
    let convert = |files: &[(&str, &[u8])]| Scratch::new().run(&["convert"], zip(files));
    assert_refused(convert(&[("1/data.zip", &data), ("2/data.zip", &data)]), "several projects");
    assert_refused(convert(&[("metadata.json", b"{}"), ("data.zip", &data[..50])]), "data.zip is damaged");

    let run = convert(&[("data.zip", &data), ("more.csv", b"a\n1\n")]);
    assert!(run.stderr.contains("warning") && run.stderr.contains("more.csv"), "{}", run.stderr);
    assert_eq!(run.ok(), ROWS);

    let named = Scratch::new().with("p.zip", zip(&[("17.project/data.zip", &data)]));
    let table = named.run(&["convert", "p.zip", "--file-column", "File", "--limit", "1"], "").ok();
    assert!(table.starts_with("File,city,") && table.ends_with("17.project/data.zip,Oslo,7,\n"), "{table}");

    let other = zip(&[("data.txt", b"b\n2\n")]);
    assert_eq!(convert(&[("data.zip", &other), ("more.csv", b"a\n1\n")]).ok(), "a\n1\n");
    assert_eq!(convert(&[("data.txt", b"b\n2\n")]).ok(), "b\n2\n");
}
