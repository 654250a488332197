//! What is generated from the declarations of options.

use grel_table::{OptionDeclaration, OptionKind, READ_OPTIONS};

use super::{NOTICE, row};

pub(super) fn page() -> String {
    let mut page = format!("{NOTICE}\n\n# Options\n\n## Reading\n\n{}\n", reading_introduction());
    page += &table(READ_OPTIONS);
    page
}

fn reading_introduction() -> String {
    let mut general = Vec::new();
    for option in READ_OPTIONS {
        if option.topic.holds_for_any_format() {
            general.push(format!("`--{}`", option.name));
        }
    }
    format!(
        "Every command that reads a table takes these. [Formats](formats.md) tells what is found out when one is left\n\
         unset. A project file stores each under the name of its flag, without the first two dashes. When\n\
         [a project is repeated](recipes.md#repeating-a-project-on-a-new-file) on a file of another format, only these\n\
         carry over: {}.\n",
        general.join(", ")
    )
}

fn table<Options>(options: &[OptionDeclaration<Options>]) -> String {
    let mut table = String::from("| Flag | Meaning |\n| --- | --- |\n");
    for option in options {
        table += &row(&[flag(option), meaning(option)]);
    }
    table
}

fn flag<Options>(option: &OptionDeclaration<Options>) -> String {
    let usage = format!("--{} {}", option.name, option.value_name);
    match option.short {
        Some(letter) => format!("`-{letter}`, `{}`", usage.trim_end()),
        None => format!("`{}`", usage.trim_end()),
    }
}

fn meaning<Options>(option: &OptionDeclaration<Options>) -> String {
    let mut text = option.help.replace('\\', "`\\`");
    if let OptionKind::Word(words) = option.kind {
        let names: Vec<String> = words().iter().map(|word| format!("`{}`", word.name)).collect();
        text += &format!(": {}", names.join(", "));
    }
    text += ".";
    if let Some(default) = option.default {
        text += &format!(" Default: {default}.");
    }
    if !option.details.is_empty() {
        text += &format!(" {}", option.details);
    }
    text
}
