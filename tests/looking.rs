//! `view`, `facet`, `profile` and `cluster`.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::{Scratch, grel, repository};

const NAMES: &str = "id,name\n1,Ann Lee\n2,ann lee\n3,Ann Lee\n4,\n5,\"Lee, Ann\"\n6,Bo Díaz\n7,Bo Diaz\n8,Bo Diaz\n9,---\n10,?\n";

#[test]
fn clusters_are_those_that_openrefine_found() {
    let sets = |clusters: &Value| {
        let members =
            |cluster: &Value| BTreeSet::from_iter(cluster.as_array().unwrap().iter().map(Value::to_string));
        BTreeSet::from_iter(clusters.as_array().unwrap().iter().map(members))
    };
    let cases = std::fs::read_to_string(repository().join("tests/data/clusters.jsonl")).unwrap();
    assert!(cases.lines().count() > 40);
    for case in cases.lines().map(|line| line.parse::<Value>().unwrap()) {
        let flags = Vec::from_iter(case["args"].as_array().unwrap().iter().filter_map(Value::as_str));
        let run = grel(
            &[&["cluster", "-c", "name", "--json"], &flags[..]].concat(),
            case["input"].as_str().unwrap(),
        );
        let ours = sets(&run.ok().parse().unwrap());
        let theirs = sets(&case["clusters"]);
        if flags.contains(&"levenshtein") {
            // OpenRefine misses some neighbours.
            assert!(theirs.iter().all(|theirs| ours.iter().any(|ours| theirs.is_subset(ours))), "{flags:?}");
        } else {
            assert_eq!(ours, theirs, "{flags:?}");
        }
    }
}

#[test]
fn accepted_clusters_are_merged_but_not_those_with_an_empty_key() {
    let run = grel(&["cluster", "-c", "name", "--accept"], NAMES);
    assert!(run.stderr.contains("only an empty key"), "{}", run.stderr);
    assert_eq!(
        run.ok(),
        "id,name\n1,Ann Lee\n2,Ann Lee\n3,Ann Lee\n4,\n5,Ann Lee\n6,Bo Diaz\n7,Bo Diaz\n8,Bo Diaz\n9,---\n10,?\n"
    );
    let by_initial =
        grel(&["cluster", "-c", "name", "-m", "value[0]", "--where", "cells.id.value != '7'"], NAMES);
    assert_eq!(by_initial.ok(), "cluster,value,count,proposed\n1,Bo Diaz,1,Bo Diaz\n1,Bo Díaz,1,Bo Diaz\n");
}

#[test]
fn overlapping_neighbours_are_not_merged_in_a_chain() {
    let run = grel(
        &["cluster", "-c", "w", "-m", "levenshtein", "--accept"],
        "w\ncat\ncat\ncat\ncot\ncot\ndot\ndog\n",
    );
    assert_eq!(run.ok(), "w\ncat\ncat\ncat\ncat\ncat\ncat\ndog\n");
}

#[test]
fn a_review_merges_only_what_is_agreed_to() {
    let scratch = Scratch::new().with("names.csv", NAMES);
    let run = scratch.run(
        &["cluster", "names.csv", "-c", "name", "--review", "--record", "r.json"],
        "what\n=A. Lee\n2\nn\n",
    );
    insta::assert_snapshot!(run.stderr);
    let table = run.ok();
    assert!(table.contains("3,A. Lee\n") && table.contains("8,Bo Díaz\n9,---\n10,?"), "{table}");
    assert_eq!(scratch.run(&["apply", "r.json", "names.csv"], "").ok(), table);
}

#[test]
fn a_wrong_way_to_cluster_is_explained() {
    for (flags, words) in [
        (&["-m", "levenstein"][..], "did you mean levenshtein?"),
        (&["--radius", "2"], "only for the method levenshtein"),
        (&["-m", "value + cells.id.value"], "may read only `value`"),
        (&["-m", "value.toNumber()"], "fails"),
        (&["--record", "r.json"], "add --review or --accept"),
        (&["--review"], "must be a file"),
    ] {
        let run = grel(&[&["cluster", "-c", "name"], flags].concat(), NAMES);
        assert!(run.code == Some(1) && run.stderr.contains(words), "{flags:?}: {}", run.stderr);
    }
}

