//! Nested XML and JSON, text with no delimiter, web pages, and several files as one table.

use serde_json::Value;

use crate::recipes::with_null_rows;
use crate::support::{Run, Scratch, repository};

pub(crate) fn read(name: &str, content: impl AsRef<[u8]>, flags: &[&str]) -> Run {
    let scratch = Scratch::new().with("none.json", "[]").with(name, content);
    scratch.run(&[&["apply", "none.json", name, "--to", "csv"], flags].concat(), "")
}

#[track_caller]
pub(crate) fn assert_fails(run: Run, cause: &str) {
    assert!(run.code == Some(1) && run.stderr.contains(cause), "{:?}: {}", run.code, run.stderr);
}

#[test]
fn recorded_imports_give_the_recorded_tables() {
    let cases = std::fs::read_to_string(repository().join("tests/data/imports.jsonl")).unwrap();
    assert!(cases.lines().count() > 100);
    for (line, case) in (1..).zip(cases.lines()) {
        let case: Value = serde_json::from_str(case).unwrap();
        let text = |key: &str| case[key].as_str().unwrap();
        let flags: Vec<&str> =
            case["args"].as_array().unwrap().iter().map(|flag| flag.as_str().unwrap()).collect();
        // Each of these inputs has a record with no value.
        let expected = match line {
            14 => with_null_rows(text("expect"), &[2]),
            30 => with_null_rows(text("expect"), &[6]),
            96 | 110 => with_null_rows(text("expect"), &[4]),
            _ => text("expect").to_owned(),
        };
        assert_eq!(read(text("name"), text("input"), &flags).ok(), expected, "line {line}");
    }
}

#[test]
fn a_harvest_of_marc_needs_no_flag_even_with_one_record() {
    let record = r#"<record><header><identifier>7</identifier></header><metadata><m:record xmlns:m="urn:m">
        <m:datafield tag="245"><m:subfield code="a">Sult</m:subfield><m:subfield code="c">Hamsun</m:subfield></m:datafield>
        </m:record></metadata></record>"#;
    for count in [1, 3] {
        let harvest = format!(
            "<OAI-PMH><responseDate>2020</responseDate><ListRecords>{}</ListRecords></OAI-PMH>",
            record.repeat(count)
        );
        let run = read("harvest", harvest, &["--strict"]);
        assert!(
            run.stderr.contains("from OAI-PMH/ListRecords/record, and leaves out 1 value"),
            "{}",
            run.stderr
        );
        assert_eq!(run.ok().split_once('\n').unwrap().1, "245,a,Sult,7\n,c,Hamsun,\n".repeat(count));
    }
}

#[test]
fn the_columns_that_a_command_needs_choose_the_path() {
    let json = r#"{"count": 2, "data": [{"name": "a"}, {"name": "b"}]}"#;
    let xml = "<all><x><n>1</n></x><x><n>2</n></x><y><name>a</name></y></all>";
    let scratch = Scratch::new().with("in.json", json).with("in.xml", xml);
    let upper = |file, column| {
        scratch.run(&["map", "value.toUppercase()", file, "-c", column, "--to", "csv"], "").ok()
    };
    assert_eq!(upper("in.json", "_ - name"), "_ - name\nA\nB\n");
    assert_eq!(upper("in.xml", "y - name"), "y - name\nA\n");
    assert_fails(
        scratch.run(&["map", "value", "in.json", "-c", "_ - name", "-o", "in.json"], ""),
        "write to another file",
    );
    assert_eq!(scratch.read("in.json"), json);

    let flat = read("in.json", json, &[]);
    assert!(flat.stderr.contains("--record-path _/data/_"), "{}", flat.stderr);
    assert!(flat.ok().starts_with("count,data\n2,"));
    assert_fails(read("in.json", json, &["--record-path", "_/items/_"]), "may be at _/data/_");
    assert_fails(read("in.json", "", &["--record-path", "_/items/_"]), "the input is empty");
}

