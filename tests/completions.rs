//! The completion script, as bash runs it.

use crate::support::{Scratch, grel};

/// What bash is offered for the last word. Where that is nothing, it completes a file's name itself.
fn offered(line: &str) -> String {
    let scratch =
        Scratch::new().with("grel.bash", grel(&["completions", "bash"], "").ok()).with("data.csv", "");
    let script = r#"source grel.bash; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        function=$(complete -p grel | sed 's/.*-F \([^ ]*\).*/\1/')
        $function grel "${COMP_WORDS[COMP_CWORD]}" "${COMP_WORDS[COMP_CWORD - 1]}"; echo -n "${COMPREPLY[*]}""#;
    let mut bash = std::process::Command::new("bash");
    bash.args(["-c", script, "bash"]).args(line.split(' ')).current_dir(scratch.path(""));
    String::from_utf8(bash.output().unwrap().stdout).unwrap()
}

#[test]
fn bash_completes_commands_options_and_their_values() {
    let cases = [
        ("grel ap", "apply"),
        ("grel apply --skip-u", "--skip-unsupported"),
        ("grel apply ", ""),
        ("grel map --on-error b", "blank"),
        ("grel map --to par", "parquet"),
        ("grel map --from xl", "xlsx xls xlsb"),
        ("grel map -o d", "data.csv"),
        ("grel map -c d", "d"),
        ("grel doc toUpp", "toUppercase"),
        ("grel completions z", "zsh"),
    ];
    assert_eq!(
        cases.map(|(line, _)| (line, offered(line))),
        cases.map(|(line, word)| (line, word.to_owned()))
    );
}
