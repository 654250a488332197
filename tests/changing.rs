//! The commands of one operation each, `--record`, and slips in quoting.

use crate::support::{Scratch, grel};

const TABLE: &str = "id,name,tags\n2,Bo Li,x|y\n10,,z\n1,Ann Lee,z\n";

#[test]
fn each_command_changes_the_table_and_records_a_step_that_does_the_same() {
    for (command, expected) in [
        ("select -c tags,id", "tags,id\nx|y,2\nz,10\nz,1\n"),
        ("drop -c id -c name", "tags\nx|y\nz\nz\n"),
        ("move -c id --index 9", "name,tags,id\nBo Li,x|y,2\n,z,10\nAnn Lee,z,1\n"),
        ("rename -c id --into n", "n,name,tags\n2,Bo Li,x|y\n10,,z\n1,Ann Lee,z\n"),
        ("sort -c id", "id,name,tags\n1,Ann Lee,z\n10,,z\n2,Bo Li,x|y\n"),
        ("sort -c id --numeric --reverse", "id,name,tags\n10,,z\n2,Bo Li,x|y\n1,Ann Lee,z\n"),
        ("split -c tags --separator |", "id,name,tags 1,tags 2\n2,Bo Li,x,y\n10,,z,\n1,Ann Lee,z,\n"),
        (
            "split -c name --lengths 1,2 --where cells.id.value=='1'",
            "id,name,name 1,name 2,tags\n2,Bo Li,,,x|y\n10,,,,z\n1,Ann Lee,A,nn,z\n",
        ),
        ("split -c id --lengths 1 --keep", "id,id 1,name,tags\n2,2,Bo Li,x|y\n10,1,,z\n1,1,Ann Lee,z\n"),
        ("explode -c tags --separator |", "id,name,tags\n2,Bo Li,x\n,,y\n10,,z\n1,Ann Lee,z\n"),
        ("fill -c name", "id,name,tags\n2,Bo Li,x|y\n10,Bo Li,z\n1,Ann Lee,z\n"),
        ("blank -c tags", "id,name,tags\n2,Bo Li,x|y\n10,,z\n1,Ann Lee,\n"),
        ("dedup -c tags", "id,name,tags\n2,Bo Li,x|y\n10,,z\n"),
        ("dedup", TABLE),
        ("unpivot -c name", "id,key,value\n2,name,Bo Li\n2,tags,x|y\n10,tags,z\n1,name,Ann Lee\n1,tags,z\n"),
        ("pivot --key tags --value name", "id,x|y,z\n2,Bo Li,\n10,,\n1,,Ann Lee\n"),
        ("transpose -c id --rows 3", "id 1,id 2,id 3,name,tags\n2,10,1,Bo Li,x|y\n,,,,z\n,,,Ann Lee,z\n"),
        (
            "map value.length() -c name --into n --where isNonBlank(value)",
            "id,name,n,tags\n2,Bo Li,5,x|y\n10,,,z\n1,Ann Lee,7,z\n",
        ),
        ("filter value.toNumber()>1 -c id", "id,name,tags\n2,Bo Li,x|y\n10,,z\n"),
    ] {
        let scratch = Scratch::new();
        let words = Vec::from_iter(command.split(' ').chain(["--record", "r.json"]));
        assert_eq!(scratch.run(&words, TABLE).ok(), expected, "{command}");
        assert_eq!(scratch.run(&["apply", "r.json", "--strict"], TABLE).ok(), expected, "{command}");
    }
}

#[cfg(unix)]
#[test]
fn a_pipe_records_its_steps_in_order_after_those_that_are_there() {
    let scratch = Scratch::new()
        .with("t.csv", TABLE)
        .with("r.json", "[ // By Ann\n{\"op\": \"fill-down\", \"columnName\": \"id\"} // first\n]");
    let script = r#""$0" explode t.csv -c tags --separator '|' --record r.json | "$0" map 'value + 1' -c tags --record r.json |
        "$0" join -c tags --separator '\n' --record r.json"#;
    let mut shell = std::process::Command::new("sh");
    let piped = shell
        .args(["-c", script])
        .arg(crate::support::binary())
        .current_dir(scratch.path(""))
        .output()
        .unwrap()
        .stdout;
    assert_eq!(piped, b"id,name,tags\n2,Bo Li,\"x1\ny1\"\n10,,z1\n1,Ann Lee,z1\n");
    assert_eq!(scratch.run(&["apply", "r.json", "t.csv"], "").ok().as_bytes(), piped);
    assert!(scratch.read("r.json").starts_with("[ // By Ann\n"));
}

