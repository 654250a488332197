use std::io::Write;

use clap::builder::PossibleValuesParser;
use clap::{Arg, Command, ValueHint};
use clap_complete::Shell;

/// Print a script that completes grel's commands and options in a shell
#[derive(clap::Args)]
#[command(after_help = "Example, as a line of ~/.bashrc:\n  source <(grel completions bash)")]
pub(crate) struct Args {
    shell: Shell,
}

/// The generated function offers options even before a dash is typed, and so hides the names of files.
const BASH: &str = r#"
_grel_or_files() {
    _grel "$@"
    if [[ $2 != -* ]]; then
        local offered=("${COMPREPLY[@]}") word
        COMPREPLY=()
        for word in "${offered[@]}"; do [[ $word == -* ]] || COMPREPLY+=("$word"); done
    fi
}
complete -F _grel_or_files -o bashdefault -o default grel
"#;

pub(crate) fn run(args: &Args, grel: Command) -> anyhow::Result<()> {
    let names = PossibleValuesParser::new(crate::reference::names());
    let mut command = grel
        .mut_subcommands(|command| command.mut_args(with_value_hint))
        .mut_subcommand("doc", |doc| doc.mut_arg("name", |name| name.value_parser(names)));
    // Through a buffer, because the generator panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "grel", &mut script);
    match args.shell {
        Shell::Bash => script.extend(BASH.as_bytes()),
        Shell::Fish => {
            script.extend(command.get_subcommands().flat_map(fish_words).flat_map(String::into_bytes))
        }
        _ => {}
    }
    Ok(std::io::stdout().write_all(&script)?)
}

/// With no hint, a shell offers files for a column's name, and commands for an expression.
fn with_value_hint(arg: Arg) -> Arg {
    if !arg.get_action().takes_values() || !arg.get_possible_values().is_empty() {
        return arg;
    }
    let is_file = arg.is_positional() || arg.get_value_names().is_some_and(|names| names == ["FILE"]);
    arg.value_hint(if is_file { ValueHint::FilePath } else { ValueHint::Other })
}

/// The generator for fish leaves out the words that a positional argument takes.
fn fish_words(command: &Command) -> Option<String> {
    let words = command.get_positionals().next()?.get_possible_values();
    let words = words.iter().map(|word| word.get_name()).collect::<Vec<_>>().join(" ");
    if words.is_empty() {
        return None;
    }
    let name = command.get_name();
    Some(format!("complete -c grel -n '__fish_grel_using_subcommand {name}' -f -a '{words}'\n"))
}
