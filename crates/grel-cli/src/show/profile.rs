//! A line for each column, and then what would mend it.

use grel_edit::profile::{Cure, Profile};
use grel_table::counted;
use grel_value::internal::Shell;

use super::grid::grid;
use super::text::{FAINT, PLAIN, Shown, label};
use crate::quoting;

/// `command` gives what to type for a cure of a column.
pub(crate) fn profiles(
    profiles: &[Profile],
    rows: u64,
    width: usize,
    command: impl Fn(&str, &Cure) -> String,
) -> String {
    let titles =
        ["column", "blank", "distinct", "looks like", "amiss"].map(|title| Shown::words(title, PLAIN.bold()));
    let line = |profile: &Profile| {
        let Profile { column, blanks, distinct, looks, .. } = profile;
        let facts = [blanks.to_string(), distinct.to_string(), looks.to_string(), profile.amiss()]
            .map(|fact| Shown::words(fact, PLAIN));
        Vec::from_iter([Shown::text(column)].into_iter().chain(facts))
    };
    let lines = Vec::from_iter([titles.to_vec()].into_iter().chain(profiles.iter().map(line)));
    let mut text = format!(
        "{}\n{}, {}",
        grid(&lines, &[1, 2], width).0,
        counted(rows, "row"),
        counted(profiles.len(), "column")
    );
    for Profile { column, flaws, .. } in profiles {
        for flaw in flaws {
            let example = Shown::value(&flaw.example.as_str().into()).fit(40).0;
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

/// The command of this system's shell that does it.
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
