//! Counting trouble on each thread, for the report.

use std::collections::BTreeMap;
use std::fmt::Display;

use grel_value::internal::Val;

use super::Tag;
use crate::report::{Sample, StepName, Trouble, TroubleKind};

/// What a thread counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Event {
    Trouble(TroubleKind),
    /// An expression gave an error for a blank cell, which stayed blank. The report has it among the cell errors.
    StayedBlank,
    /// A cell that a join added to another, or left alone. It is trouble only where there were none of the first.
    Joined {
        is_joined: bool,
    },
    /// A guess at a date's order. It is trouble only where a step has both.
    DayOrder {
        is_day_first: bool,
    },
    /// A cell that a sort went by, or could not. Which trouble the latter is depends on whether any is the former.
    Sorted {
        criterion: u8,
        has_key: bool,
    },
}

impl Event {
    const KINDS: [TroubleKind; 22] = {
        use TroubleKind::*;
        [
            CellError,
            NotStorable,
            ConditionError,
            NotBoolean,
            CrossMiss,
            DateRolledOver,
            FalseDuplicate,
            TextAsNumber,
            MissingColumn,
            SpacesAtEnds,
            RequestFailed,
            NotCached,
            HostNotAllowed,
            ValueOverwritten,
            ValueWithoutKey,
            JoinedAcrossRecords,
            SortedInexactly,
            RoundedInteger,
            TextNotSummed,
            JulianDate,
            RecordTornApart,
            BlankDuplicate,
        ]
    };

    /// An event is sent to another machine as its place here.
    fn all() -> impl Iterator<Item = Event> {
        let both = [false, true].into_iter();
        let sorts = (0..=u8::MAX)
            .flat_map(|criterion| [false, true].map(|has_key| Event::Sorted { criterion, has_key }));
        let orders = both.map(|is_day_first| Event::DayOrder { is_day_first });
        let others =
            [Event::StayedBlank, Event::Joined { is_joined: false }, Event::Joined { is_joined: true }];
        Event::KINDS.into_iter().map(Event::Trouble).chain(others).chain(orders).chain(sorts)
    }
}

/// A count as plain data: the step, the event, all its cells, the blank ones, and the samples.
type TallyRow = (usize, Option<usize>, u64, u64, Vec<(Option<String>, String)>);

/// The counts of one thread, or of several once they are merged, by step.
#[derive(Default)]
pub(crate) struct Tally(BTreeMap<(usize, Event), Count>);

#[derive(Default)]
struct Count {
    all: u64,
    blank: u64,
    /// The samples, each with its batch's place in the pass, so that they are the same at any thread count.
    samples: Vec<(u64, Sample)>,
}

impl Count {
    /// The first few samples, with a blank cell only if there are no others.
    fn first_samples(&self) -> Vec<Sample> {
        let mut samples: Vec<_> = self.samples.iter().collect();
        samples.sort_by_key(|(batch, sample)| (sample.value.is_none(), *batch));
        let shown = (self.all - self.blank).clamp(1, Tally::SAMPLES as u64) as usize;
        samples.into_iter().take(shown).map(|(_, sample)| sample.clone()).collect()
    }
}

impl Tally {
    pub(super) const SAMPLES: usize = 3;

    /// `is_blank` tells a blank cell from having no cell to speak of.
    pub(crate) fn add(
        &mut self,
        step: usize,
        event: Event,
        batch: u64,
        is_blank: bool,
        sample: impl FnOnce() -> Sample,
    ) {
        let count = self.0.entry((step, event)).or_default();
        count.all += 1;
        count.blank += u64::from(is_blank);
        let needs_sample =
            if is_blank { count.blank == 1 } else { count.all - count.blank <= Tally::SAMPLES as u64 };
        if needs_sample {
            count.samples.push((batch, sample()));
        }
    }

    /// Adds to the count of an event that has all its samples.
    pub(super) fn add_more(&mut self, step: usize, event: Event, more: usize) {
        if let Some(count) = self.0.get_mut(&(step, event)) {
            count.all += more as u64;
        }
    }

