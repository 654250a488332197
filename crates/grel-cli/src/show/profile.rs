//! A line for each column, and then what would mend it.

use grel_edit::profile::{Cure, Profile};
use grel_table::internal::counted;
use grel_value::internal::Shell;

use super::grid::grid;
use super::text::{FAINT, PLAIN, Shown, label};
use crate::quoting;

/// Shows the profiles of a table's columns. `command` gives what to type for a cure of a column.
pub(crate) fn profiles(
    profiles: &[Profile],
    rows: u64,
    width: usize,
    command: impl Fn(&str, &Cure) -> String,
) -> String {
    let titles =
        ["column", "blank", "distinct", "looks like", "amiss"].map(|title| Shown::words(title, PLAIN.bold()));
    let mut lines = vec![titles.to_vec()];
    for profile in profiles {
        lines.push(vec![
            Shown::text(&profile.column),
            Shown::words(profile.blanks, PLAIN),
            Shown::words(profile.distinct, PLAIN),
            Shown::words(profile.looks, PLAIN),
            Shown::words(profile.amiss(), PLAIN),
        ]);
    }
    let mut text = format!(
        "{}\n{}, {}",
        grid(&lines, &[1, 2], width).text,
        counted(rows, "row"),
        counted(profiles.len(), "column")
    );
    for Profile { column, flaws, .. } in profiles {
        for flaw in flaws {
            let example = Shown::value(&flaw.example.as_str().into()).cut_to(40);
            let advice = match flaw.cure() {
                Ok(cure) => command(column, &cure).replace(char::is_control, " "),
                Err(reason) => reason.to_owned(),
            };
            text += &format!(
                "\n\n{}: {} with {}, such as {example}\n  {FAINT}{advice}{FAINT:#}",
                label(column),
                counted(flaw.cells, "cell"),
                flaw.what
            );
        }
    }
    text
}

/// The command that applies a cure, spelled for this system's shell.
pub(crate) fn command_for(file: &str, column: &str, cure: &Cure) -> String {
    let word = |text| Shell::OWN.word(text);
    let expression = |text| quoting::expression(Shell::OWN, text);
    let dash = if column.starts_with('-') { "--column=" } else { "-c " };
    let table = format!("{} {dash}{}", word(file), word(column));
    match *cure {
        Cure::Transform { expression: text, condition } => {
            let condition =
                condition.map(|condition| format!(" --where {}", expression(condition))).unwrap_or_default();
            format!("grel map {} {table}{condition}", expression(text))
        }
        Cure::Cluster => format!("grel cluster {table} --review"),
    }
}
