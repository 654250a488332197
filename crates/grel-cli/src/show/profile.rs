//! A line for each column, and then what would mend it.

use grel_edit::profile::{Cure, Flaw, Profile};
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
    let line = |Profile { column, blanks, distinct, looks, flaws }: &Profile| {
        let amiss =
            Vec::from_iter(flaws.iter().map(|flaw| format!("{} ({})", flaw.what, flaw.cells))).join(", ");
        let facts = [blanks.to_string(), distinct.to_string(), looks.to_string(), amiss]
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
        for Flaw { what, cells, example, cure } in flaws {
            let example = Shown::value(&example.as_str().into()).fit(40).0;
            let command = command(column, cure).replace(char::is_control, " ");
            text += &format!(
                "\n\n{}: {} with {what}, such as {example}\n  {FAINT}{command}{FAINT:#}",
                label(column),
                counted(*cells, "cell")
            );
        }
    }
    text
}

/// The command of this system's shell that does it.
pub(crate) fn command_for(file: &str, column: &str, cure: &Cure) -> String {
    let (word, expression) = (|text| Shell::OWN.word(text), |text| quoting::expression(Shell::OWN, text));
    let dash = if column.starts_with('-') { "--column=" } else { "-c " };
    let table = format!("{} {dash}{}", word(file), word(column));
    match *cure {
        Cure::Transform { expression: text, condition } => {
            let condition =
                condition.map(|condition| format!(" --where {}", expression(condition))).unwrap_or_default();
            format!("grel map {} {table}{condition}", expression(text))
        }
        Cure::TransformOrBlank(text) => format!("grel map {} {table} --on-error blank", expression(text)),
        Cure::Cluster => format!("grel cluster {table} --review"),
    }
}
