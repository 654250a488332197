//! A recorded recipe gives the table that its commands gave, or the commands say that it will not.

use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{Run, Scratch, grel};

/// Runs a command, whose words are parted by two spaces, in place on `t.csv` and records it.
fn record(scratch: &Scratch, command: &str) -> Run {
    let words = command.split("  ").chain(["t.csv", "-o", "t.csv", "--record", "r.json"]);
    scratch.run(&Vec::from_iter(words), "")
}

fn replay(scratch: &Scratch, table: &str) -> String {
    scratch.run(&["apply", "r.json", "--keep-spaces", "--exact-duplicates"], table).ok()
}

#[test]
fn a_condition_chooses_the_same_rows_in_every_command_and_in_its_recipe() {
    let table = "n,ok\n1,TRUE\n2,true\n3,false\n4,True\n5,tRUE\n6,\n";
    for (command, expected) in [
        ("filter  value  -c  ok", "n,ok\n1,TRUE\n2,true\n4,True\n"),
        ("filter  [value == '3', value == '5']  -c  n", "n,ok\n3,false\n5,tRUE\n"),
        ("map  'x'  -c  ok  --where  value", "n,ok\n1,x\n2,x\n3,false\n4,x\n5,tRUE\n6,\n"),
        (
            "split  -c  ok  --lengths  1  --where  value",
            "n,ok,ok 1\n1,TRUE,T\n2,true,t\n3,false,\n4,True,T\n5,tRUE,\n6,,\n",
        ),
    ] {
        let scratch = Scratch::new().with("t.csv", table);
        let run = record(&scratch, command);
        assert_eq!(scratch.read("t.csv"), expected, "{command}: {}", run.stderr);
        assert_eq!(replay(&scratch, table), expected, "{command}");
        assert_eq!(run.stderr.contains("\"tRUE\""), command.contains("ok"), "{command}: {}", run.stderr);
    }
}

#[test]
fn a_script_as_a_condition_is_recorded_so_that_its_true_is_chosen() {
    let scratch = Scratch::new().with("t.csv", "n\n1\n2\n");
    record(&scratch, "filter  jython:return value == '2'  -c  n  --allow-python").ok();
    assert_eq!(scratch.read("t.csv"), "n\n2\n");
    assert_eq!(scratch.run(&["apply", "r.json", "--allow-python"], "n\n1\n2\n").ok(), "n\n2\n");
    // OpenRefine sees the number 1.
    assert!(scratch.read("r.json").contains("\"v\": 1,"));
}

#[test]
fn a_condition_that_cannot_work_stops_the_command() {
    for (words, cause) in [
        (&["fill", "-c", "a", "--where", "isBlank("][..], "error[syntax]"),
        (&["dedup", "--where", "value == '1'"], "name their column with --column"),
        (&["view", "--where", "value == '1'"], "name their column with --column"),
    ] {
        let run = grel(words, "a,b\n1,x\n,y\n");
        assert_eq!((run.code, run.stdout.as_str()), (Some(1), ""), "{words:?}");
        assert!(run.stderr.contains(cause), "{words:?}: {}", run.stderr);
    }
}

#[test]
fn in_a_condition_on_several_columns_value_is_the_first() {
    let table = "a,b,\"a,b\"\n1,x,p\n1,x,q\n2,y,q\n2,y,q\n";
    let dedup = |columns, condition| grel(&["dedup", "-c", columns, "--where", condition], table).ok();
    assert_eq!(dedup("b,a", "value == 'x'"), "a,b,\"a,b\"\n1,x,p\n2,y,q\n2,y,q\n");
    assert_eq!(dedup("a,b", "value == 'q'"), "a,b,\"a,b\"\n1,x,p\n1,x,q\n");
}

const YEARS: &str = "year,name\n1999,a-1\n2000,b-2\n";

#[test]
fn a_type_that_the_file_lost_is_reported_if_it_changes_the_step() {
    for (commands, lost) in [
        (
            &["map  value.toNumber()  -c  year", "filter  value != '1999'  -c  year"][..],
            "numbers in \"year\"",
        ),
        (&["map  value.toNumber()  -c  year", "map  value + 1  -c  year"], "numbers in \"year\""),
        (
            &[
                "map  value.length()  -c  name  --into  n",
                "rename  -c  n  --into  m",
                "filter  cells.m.value > 1",
            ],
            "numbers in \"m\"",
        ),
        (
            &["map  value.toNumber()  -c  year", "map  value  -c  year  --into  y", "map  value + 1  -c  y"],
            "numbers in \"y\"",
        ),
        (
            &["split  -c  name  --separator  -  --numbers", "map  value + 1  -c  name 2"],
            "numbers in \"name 2\"",
        ),
        (&["map  value.toDate('yyyy')  -c  year", "sort  -c  year  --dates  --reverse"], "dates in \"year\""),
        (&["map  value == '1999'  -c  year", "filter  value == 'true'  -c  year"], "booleans in \"year\""),
        (&["map  ''  -c  name", "map  value + 'x'  -c  name"], "empty text in \"name\""),
    ] {
        let scratch = Scratch::new().with("t.csv", YEARS);
        let (last, earlier) = commands.split_last().unwrap();
        for command in earlier {
            record(&scratch, &format!("{command}  --strict")).ok();
        }
        let before = (scratch.read("t.csv"), scratch.read("r.json"));
        assert_eq!(record(&scratch, &format!("{last}  --strict")).code, Some(1), "{last}");
        assert_eq!((scratch.read("t.csv"), scratch.read("r.json")), before);

        let run = record(&scratch, &format!("{last}  --report  report.json"));
        assert!(run.stderr.contains("[types-lost]") && run.stderr.contains(lost), "{last}: {}", run.stderr);
        assert!(scratch.read("report.json").contains("types-lost"));
        assert_ne!(replay(&scratch, YEARS), scratch.read("t.csv"), "{last}");
    }
}