#[test]
fn a_facet_counts_items_with_blanks_and_errors_apart() {
    let table = "n,tags\n1,b|a|b\n2,a\n3,\n4,c|a\n";
    let run = grel(&["facet", "-c", "tags", "-e", "value.split('|')"], table);
    assert_eq!(run.stderr, "note: 1 blank cell stayed blank\n");
    assert_eq!(run.ok(), "value,count\na,3\nb,1\nc,1\n");
    assert_eq!(grel(&["facet", "-c", "tags", "--top", "1"], table).ok(), "value,count\na,1\n,1\n");
    let typed = grel(
        &["facet", "-c", "n", "-e", "value.toNumber() * 5", "--where", "value != '3'", "--to", "jsonl"],
        table,
    );
    assert_eq!(typed.ok(), [5, 10, 20].map(|value| format!("{{\"value\":{value},\"count\":1}}\n")).concat());
    let scratch = Scratch::new().with("t.csv", table);
    assert!(
        scratch
            .run(&["facet", "t.csv", "-c", "n", "-o", "t.csv"], "")
            .stderr
            .contains("would replace the table")
    );
}

#[test]
fn a_view_fits_the_line_and_shows_what_cannot_be_seen() {
    let names = Vec::from_iter((1..=12).map(|column| format!("column {column}"))).join(",");
    let rows = (1..=5000)
        .map(|row| format!(" a\u{a0}\x1b[2J{row} ,{}{}\n", "漢字 ".repeat(9), ",0123456789abc".repeat(10)));
    let shown = grel(&["view", "-n", "2"], format!("{names}\n{}", rows.collect::<String>())).ok();
    insta::assert_snapshot!(shown);
    assert!(shown.lines().take(6).all(|line| line.chars().count() <= 100));
}

#[cfg(unix)]
#[test]
fn each_cure_that_a_profile_suggests_works() {
    let table = "name,city,price,day\n\" Ann\",Oslo,1,13/01/2020\nBo  Li,OSLO,2.5,14/01/2020\nZoÃ«,Oslo,3,15/01/2020\nZoé,Oslo,n/a,2020-01-16\n,,4,\n";
    let scratch = Scratch::new().with("my table.csv", table);
    let profile = scratch.run(&["profile", "my table.csv"], "").ok();
    insta::assert_snapshot!(profile);
    for command in profile.lines().filter_map(|line| line.strip_prefix("  grel ")) {
        let script = format!("\"$0\" {} -o 'my table.csv'", command.replace("--review", "--accept"));
        let mut shell = std::process::Command::new("sh");
        assert!(
            shell
                .args(["-c", &script])
                .arg(crate::support::binary())
                .current_dir(scratch.path(""))
                .output()
                .unwrap()
                .status
                .success()
        );
    }
    let mended = "name,city,price,day\nAnn,Oslo,1,2020-01-13\nBo Li,Oslo,2.5,2020-01-14\nZoë,Oslo,3,2020-01-15\nZoé,Oslo,,2020-01-16\n,,4,\n";
    assert_eq!(scratch.read("my table.csv"), mended);
    assert!(!scratch.run(&["profile", "my table.csv"], "").ok().contains("grel "));
}

#[test]
fn a_cure_reads_the_table_as_its_profile_did() {
    let scratch = Scratch::new().with("t.txt", "a,b\t x\nc,d\ty\n");
    let profile =
        scratch.run(&["profile", "t.txt", "--no-header", "--delimiter", "\t", "--limit", "1"], "").ok();
    let cure = profile.lines().find(|line| line.starts_with("  grel map")).unwrap();
    let flags = Vec::from_iter(cure.split(' ').filter(|word| word.starts_with("--")));
    assert_eq!(flags, ["--delimiter=tab", "--no-header"], "{cure}");
}

#[test]
fn cluster_writes_one_report_whether_it_lists_merges_or_fails() {
    let scratch = Scratch::new().with("t.csv", NAMES);
    let command = ["cluster", "t.csv", "-c", "name", "-o", "out.csv", "--report", "-"];
    let failing = ["--accept", "--strict", "--where", "value.toNumber() > 0"];
    for (flags, answers, code) in
        [(&[][..], "", 0), (&["--accept"], "", 0), (&["--review"], "a\n", 0), (&failing, "", 1)]
    {
        let run = scratch.run(&[&command[..], flags].concat(), answers);
        assert_eq!(run.code, Some(code), "{flags:?}: {}", run.stderr);
        // A second report would be trailing characters.
        let report: Value = run.stdout.parse().unwrap_or_else(|error| panic!("{flags:?}: {error}"));
        assert_eq!(report["rows_in"], 10, "{flags:?}");
    }
}
