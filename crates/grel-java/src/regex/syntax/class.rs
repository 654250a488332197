//! Sets of code points. Unlike `char`, these include the surrogates, which Java's patterns can name and meet.

/// Inclusive ranges, in order, of which no two touch.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Class(Vec<(u32, u32)>);

impl Class {
    pub(crate) fn new(ranges: impl IntoIterator<Item = (u32, u32)>) -> Class {
        let mut ranges: Vec<(u32, u32)> = ranges.into_iter().collect();
        ranges.sort();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1 + 1;
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        Class(ranges)
    }

    pub(crate) fn union<'c>(classes: impl IntoIterator<Item = &'c Class>) -> Class {
        Class::new(classes.into_iter().flat_map(Class::ranges).copied())
    }

    pub(crate) fn intersection(&self, other: &Class) -> Class {
        Class::union([&self.complement(), &other.complement()]).complement()
    }

    pub(crate) fn complement(&self) -> Class {
        let starts = [0].into_iter().chain(self.0.iter().map(|&(_, last)| last + 1));
        let ends = self.0.iter().map(|&(first, _)| first).chain([u32::from(char::MAX) + 1]);
        Class(
            starts
                .zip(ends)
                .filter(|(start, end)| start < end)
                .map(|(start, end)| (start, end - 1))
                .collect(),
        )
    }

    pub(crate) fn ranges(&self) -> &[(u32, u32)] {
        &self.0
    }

    /// The range that holds `code`, or else the next one.
    #[inline]
    pub(crate) fn range_from(&self, code: u32) -> Option<(u32, u32)> {
        self.0.get(self.0.partition_point(|&(_, last)| last < code)).copied()
    }

    #[inline]
    pub(crate) fn contains(&self, code: u32) -> bool {
        self.range_from(code).is_some_and(|(first, _)| first <= code)
    }

    /// In bytes.
    pub(crate) fn size(&self) -> usize {
        size_of_val(&self.0[..])
    }
}