#[test]
fn a_type_that_makes_no_difference_is_not_reported() {
    for commands in [
        &["map  value.toNumber()  -c  year", "sort  -c  year  --numeric  --reverse"][..],
        &["map  value.toNumber()  -c  year", "filter  value.toNumber() > 1999  -c  year"],
        &["map  value.toNumber()  -c  year", "map  value + 1  -c  name"],
        &["map  value.toNumber()  -c  year", "map  value.toString()  -c  year", "map  value + 1  -c  year"],
        &["map  value + cells.year.value  -c  year", "filter  value == '19991999'  -c  year"],
        &["map  if(value == 'x', 'y', value)  -c  year", "filter  value == '1999'  -c  year"],
    ] {
        let scratch = Scratch::new().with("t.csv", YEARS);
        for command in commands {
            assert!(!record(&scratch, command).stderr.contains("the recipe"), "{commands:?}");
        }
        assert_eq!(replay(&scratch, YEARS), scratch.read("t.csv"));
    }
}

#[test]
fn a_lost_type_is_reported_in_a_pipe_but_not_after_a_file_that_keeps_types() {
    let filter = ["filter", "value != '1999'", "-c", "year", "--record", "r.json"];
    for (format, is_lost) in [("csv", true), ("jsonl", false)] {
        let scratch = Scratch::new();
        let map = ["map", "value.toNumber()", "-c", "year", "--record", "r.json", "--to", format];
        let run = scratch.run(&filter, scratch.run(&map, YEARS).ok());
        assert_eq!(run.stderr.contains("[types-lost]"), is_lost, "{}", run.stderr);
    }
}

#[test]
fn the_command_that_writes_typed_input_as_text_says_so() {
    let fill =
        |format| grel(&["fill", "-c", "a", "--record", "r.json", "--to", format], "{\"a\": 1}\n").stderr;
    assert!(fill("csv").contains("are text in this output, but not in the recipe"));
    assert_eq!(fill("jsonl"), "");
}

const CELLS: &[&str] =
    &["1", "2", "10", "1.50", "007", "x", "X ", "x;1", ";", "TRUE", "true", "", "2020-03-04"];
const COLUMNS: &[&str] = &["a", "b", "c"];

/// `@` stands for a column.
const COMMANDS: &[&str] = &[
    "map  value.toNumber()  -c  @",
    "map  value.toDate('yyyy-MM-dd')  -c  @",
    "map  value + 1  -c  @",
    "map  value.length()  -c  @  --on-error  blank",
    "map  value.trim()  -c  @",
    "map  value.replace('x', '')  -c  @",
    "map  value == '1'  -c  @",
    "map  type(value)  -c  @",
    "map  cells.a.value  -c  @",
    "map  value  -c  @  --into  d",
    "map  'y'  -c  @  --where  value",
    "map  0  -c  @  --where  isBlank(value)",
    "filter  value != '1'  -c  @",
    "filter  value  -c  @",
    "filter  value.split(';')  -c  @",
    "filter  rowIndex != 1",
    "sort  -c  @",
    "sort  -c  @  --numeric  --reverse",
    "dedup  -c  @",
    "dedup  -c  @,a  --where  value != '2'",
    "fill  -c  @",
    "blank  -c  @",
    "explode  -c  @  --separator  ;",
    "implode  -c  @  --separator  ;",
    "split  -c  @  --separator  ;  --keep  --numbers",
    "move  -c  @  --index  0",
    "cluster  -c  @  --accept",
    "unpivot  -c  c  --value  c",
];

fn command() -> impl Strategy<Value = String> {
    (select(COMMANDS), select(COLUMNS)).prop_map(|(command, column)| command.replace('@', column))
}

fn table() -> impl Strategy<Value = String> {
    let row = prop::collection::vec(select(CELLS), 3).prop_map(|cells| cells.join(",") + "\n");
    prop::collection::vec(row, 2..7).prop_map(|rows| format!("a,b,c\n{}", rows.concat()))
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 60, ..few_cases() })]

    #[test]
    fn commands_and_their_recipe_agree_until_a_difference_is_reported(
        table in table(),
        commands in prop::collection::vec(command(), 2..6),
    ) {
        let scratch = Scratch::new().with("t.csv", &table).with("r.json", "[]");
        for command in &commands {
            let before = (scratch.read("t.csv"), scratch.read("r.json"));
            let run = record(&scratch, &format!("{command}  --delimiter  ,  --skip  0"));
            if run.code != Some(0) {
                prop_assert_eq!((run.code, scratch.read("t.csv"), scratch.read("r.json")), (Some(1), before.0, before.1));
            }
            if run.stderr.contains("[types-lost]") || run.stderr.contains("the recipe gives another result") {
                break;
            }
            prop_assert_eq!(replay(&scratch, &table), scratch.read("t.csv"), "after {}", command);
        }
    }
}

/// Each case starts several processes. `PROPTEST_CASES` asks for more.
fn few_cases() -> ProptestConfig {
    match std::env::var_os("PROPTEST_CASES") {
        Some(_) => crate::support::repeatable(),
        None => ProptestConfig { cases: 40, ..crate::support::repeatable() },
    }
}
