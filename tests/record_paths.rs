//! Which elements of XML and nested JSON are the records.

use crate::imports::{assert_fails, read};
use crate::support::{Scratch, repository};

fn joined(files: &[(&str, &str)], flags: &[&str]) -> String {
    let mut scratch = Scratch::new();
    let mut args = vec!["convert", "--to", "csv"];
    for (name, content) in files {
        scratch = scratch.with(name, content);
        args.push(name);
    }
    scratch.run(&[&args, flags].concat(), "").ok()
}

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(repository().join("tests/data/formats").join(name)).unwrap()
}

#[test]
fn a_map_gives_its_places_from_every_folder() {
    let style = "<Style id='s'><color>f</color><scale>1</scale><href>p.png</href></Style>".repeat(3);
    let place = |name| format!("<Placemark><name>{name}</name></Placemark>");
    let map = format!(
        "<kml><Document>{style}{}<Folder>{}<Folder>{}</Folder></Folder><Folder>{}</Folder></Document></kml>",
        place("a"),
        place("b"),
        place("c"),
        place("d")
    );
    assert_eq!(read("in.kml", &map, &["--strict"]).ok(), "Placemark - name\na\nb\nc\nd\n");
    let upper = ["map", "value.toUppercase()", "in.kml", "-c", "Placemark - name", "--to", "csv"];
    assert_eq!(Scratch::new().with("in.kml", &map).run(&upper, "").ok(), "Placemark - name\nA\nB\nC\nD\n");
    assert_eq!(read("map.kmz", sample("map.kmz"), &[]).ok(), "Placemark - name\nWell\n");
}

#[test]
fn a_feed_gives_its_items_however_few() {
    let categories = "<category>x</category>".repeat(5);
    for (feed, table) in [
        (
            format!("<rss><channel>{categories}<item><title>a</title></item></channel></rss>"),
            "item - title\na\n",
        ),
        (format!("<a:feed>{categories}<a:entry><a:id>a</a:id></a:entry></a:feed>"), "a:entry - a:id\na\n"),
        (format!("<rdf:RDF><channel>{categories}</channel><item>a</item></rdf:RDF>"), "item\na\n"),
        ("<feed><product><item>a</item></product><product/></feed>".into(), "product - item\na\n"),
    ] {
        assert_eq!(read("in.xml", feed, &["--strict"]).ok(), table);
    }
}

#[test]
fn a_guess_that_leaves_out_most_values_is_a_warning() {
    let book = "<book id='1'><title>Sult</title><year>1890</year><tag>a</tag><tag>b</tag></book>";
    assert_fails(read("in.xml", book, &["--strict"]), "leaves out 3 values");
    assert_eq!(read("in.xml", book, &["--strict", "--record-path", "book/tag"]).ok(), "tag\na\nb\n");
}

#[test]
fn the_pages_of_one_list_share_a_path() {
    let one = "<list><item><id>1</id><tag>a</tag><tag>b</tag></item></list>";
    let two = "<list><item><id>2</id></item><item><id>3</id></item></list>";
    let pages = [("1.xml", one), ("2", two), ("3.xml", "<list/>")];
    assert_eq!(joined(&pages, &["--strict"]), "item - tag,item - id\na,1\nb,\n,2\n,3\n");

    let scratch = Scratch::new().with("pages.zip", sample("pages.zip")).with("2.xml", two);
    let scratch = scratch.with("4.xml", "<list><item><id>4</id></item></list>");
    assert_eq!(scratch.run(&["convert", "pages.zip", "--to", "csv"], "").ok(), "item - id\n1\n2\n3\n");
    assert_eq!(
        scratch.run(&["convert", "4.xml", "pages.zip", "--to", "csv"], "").ok(),
        "item - id\n4\n1\n2\n3\n"
    );
    scratch.run(&["convert", "2.xml", "4.xml", "-o", "out/"], "").ok();
    assert_eq!(scratch.read("out/4.csv"), "item - id\n4\n");
}

#[test]
fn an_empty_page_of_json_adds_no_row() {
    let scratch = Scratch::new().with("1.json", r#"{"page": 1, "data": [{"name": "a"}]}"#);
    let scratch = scratch.with("2.json", r#"{"page": 2, "data": []}"#);
    let run = scratch.run(&["map", "value", "1.json", "2.json", "-c", "_ - name", "--to", "csv"], "");
    assert_eq!(run.ok(), "_ - name\na\n");
}

#[test]
fn sharing_a_path_loses_no_file() {
    let files = [("1.xml", "<l><a>1</a><a>2</a></l>"), ("2.xml", "<m><b>3</b><b>4</b></m>")];
    assert_eq!(joined(&files, &[]), "a,b\n1,\n2,\n,3\n,4\n");
    let files = [("1.xml", "<l><a n='1'/><a n='2'/></l>"), ("2.xml", "<l><b n='3'/><b n='4'/></l>")];
    assert_eq!(joined(&files, &[]), "a - n,b - n\n1,\n2,\n,3\n,4\n");
    let files = [("1.xml", "<b><t>A</t></b>"), ("2.xml", "<b><t>B</t><tag>x</tag><tag>y</tag></b>")];
    assert_eq!(joined(&files, &[]), "b - t,b - tag\nA,\nB,x\n,y\n");
}

#[test]
fn an_object_that_is_keyed_by_id() {
    let keyed = r#"{"Q1": {"key": "a", "tags": ["x", "y"]}, "Q2": {}, "Q3": {"key": "c"}}"#;
    let hinted = read("in.json", format!(r#"{{"ok": 1, "entities": {keyed}}}"#), &[]);
    assert!(hinted.stderr.contains("_/entities/*"), "{}", hinted.stderr);

    let at = |json: &str, path: &str| read("in.json", json, &["--record-path", path]).ok();
    assert_eq!(at(keyed, "_/*"), "key,_ - key,_ - tags - tags\nQ1,a,x\n,,y\nQ2,,\nQ3,c,\n");
    assert_eq!(at(r#"{"a": 1, "b": null}"#, "_/*"), "key,_\na,1\nb,\n");
    assert_eq!(at(r#"{"a": [1, 2], "b": [3]}"#, "_/*"), "key,_\na,1\n,2\nb,3\n");
    assert_eq!(at(r#"{"a": [{"n": 1}, {"n": 2}], "b": [{"n": 3}]}"#, "_/*/_"), "key,_ - n\na,1\na,2\nb,3\n");
    assert_eq!(
        at(r#"{"a": {"x": {"n": 1}}, "b": {"y": {"n": 2}}}"#, "_/*/*"),
        "key,key 2,_ - n\na,x,1\nb,y,2\n"
    );
}