    pub(crate) fn merge(&mut self, other: Tally) {
        for (key, other) in other.0 {
            let count = self.0.entry(key).or_default();
            count.all += other.all;
            count.blank += other.blank;
            count.samples.extend(other.samples);
        }
    }

    /// The counts as data for another machine. Row numbers are left out, since a partition counts only its own.
    pub(crate) fn to_rows(&self) -> Vec<TallyRow> {
        let rows = self.0.iter().map(|(&(step, event), count)| {
            let samples =
                count.samples.iter().map(|(_, sample)| (sample.value.clone(), sample.message.clone()));
            (step, Event::all().position(|known| known == event), count.all, count.blank, samples.collect())
        });
        rows.collect()
    }

    /// `place` orders these samples among those of other partitions.
    pub(crate) fn from_rows(rows: Vec<TallyRow>, place: u64) -> Option<Tally> {
        let counts = rows.into_iter().map(|(step, event, all, blank, samples)| {
            let samples = samples
                .into_iter()
                .map(|(value, message)| (place, Sample { row: 0, value, message, advice: Vec::new() }));
            Some(((step, Event::all().nth(event?)?), Count { all, blank, samples: samples.collect() }))
        });
        counts.collect::<Option<_>>().map(Tally)
    }

    pub(crate) fn troubles(&self, name: impl Fn(usize) -> Option<StepName>) -> Vec<Trouble> {
        let mut troubles = Vec::new();
        for (&(step, event), count) in &self.0 {
            let Some(kind) = self.kind_of(step, event, count) else { continue };
            let mut trouble = Trouble {
                step: name(step),
                kind,
                count: count.all,
                blank: count.blank,
                stayed_blank: 0,
                samples: count.first_samples(),
            };
            if event == Event::StayedBlank {
                trouble.stayed_blank = count.all;
            } else if kind == TroubleKind::CellError
                && let Some(blanks) = self.0.get(&(step, Event::StayedBlank))
            {
                trouble.count += blanks.all;
                trouble.blank += blanks.all;
                trouble.stayed_blank = blanks.all;
            }
            troubles.push(trouble);
        }
        troubles
    }

    /// The trouble that an event is, given what else happened in its step.
    fn kind_of(&self, step: usize, event: Event, count: &Count) -> Option<TroubleKind> {
        let has = |other: Event| self.0.contains_key(&(step, other));
        match event {
            Event::Trouble(kind) => Some(kind),
            Event::StayedBlank if has(Event::Trouble(TroubleKind::CellError)) => None,
            Event::StayedBlank => Some(TroubleKind::CellError),
            Event::Joined { .. } if has(Event::Joined { is_joined: true }) => None,
            Event::Joined { .. } => Some(TroubleKind::NothingToJoin),
            Event::Sorted { has_key: true, .. } => None,
            Event::Sorted { criterion, .. } if has(Event::Sorted { criterion, has_key: true }) => {
                Some(TroubleKind::NotSorted)
            }
            Event::Sorted { .. } => Some(TroubleKind::NothingToSort),
            Event::DayOrder { is_day_first } => {
                let other = self.0.get(&(step, Event::DayOrder { is_day_first: !is_day_first }))?;
                let is_rarer = (count.all, !is_day_first) < (other.all, is_day_first);
                if is_rarer { Some(TroubleKind::MixedDayOrder) } else { None }
            }
        }
    }
}

/// The counts of one step that goes through the whole table by itself, outside a pass.
pub(crate) struct StepTally<'t> {
    pub(crate) tally: &'t mut Tally,
    pub(crate) step: usize,
}

impl StepTally<'_> {
    /// Counts trouble with a filled cell.
    pub(crate) fn count(&mut self, kind: TroubleKind, tag: Tag, cell: Val<'_>, why: impl Display) {
        self.tally
            .add(self.step, Event::Trouble(kind), 0, false, || Sample::because(tag.input_row(), cell, why));
    }
}
