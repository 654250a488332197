//! `eval`, `map`, `filter` and `template`, and what all commands share.

use std::io::Read;

use crate::support::{Scratch, grel};

const PRICES: &str = "item,price\ntea,3\ncake,n/a\nsoup,\njam,12\n";

#[test]
fn eval_prints_values_and_fails_on_errors() {
    let sources = [
        "value + cells.b.value",
        "[1, 2.0, 'a', null]",
        "-1",
        "value.toDate('yy')",
        "'{a:1}'.parseJson()",
        "1 / 0",
        "value.tirm()",
        "1e3",
    ];
    let shown = sources.map(|source| {
        let run = grel(&["eval", source, "--value", "07", "--cell", "b=x=y"], "");
        format!("$ {source} (exit {})\n{}{}", run.code.unwrap(), run.stdout, run.stderr)
    });
    insta::assert_snapshot!(shown.concat());
    assert_eq!(grel(&["eval", "--json", "[6.5]"], "").ok(), "[{\"float\":\"6.5\"}]\n");
}

#[test]
fn a_bad_line_in_a_batch_keeps_the_answers_in_step() {
    let run = grel(&["eval", "--batch"], "{\"expr\": \"1\"}\nnonsense\n\n{\"expr\": \"2\"}");
    assert_eq!(run.stdout.lines().map(|line| &line[..1]).collect::<String>(), "1{2");
    assert!(run.code == Some(1) && run.stderr.contains("line 2"));
}

#[test]
fn map_meets_errors_as_asked() {
    let map = |flags: &[&str]| {
        grel(&[&["map", "value.toNumber() * 2", "--column", "price"], flags].concat(), PRICES)
    };
    insta::assert_snapshot!(map(&[]).stderr);
    assert_eq!(map(&[]).ok(), "item,price\ntea,6\ncake,n/a\nsoup,\njam,24\n");
    assert_eq!(map(&["--on-error", "blank"]).ok(), "item,price\ntea,6\ncake,\nsoup,\njam,24\n");
    assert_eq!(
        map(&["--into", "twice", "--where", "rowIndex > 0"]).ok(),
        "item,price,twice\ntea,3,\ncake,n/a,\nsoup,,\njam,12,24\n"
    );
    assert!(map(&["--on-error", "store"]).ok().contains("cake,\"toNumber: "));
    assert_eq!(map(&["--quiet"]).stderr, "");
    let failed = map(&["--on-error", "fail"]);
    assert!(
        failed.code == Some(1) && failed.stderr.starts_with("error: row 2, \"n/a\": toNumber"),
        "{}",
        failed.stderr
    );
}

#[test]
fn a_mistake_is_shown_before_any_output() {
    let mistakes: [&[&str]; 5] = [
        &["map", "value.trim(", "--column", "price"],
        &["map", "value", "--column", "prize"],
        &["map", "cells.itme.value", "--column", "price"],
        &["map", "value", "--column", "price", "--into", "item"],
        &["filter", "value > 1"],
    ];
    let runs = mistakes.map(|args| grel(args, PRICES));
    assert!(runs.iter().all(|run| run.code == Some(1) && run.stdout.is_empty()));
    insta::assert_snapshot!(runs.map(|run| run.stderr).concat());
    assert_eq!(grel(&["map", "value"], PRICES).code, Some(2));
}

#[test]
fn filter_keeps_the_rows_that_are_true() {
    assert_eq!(
        grel(&["filter", "value.toNumber() > 5", "--column", "price"], PRICES).ok(),
        "item,price\njam,12\n"
    );
    assert!(
        grel(&["filter", "cells.item.value"], PRICES).stderr.contains("4 rows gave neither true nor false")
    );
}

#[test]
fn a_failed_or_strict_run_leaves_the_old_file() {
    let scratch = Scratch::new().with("t.csv", PRICES);
    for flags in [&["--strict"][..], &["--on-error", "fail"]] {
        let run = scratch.run(
            &[&["map", "value.toNumber() + 1", "t.csv", "-c", "price", "-o", "t.csv"], flags].concat(),
            "",
        );
        assert_eq!((run.code, scratch.read("t.csv").as_str()), (Some(1), PRICES));
    }
    assert_eq!(scratch.path("").read_dir().unwrap().count(), 1);
}

#[test]
fn output_is_the_same_at_any_thread_count() {
    let table: String = (0..60_000).map(|row| format!("{row},\"line\nof, text {}\"\n", row % 7)).collect();
    let run = |threads| {
        grel(
            &["map", "rowIndex + value[-1].toNumber() / (rowIndex % 9999)", "-c", "b", "--threads", threads],
            format!("a,b\n{table}"),
        )
    };
    let one = run("1");
    let many = run("5");
    assert_eq!((&one.stdout, &one.stderr), (&many.stdout, &many.stderr));
    assert!(
        one.stderr.contains("warning: 7 cells failed\n  row 1,") && one.ok().ends_with("\n59999,59999\n")
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let scratch = Scratch::new().with("t.csv", format!("a\n{}", "some text\n".repeat(200_000)));
    let mut child = scratch.command(&["map", "value", "t.csv", "-c", "a"]).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn a_template_is_filled_in_for_each_row() {
    let template =
        r#"${item}={{jsonize(cells.price.value)}} {{[rowIndex, null, 1 / 0 + rowIndex]}} \${x} \{{y}} {{z"#;
    let scratch = Scratch::new().with("row.txt", template);
    let filled = scratch.run(
        &["template", "row.txt", "--prefix", "<", "--separator", "|", "--suffix", ">", "--limit", "2"],
        PRICES,
    );
    assert_eq!(filled.ok(), r#"<tea="3" null ${x} {{y}} {{z|cake="n/a" null ${x} {{y}} {{z>"#);
    assert_eq!(grel(&["template", "{{[rowIndex, cells.price.value]}};"], PRICES).ok(), "03;1n/a;2null;312;");
    assert!(grel(&["template", "missing.txt"], PRICES).stderr.contains("cannot read missing.txt"));
}

#[test]
fn every_command_has_an_example_and_keeps_its_options() {
    let help = grel(&["--help"], "").ok();
    let commands =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<&str> = commands
        .filter_map(|line| line[2..].split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.len() >= 7, "{help}");
    let purposes = Vec::from_iter(
        help.lines().filter_map(|line| Some(line.strip_prefix("  ")?.split_once("  ")?.1.trim())),
    );
    assert_eq!(std::collections::BTreeSet::from_iter(&purposes).len(), purposes.len(), "{help}");
    let mut options = String::new();
    for command in commands {
        let help = grel(&[command, "--help"], "").ok();
        assert!(
            help.split("\nExample")
                .nth(1)
                .is_some_and(|example| example.contains(&format!("grel {command}"))),
            "{help}"
        );
        let declared = help.lines().filter(|line| line.starts_with("  -") || line.starts_with("      --"));
        let names =
            declared.flat_map(|line| line.split_whitespace().take_while(|word| word.starts_with('-')));
        options += &format!("{command}: {}\n", names.collect::<Vec<_>>().join(" "));
    }
    // These are promised to scripts: the list may only grow.
    insta::assert_snapshot!(options);
}
