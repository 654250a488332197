//! A plan in words, for `grel apply --explain`.

use std::fmt::Write;

use grel_table::internal::counted;
use grel_value::internal::Quoted;

use super::{Need, Plan, Stage, Step, Task};
use crate::options::Options;

/// More names than this are only counted.
const MOST_NAMES: usize = 6;

impl Plan {
    pub fn explain(&self, steps: &[Step], options: &Options) -> String {
        let mut text = String::from("pass 1, over the input\n");
        let mut pass = 1;
        let mut stages = self.stages.iter().enumerate().peekable();
        for (index, step) in steps.iter().enumerate() {
            let name = step.name.as_ref().map_or("the expression".into(), ToString::to_string);
            let mut heading = Some(name.clone());
            if stages.peek().is_none_or(|(_, stage)| stage.step != index) {
                let is_left_out = self
                    .problems
                    .iter()
                    .any(|one| one.step == step.name && one.diagnostic.name == "skipped-step");
                let work = if is_left_out { "left out" } else { "no work on the rows" };
                _ = writeln!(text, "  {name}: {work}");
            }
            while let Some((number, stage)) = stages.next_if(|(_, stage)| stage.step == index) {
                if let Some(heading) = heading.take() {
                    _ = writeln!(text, "  {heading}");
                }
                _ = writeln!(text, "    {}", stage.describe());
                if let Some(held) = stage.holds(options) {
                    _ = writeln!(text, "      holds {held}");
                }
                if stage.need() == Need::Table {
                    pass += 1;
                    let unsure = if self.unsure_after == Some(number) {
                        ", planned again with what was found"
                    } else {
                        ""
                    };
                    _ = writeln!(text, "pass {pass}, over the rows that were held{unsure}");
                    heading = Some(format!("{name}, continued"));
                }
            }
        }
        let names: Vec<&str> = self.names.iter().map(String::as_str).collect();
        if self.is_sure {
            _ = writeln!(text, "  write {}", listed(&names, usize::MAX));
        } else {
            text += "  write the columns, which are not all known yet\n";
        }
        text
    }
}

impl Stage {
    fn describe(&self) -> String {
        let mut facts = Vec::new();
        let read = self.visible_names(&self.reads);
        if !read.is_empty() {
            facts.push(format!("reads {}", listed(&read, MOST_NAMES)));
        }
        let written = self.visible_names(&self.writes);
        if !written.is_empty() && self.result.is_none() {
            facts.push(format!("writes {}", listed(&written, MOST_NAMES)));
        }
        match self.need() {
            Need::Rows => {}
            Need::Order => facts.push("needs the rows in order".into()),
            Need::Groups => facts.push("needs whole groups of rows".into()),
            Need::Table => facts.push("needs the whole table".into()),
        }
        if facts.is_empty() { self.action.into() } else { format!("{}: {}", self.action, facts.join("; ")) }
    }

    /// The names of the columns in these slots, without the hidden ones.
    fn visible_names(&self, slots: &[usize]) -> Vec<&str> {
        let mut names = Vec::new();
        for (name, slot) in self.columns.iter() {
            if slots.contains(&slot) && !self.hidden_slots.contains(&slot) {
                names.push(name);
            }
        }
        names
    }

    /// What the stage keeps in memory or on disk, in words.
    fn holds(&self, options: &Options) -> Option<String> {
        let rows = format!(
            "all the rows: up to {} MB in memory, and the rest in a temporary file",
            options.memory_budget >> 20
        );
        Some(match self.task {
            Task::Each(_) | Task::Number | Task::Carry(_) => return None,
            Task::Regroup(_) | Task::Records(_) => "one group in memory".into(),
            Task::Distinct(_) => "a hash of each distinct row in memory".into(),
            Task::Sort(_) | Task::Measure(_) | Task::Count(_) | Task::Copy | Task::Rebuild(_) => rows,
            Task::Gather(_) => format!("each distinct value in memory, and {rows}"),
        })
    }
}

fn listed(names: &[&str], most: usize) -> String {
    if names.is_empty() || names.len() > most {
        return counted(names.len(), "column");
    }
    names.iter().map(|name| Quoted(name).to_string()).collect::<Vec<_>>().join(", ")
}