#[test]
fn a_failed_command_records_nothing_and_no_table_is_taken_for_a_recipe() {
    let scratch = Scratch::new().with("t.csv", TABLE).with("rows.json", "[{\"a\": 1}]");
    let run = scratch.run(&["select", "t.csv", "-c", "nmae", "--record", "r.json"], "");
    assert!(
        run.code == Some(1)
            && run.stderr.contains("did you mean \"name\"")
            && !scratch.path("r.json").exists(),
        "{}",
        run.stderr
    );
    for file in ["t.csv", "rows.json"] {
        let before = scratch.read(file);
        let run = scratch.run(&["fill", "t.csv", "-c", "id", "--record", file], "");
        assert_eq!((run.code, run.stdout.as_str(), scratch.read(file)), (Some(1), "", before));
    }
}

#[test]
fn a_column_may_have_a_comma_in_its_name() {
    assert_eq!(
        grel(&["select", "-c", "a,b", "-c", "b,a"], "a,b,\"a,b\"\n1,2,3\n").ok(),
        "\"a,b\",b,a\n3,2,1\n"
    );
}

#[test]
fn what_a_shell_left_of_an_expression_gets_its_right_spelling() {
    for (words, meant) in [
        (&["map", "value.split("][..], r#"value.split("|")"#),
        (&["map", "value.split(", ")[0]", "-c", "name"], r#"value.split(" ")[0]"#),
        (&["map", "value.split(,)[0]", "-c", "name"], r#"value.split(",")[0]"#),
        (&["map", "value.replace(Bo, Ann)", "-c", "name"], r#"value.replace("Bo", "Ann")"#),
        (&["map", "value.replace(-,)", "-c", "name"], r#"value.replace("-","")"#),
        (&["filter", "value == Oslo", "-c", "name"], r#"value == "Oslo""#),
        (&["map", "'value.trim()'", "-c", "name"], "value.trim()"),
    ] {
        let run = grel(words, TABLE);
        assert!(run.stderr.contains(&format!("if you meant {meant}, ")), "{words:?}: {}", run.stderr);
    }
    insta::assert_snapshot!(grel(&["facet", "-c", "tags", "-e", "value.split(;)"], TABLE).stderr);
    assert_eq!(grel(&["map", "forEach([value], n, n.trim())[0]", "-c", "id"], TABLE).stderr, "");
}

#[test]
fn a_forgotten_flag_and_an_escaped_separator_do_what_they_seem_to() {
    let scratch = Scratch::new().with("t.csv", TABLE);
    assert!(scratch.run(&["convert", "t.csv", "t.jsonl"], "").stderr.contains("say -o t.jsonl"));
    let run =
        scratch.run(&["template", "${id}", "t.csv", "--separator", r"\t\n", "--prefix", r"\textbf"], "");
    assert_eq!(run.ok(), "\\textbf2\t\n10\t\n1");
}

#[test]
fn every_condition_may_be_a_file() {
    let scratch = Scratch::new().with("W.GREL", "cells.id.value != '2'\r\n");
    for command in ["view", "facet -c tags", "cluster -c tags --to csv", "blank -c tags", "map 1 -c id"] {
        let run = |condition| {
            scratch
                .run(&Vec::from_iter(command.split(' ').chain(["--where", condition, "--strict"])), TABLE)
                .ok()
        };
        assert_eq!(run("W.GREL"), run("cells.id.value != '2'"), "{command}");
    }
    assert_eq!(
        scratch.run(&["blank", "-c", "tags", "--where", "W.GREL", "-o", "W.GREL"], TABLE).code,
        Some(1)
    );
    scratch.run(&["fmt", "--check", "W.GREL"], "").ok();
}

#[cfg(windows)]
#[test]
fn the_single_quotes_that_cmd_leaves_are_pointed_out() {
    let run = grel(&["split", "-c", "tags", "--separator", "'|'"], TABLE);
    assert!(run.stderr.contains(r#"you may mean --separator "|""#), "{}", run.stderr);
}
