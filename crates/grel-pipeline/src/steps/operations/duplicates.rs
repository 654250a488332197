//! `row-duplicate-removal`: of the rows that agree in some columns, keeps the first.
//!
//! OpenRefine compares only a 32-bit hash of those cells, so it also removes rows that differ: ("1", "20")
//! and ("2", "10") are one to it. We do the same unless asked not to, and count such rows.

use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::quality::FixedState;

use crate::engine::{Batch, Parallel, Work};
use crate::error::Error;
use crate::plan::{IfMissing, Operation, Planner, Stage, Task};
use crate::steps::Column;
use crate::steps::facets::{Facets, StepEffect};
use crate::steps::json::Parsed;

operation! {
    /// Of the rows that agree in some columns, keeps only the first.
    pub struct RemoveDuplicates: "core/row-duplicate-removal" {
        /// The rows to compare.
        "engineConfig" facets: Facets = Facets::none(),
        /// The columns in which they must agree.
        "criteria" columns: Arc<[Column]>,
    }
    example: r#"{"criteria": ["name"]}"#, "name,gift\nAda,5\nEmmy,6\nAda,7\n" => "name,gift\nAda,5\nEmmy,6\n"
}

impl Operation for RemoveDuplicates {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        let if_missing = IfMissing::WarnIfRemoved("rows count as duplicates whatever it held");
        let slots: Vec<usize> = self.columns.iter().filter_map(|name| plan.find(name, if_missing)).collect();
        self.facets.plan(plan, StepEffect::Rows, None)?;
        let digest = Digest { slots: slots.clone(), is_exact: plan.options().exact_duplicates };
        plan.push(Stage::new("remove the duplicates", Task::Distinct(Arc::new(digest))).reading(slots));
        Ok(())
    }
}

/// Gives each chosen row a hash that decides whether it is a duplicate, and another that checks the decision.
struct Digest {
    slots: Vec<usize>,
    is_exact: bool,
}

impl Parallel for Digest {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        let rows = batch.take_selection();
        let arena = batch.arena();
        let columns = batch.columns(&self.slots);
        let mut texts = Vec::new();
        let digest = |&row: &u32| {
            texts.clear();
            texts.extend(columns.iter().map(|column| column[row as usize].plain().to_text(arena)));
            let check = FixedState::with_seed(1).hash_one(&texts);
            if self.is_exact {
                [FixedState::with_seed(2).hash_one(&texts), check]
            } else {
                [java_hash(&texts).into(), check]
            }
        };
        batch.digests = rows.iter().map(digest).collect();
        batch.selection = Some(rows);
        Ok(())
    }
}

/// The `hashCode` of a list of strings.
fn java_hash(texts: &[&str]) -> u32 {
    let step = |hash: u32, next: u32| hash.wrapping_mul(31).wrapping_add(next);
    let of_text = |text: &&str| {
        if text.is_ascii() {
            text.bytes().map(u32::from).fold(0, step)
        } else {
            text.encode_utf16().map(u32::from).fold(0, step)
        }
    };
    texts.iter().map(of_text).fold(1, step)
}