#[test]
fn nested_json_keeps_long_numbers_and_names_its_faults() {
    let path = ["--record-path", r"_/a\/b/_"];
    assert_eq!(
        read("in.json", r#"{"a/b": [{"n": 123456789012345678901}]}"#, &path).ok(),
        "_ - n\n123456789012345678901\n"
    );
    for faulty in
        [r#"{"n" 1}"#, r#"{"n": 1,}"#, r#"{"n": 01}"#, r#"{"n": 1]"#, r#"{"n": "\ud800"}"#, r#"{"n": "a"#]
    {
        assert_fails(
            read("in.json", format!("{{\"a/b\": [\n{faulty}]}}"), &path),
            "line 2 is not valid JSON",
        );
    }
    assert_fails(read("in.json", "[".repeat(5000), &path), "levels of nesting");
}

#[test]
fn only_the_entities_inside_a_file_are_read_and_within_bounds() {
    let with = |entities: &str| {
        read("in.xml", format!("<!DOCTYPE l [{entities}]><l><r a='&e;'>&e;</r><r/></l>"), &[])
    };
    assert_eq!(
        with(r#"<!-- <!ENTITY e "no"> --><!ENTITY f "&#233;"><!ENTITY e "caf&f;">"#).ok(),
        "r - a,r\ncafé,café\n"
    );
    assert_fails(with(r#"<!ENTITY e SYSTEM "none.json">"#), "is never read");
    assert_fails(with(r#"<!ENTITY e "&e;">"#), "past the limit");
    let levels: String = (1..12)
        .map(|level| format!(r#"<!ENTITY e{level} "{}">"#, format!("&e{};", level - 1).repeat(10)))
        .collect();
    assert_fails(with(&format!(r#"<!ENTITY e0 "">{levels}<!ENTITY e "&e11;">"#)), "past the limit");
}

#[test]
fn xml_has_its_declared_encoding_and_must_be_whole() {
    assert_eq!(
        read("in.xml", b"<?xml version='1.0' encoding='ISO-8859-2'?><l><r>\xB3</r><r>a\r\nb</r></l>", &[])
            .ok(),
        "r\nł\n\"a\nb\"\n"
    );
    assert_fails(read("in.xml", "<l>\n<r>1</r>\n<r>2", &[]), "line 3 is not valid XML: it ends too soon");
    assert_fails(read("in.xml", "<l>\n<r>1</x></l>", &[]), "line 2 is not valid XML");
    assert_eq!(read("table", "<b>name</b>,city\nA,B\n", &[]).ok(), "<b>name</b>,city\nA,B\n");
}

#[test]
fn a_character_reference_in_an_entity_is_replaced_where_it_is_declared() {
    let with = |value: &str| {
        read(
            "in.xml",
            format!("<!DOCTYPE l [<!ENTITY f 'x'><!ENTITY e '{value}'>]><l><r a='&e;'>&e;</r><r/></l>"),
            &[],
        )
    };
    for (value, row) in [
        ("&#38;#60;", "<,<"),
        ("&#x26;#38;#38;", "&#38;,&#38;"),
        ("&amp;#60;", "&#60;,&#60;"),
        ("&#38;f;", "x,x"),
        ("a&#9;b", "a b,a\tb"),
        ("a&#38;#9;b", "a\tb,a\tb"),
        ("a\r\nb", "a b,\"a\nb\""),
    ] {
        assert_eq!(with(value).ok(), format!("r - a,r\n{row}\n"), "{value}");
    }
    assert_fails(with("&#60;b/>"), "holds tags");
    assert_fails(with("a &#38; b"), "a & stands alone in an entity");
    assert_fails(with("&#xD800;"), "is no character");
}

#[test]
fn what_stands_before_the_xml_declaration_does_not_hide_its_encoding() {
    let xml = b"<?xml version='1.0' encoding='windows-1251'?><l><r>\xCC\xEE</r><r>y</r></l>";
    for name in ["in.xml", "export"] {
        assert_eq!(read(name, [b"\r\n  ", &xml[..]].concat(), &["--strict"]).ok(), "r\nМо\ny\n");
    }
    let run = read("in.xml", [b"Notice: slow query\n", &xml[..]].concat(), &[]);
    assert!(
        run.stderr.contains("warning[lines-left-out]: \"Notice: slow query\" was left out"),
        "{}",
        run.stderr
    );
    assert_eq!(run.ok(), "r\nМо\ny\n");
    assert_fails(read("in.xml", "\n\n<l><r></x></l>", &[]), "line 3 is not valid XML");
}

#[test]
fn json_rows_may_be_arrays() {
    let rows =
        [r#"["town", "n"]"#, r#"["Ashby", 12345678901234567890123]"#, r#"[null, NaN, {"a": [1, "b c"]}]"#];
    let table = "town,n,Column 3\nAshby,12345678901234567890123,\n,NaN,\"{\"\"a\"\":[1,\"\"b c\"\"]}\"\n";
    for name in ["in.json", "answer"] {
        assert_eq!(read(name, format!("[\n{}]", rows.join(",\n")), &[]).ok(), table);
        assert_eq!(read(name, rows.join("\n"), &[]).ok(), table);
    }
    let figures = r#"[["a", 2020], ["b", 2.5], ["c", true]]"#;
    assert_eq!(read("in.json", figures, &[]).ok(), "Column 1,Column 2\na,2020\nb,2.5\nc,true\n");
    assert_eq!(read("in.json", figures, &["--header-lines", "1", "--limit", "1"]).ok(), "a,2020\nb,2.5\n");
    assert_eq!(read("in.json", r#"[["a"], ["b"]]"#, &["--no-header", "--skip", "1"]).ok(), "Column 1\nb\n");

    assert_eq!(read("in.json", r#"[[{"a": 1}], [{"a": 2}]]"#, &[]).ok(), "a\n1\n2\n");
    for link in ["[[1990]]", "[[1990 in film]]"] {
        assert_eq!(read("table", format!("{link},n\na,1\n"), &[]).ok(), format!("{link},n\na,1\n"));
    }
    for faulty in ["[1,]]", "[1 2]]", "[[1 2]]]", "[1],]", "{}]", "[1]", r#"["\ud800"]]"#] {
        assert_fails(read("in.json", format!("[[\"a\"],\n{faulty}"), &[]), "line 2 is not valid JSON");
    }
}

#[test]
fn text_with_no_delimiter() {
    let rest = read("in.txt", "a b \r\n1 2 more\r\n😀x", &["--widths", "2,2"]);
    assert!(rest.stderr.contains("line 2 is longer"), "{}", rest.stderr);
    assert_eq!(rest.ok(), "a,b,Column 3\n1,2,more\n😀,x,\n");
    assert_eq!(
        read("in.txt", "a\n\nc,d\n", &["--lines-per-row", "2"]).ok(),
        "Column 1,Column 2\na,\n\"c,d\",\n"
    );
    assert_eq!(read("in.txt", "a\nb", &["--from", "whole"]).ok(), "Column 1\n\"a\nb\"\n");
    let long = format!("{}\r\nb\r\n", "a".repeat(8191));
    assert_eq!(
        read("in.txt", &long, &["--from", "lines"]).ok(),
        format!("Column 1\n{}", long.replace('\r', ""))
    );
}

#[test]
fn a_header_of_several_lines_is_joined() {
    assert_eq!(
        read("in.csv", ",born,\nname,year,town\nAda,1815,London\n", &["--header-lines", "2"]).ok(),
        "name,born year,town\nAda,1815,London\n"
    );
}

#[cfg(feature = "markup")]
#[test]
fn a_page_that_is_named_as_a_workbook() {
    let page = "<html><table><tr><td>menu</table><table><tr><th>a<th>b<th>c\
        <tr><td rowspan=2>1 &amp; 2<td colspan=2><b>x</b><tr><td>y<td>z</table>";
    let run = read("export.xls", page, &[]);
    assert!(run.stderr.contains("table 2 of the 2"), "{}", run.stderr);
    assert_eq!(run.ok(), "a,b,c\n1 & 2,x,\n,y,z\n");
    assert_eq!(read("page.html", page, &["--sheet", "1"]).ok(), "menu\n");
    assert_fails(read("page.html", "<p>none", &[]), "has no table");
}

/// It was put together from the specification, and pyxlsb reads the same values from it.
#[cfg(feature = "excel")]
#[test]
fn a_binary_workbook() {
    let run =
        read("in.xlsb", std::fs::read(repository().join("tests/data/formats/stock.xlsb")).unwrap(), &[]);
    assert_eq!(run.ok(), "item,count,due\nCrème,12.5,2023-03-15T00:00:00Z\ntrue,,#DIV/0!\n");
}

fn three_files() -> Scratch {
    let scratch = Scratch::new().with("none.json", "[]").with("a.csv", "name,city\nAda,London\n");
    scratch.with("b.csv", b"city;name;year\nK\xF6ln;J\xFCrgen;1\n").with("c.jsonl", r#"{"name": "Bo"}"#)
}

#[test]
fn several_files_are_joined_by_their_columns_names() {
    let scratch = three_files();
    let all = ["apply", "none.json", "a.csv", "b.csv", "c.jsonl"];
    let run = scratch.run(&[&all[..], &["--file-column", "File"]].concat(), "");
    assert!(run.stderr.contains("note: b.csv: "), "{}", run.stderr);
    assert_eq!(run.ok(), "File,name,city,year\na.csv,Ada,London,\nb.csv,Jürgen,Köln,1\nc.jsonl,Bo,,\n");
    assert_eq!(scratch.run(&[&all[..], &["--limit", "2"]].concat(), "").ok().lines().count(), 3);
    assert_fails(scratch.run(&[&all[..], &["-o", "b.csv"]].concat(), ""), "would replace b.csv");
    assert_fails(scratch.with("c.jsonl", "{\"name\": ").run(&all, ""), "c.jsonl: line 1");
}

#[test]
fn a_folder_gets_a_result_for_each_file() {
    let scratch = three_files();
    let upper = |flags: &[&str]| {
        scratch.run(&[&["map", "value.toUppercase()", "a.csv", "c.jsonl", "-c", "name"], flags].concat(), "")
    };
    upper(&["-o", "out/"]).ok();
    assert_eq!(
        [scratch.read("out/a.csv"), scratch.read("out/c.jsonl")].concat(),
        "name,city\nADA,London\n{\"name\":\"BO\"}\n"
    );
    upper(&["-o", "out", "--to", "tsv"]).ok();
    assert_eq!(scratch.read("out/c.tsv"), "name\nBO\n");
    assert_fails(upper(&["-o", "."]), "would replace");
}

/// Python's `zipfile` made it, with a note, a Mac's litter, and a table whose name leads out of the folder.
#[test]
fn a_zip_archive_of_tables() {
    let run = read(
        "in.zip",
        std::fs::read(repository().join("tests/data/formats/tables.zip")).unwrap(),
        &["--file-column", "File"],
    );
    assert!(run.stderr.contains("leaves out 1 file of the archive, such as \"README.md\""), "{}", run.stderr);
    assert_eq!(run.ok(), "File,name,year\n2024/a.csv,Ada,\n../b.tsv,Bo,1\n");
}

#[test]
fn the_file_column_names_the_files_in_each_of_several_archives() {
    let zip = std::fs::read(repository().join("tests/data/formats/tables.zip")).unwrap();
    let scratch = Scratch::new().with("1.zip", &zip).with("2.zip", &zip).with("c.csv", "name\nCy\n");
    assert_eq!(
        scratch.run(&["convert", "1.zip", "c.csv", "2.zip", "--file-column", "File", "--to", "csv"], "").ok(),
        "File,name,year\n1.zip/2024/a.csv,Ada,\n1.zip/../b.tsv,Bo,1\nc.csv,Cy,\n2.zip/2024/a.csv,Ada,\n2.zip/../b.tsv,Bo,1\n"
    );
}

#[test]
fn joined_files_keep_their_json_as_it_is() {
    let line = "{\"a\":{\"x\":1},\"n\":12345678901234567890123,\"e\":\"\"}\n";
    let scratch = Scratch::new().with("1.jsonl", line).with("2.jsonl", line);
    assert_eq!(scratch.run(&["convert", "1.jsonl", "2.jsonl", "--to", "jsonl"], "").ok(), line.repeat(2));
}
