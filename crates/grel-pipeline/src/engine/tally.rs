//! Counting trouble on each thread, for the report.

use std::collections::BTreeMap;

use crate::report::{Sample, StepName, Trouble, TroubleKind};

/// What a thread counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Event {
    Trouble(TroubleKind),
    /// A guess at a date's order. It is trouble only where a step has both.
    DayOrder {
        is_day_first: bool,
    },
    /// A cell that a sort went by, or could not. It is trouble only where there were none of the first.
    Sorted {
        criterion: u8,
        has_key: bool,
    },
}

impl Event {
    const KINDS: [TroubleKind; 13] = {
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
        ]
    };

    /// An event is sent to another machine as its place here.
    fn all() -> impl Iterator<Item = Event> {
        let both = [false, true].into_iter();
        let sorts = (0..=u8::MAX)
            .flat_map(|criterion| [false, true].map(|has_key| Event::Sorted { criterion, has_key }));
        let orders = both.map(|is_day_first| Event::DayOrder { is_day_first });
        Event::KINDS.into_iter().map(Event::Trouble).chain(orders).chain(sorts)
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
    /// Each with its batch's place in the pass, so that they are the same at any thread count.
    samples: Vec<(u64, Sample)>,
}

const SAMPLES: usize = 3;

impl Tally {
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
        if if is_blank { count.blank == 1 } else { count.all - count.blank <= SAMPLES as u64 } {
            count.samples.push((batch, sample()));
        }
    }

    pub(crate) fn merge(&mut self, other: Tally) {
        for (key, other) in other.0 {
            let count = self.0.entry(key).or_default();
            (count.all, count.blank) = (count.all + other.all, count.blank + other.blank);
            count.samples.extend(other.samples);
        }
    }

    /// For another machine. Row numbers are left out, since a partition counts only its own.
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
            let samples =
                samples.into_iter().map(|(value, message)| (place, Sample { row: 0, value, message }));
            Some(((step, Event::all().nth(event?)?), Count { all, blank, samples: samples.collect() }))
        });
        counts.collect::<Option<_>>().map(Tally)
    }

    pub(crate) fn troubles(&self, name: impl Fn(usize) -> Option<StepName>) -> Vec<Trouble> {
        let troubles = self.0.iter().filter_map(|(&(step, event), count)| {
            let kind = match event {
                Event::Trouble(kind) => kind,
                Event::Sorted { criterion, .. } => {
                    let has_keys = self.0.contains_key(&(step, Event::Sorted { criterion, has_key: true }));
                    (!has_keys).then_some(TroubleKind::NothingToSort)?
                }
                Event::DayOrder { is_day_first } => {
                    let other = self.0.get(&(step, Event::DayOrder { is_day_first: !is_day_first }))?;
                    ((count.all, !is_day_first) < (other.all, is_day_first))
                        .then_some(TroubleKind::MixedDayOrder)?
                }
            };
            let mut samples: Vec<_> = count.samples.iter().collect();
            samples.sort_by_key(|(batch, sample)| (sample.value.is_none(), *batch));
            let shown = (count.all - count.blank).clamp(1, SAMPLES as u64) as usize;
            let samples = samples.into_iter().take(shown).map(|(_, sample)| sample.clone()).collect();
            Some(Trouble { step: name(step), kind, count: count.all, blank: count.blank, samples })
        });
        troubles.collect()
    }
}
