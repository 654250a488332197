//! `row-duplicate-removal`: of the rows that agree in some columns, keeps the first.
//!
//! OpenRefine compares only a 32-bit hash of those cells, so it also removes rows that differ: ("1", "20")
//! and ("2", "10") are one to it. We do the same unless asked not to, and count such rows.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;
use foldhash::{HashMap, HashSet};
use grel_value::internal::Val;

use super::Operation;
use crate::engine::{Batch, InOrder, Parallel, Work};
use crate::error::Error;
use crate::facets::Facets;
use crate::json::{Json, Parsed, Text};
use crate::plan::{Exchange, Need, Planner};
use crate::report::TroubleKind;
use crate::tally::Event;

pub(super) fn read(json: Json<'_>) -> Parsed<Box<dyn Operation>> {
    Ok(Box::new(RemoveDuplicates {
        facets: Facets::read(json)?,
        columns: json.field("criteria")?.list(Json::text)?,
    }))
}

struct RemoveDuplicates {
    facets: Facets,
    columns: Vec<Text>,
}

impl Operation for RemoveDuplicates {
    fn plan(&self, plan: &mut Planner<'_>) -> Result<(), Error> {
        let need = Need::Relied("rows count as duplicates whatever it held");
        let slots: Vec<usize> = self.columns.iter().filter_map(|name| plan.find(name, need)).collect();
        self.facets.plan(plan, None)?;
        let digest = Digest { slots: slots.clone(), is_exact: plan.options.exact_duplicates };
        let (probe, mut entered) = (digest.clone(), HashSet::default());
        let known = plan.border(Exchange::Duplicates, move |batch, findings| {
            probe.fill(batch);
            for &[hash, check] in batch.digests.iter().filter(|[hash, _]| entered.insert(*hash)) {
                findings.enter(&hash.to_be_bytes(), check);
            }
        });
        let seen =
            known.notes().filter_map(|(hash, check)| Some((u64::from_be_bytes(*hash.first_chunk()?), check)));
        plan.parallel(digest);
        plan.in_order(Seen { slots, seen: seen.collect() });
        plan.rows_change();
        Ok(())
    }
}

/// Gives each chosen row a hash that decides whether it is a duplicate, and another that checks the decision.
#[derive(Clone)]
struct Digest {
    slots: Vec<usize>,
    is_exact: bool,
}

impl Parallel for Digest {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        self.fill(batch);
        Ok(())
    }
}

impl Digest {
    fn fill(&self, batch: &mut Batch<'_>) {
        let (rows, arena) = (batch.take_selection(), batch.arena());
        let columns = batch.columns(&self.slots);
        let mut texts = Vec::new();
        let digest = |&row: &u32| {
            texts.clear();
            texts.extend(columns.iter().map(|column| column[row as usize].to_text(arena)));
            let check = FixedState::with_seed(1).hash_one(&texts);
            if self.is_exact {
                [FixedState::with_seed(2).hash_one(&texts), check]
            } else {
                [java_hash(&texts).into(), check]
            }
        };
        batch.digests = rows.iter().map(digest).collect();
        batch.selection = Some(rows);
    }
}

/// The `hashCode` of a list of strings.
fn java_hash(texts: &[&str]) -> u32 {
    let step = |hash: u32, next: u32| hash.wrapping_mul(31).wrapping_add(next);
    let of_text = |text: &&str| match text.is_ascii() {
        true => text.bytes().map(u32::from).fold(0, step),
        false => text.encode_utf16().map(u32::from).fold(0, step),
    };
    texts.iter().map(of_text).fold(1, step)
}

struct Seen {
    slots: Vec<usize>,
    seen: HashMap<u64, u64>,
}

impl InOrder for Seen {
    fn run<'a>(&mut self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let mut removed = Vec::new();
        for (row, [hash, check]) in batch.take_selection().into_iter().zip(std::mem::take(&mut batch.digests))
        {
            let known = self.seen.len();
            let first = *self.seen.entry(hash).or_insert(check);
            if first != check {
                let (arena, tag) = (batch.arena(), batch.tags[row as usize]);
                let cells = arena.list(batch.columns(&self.slots).iter().map(|column| column[row as usize]));
                work.count(Event::Trouble(TroubleKind::FalseDuplicate), tag, None, Val::Array(cells));
            }
            removed.extend((self.seen.len() == known).then_some(row));
        }
        batch.remove(&removed);
        Ok(())
    }
}
