//! Names of files, as each system and its shells hand them over.

use crate::support::Scratch;

fn months() -> Scratch {
    Scratch::new().with("[1] feb.csv", "n\n2\n").with("[1] jan.csv", "n\n1\n").with(".[1] old.csv", "n\n0\n")
}

#[test]
fn wildcards_that_the_shell_left_name_files_in_order() {
    assert_eq!(months().run(&["convert", "*.csv"], "").ok(), "n\n2\n1\n");
    assert_eq!(months().run(&["convert", "[1] j??.csv"], "").ok(), "n\n1\n");
    let missing = months().run(&["convert", "*.tsv"], "");
    assert!(missing.code == Some(1) && missing.stderr.contains("*.tsv"), "{}", missing.stderr);
}

#[test]
fn only_the_names_of_files_have_wildcards() {
    let run = months().run(&["template", "{{cells.n.value}}", "*.csv", "--separator", "*"], "");
    assert_eq!(run.ok(), "2*1");
}

#[test]
fn fmt_takes_wildcards() {
    let scratch = Scratch::new().with("a.grel", "1+2").with("b.grel", "3*4");
    scratch.run(&["fmt", "*.grel"], "").ok();
    assert_eq!([scratch.read("a.grel"), scratch.read("b.grel")], ["1 + 2\n", "3 * 4\n"]);
}

#[test]
fn a_table_is_replaced_under_any_spelling_of_its_name() {
    let scratch = Scratch::new().with("città.csv", "n\n1\n");
    let whole = scratch.path("città.csv");
    let mut spellings = vec![whole.clone(), whole.canonicalize().unwrap(), "./città.csv".into()];
    spellings.extend(cfg!(windows).then(|| r".\CITTÀ.CSV".into()));
    let mut expected = String::from("1");
    for name in spellings.iter().map(|path| path.to_str().unwrap()) {
        scratch.run(&["map", "value + 'é'", "città.csv", "--column", "n", "-o", name], "").ok();
        expected.push('é');
        assert_eq!(scratch.read("città.csv"), format!("n\n{expected}\n"));
        let refused = scratch.run(&["convert", "città.csv", "--limit", "0", "-o", name], "");
        assert!(refused.stderr.contains("would be lost"), "{name}: {}", refused.stderr);
    }
    assert_eq!(scratch.path("").read_dir().unwrap().count(), 1);
}

#[test]
fn a_report_spares_the_file_behind_standard_input() {
    let scratch = Scratch::new().with("in.csv", "n\n1\n");
    let mut command = scratch.command(&["convert", "--report", "in.csv"]);
    let output = command.stdin(std::fs::File::open(scratch.path("in.csv")).unwrap()).output().unwrap();
    assert!(String::from_utf8(output.stderr).unwrap().contains("--report would replace"));
    assert_eq!(scratch.read("in.csv"), "n\n1\n");
}

#[test]
fn the_result_may_be_thrown_away() {
    let scratch = Scratch::new();
    let nowhere = if cfg!(windows) { "NUL" } else { "/dev/null" };
    assert_eq!(scratch.run(&["convert", "-o", nowhere], "n\n1\n").ok(), "");
    assert_eq!(scratch.path("").read_dir().unwrap().count(), 0);
}
