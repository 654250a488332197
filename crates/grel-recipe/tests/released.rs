//! Every item that a release has had, with its type. This stops compiling if one changes.
//!
//! `cargo-semver-checks` guards the other public crates, but cannot follow this one's re-exports from `grel-pipeline`.
//! So add to this file at each release, and change nothing in it.

use std::fmt::{Debug, Display};
use std::io;
use std::marker::PhantomData;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Names each field of a struct or a variant with its type.
macro_rules! fields {
    ($owner:ty = $name:path { $($field:tt: $kind:ty),* }) => {
        #[allow(irrefutable_let_patterns, reason = "a struct has one shape")]
        const _: fn($owner) = |owner| {
            $(if let $name { $field: field, .. } = &owner {
                let _: PhantomData<$kind> = type_of(field);
            })*
        };
    };
}

/// Names the traits of types.
macro_rules! traits {
    ($($kind:ty),*: $($bounds:tt)*) => {
        const _: () = {
            const fn has<T: Send + Sync + Unpin + Debug + $($bounds)*>() {}
            $(has::<$kind>();)*
        };
    };
}

fn type_of<T>(_: &T) -> PhantomData<T> {
    PhantomData
}

mod v0_1_0 {
    use grel_recipe::{
        Diagnostic, Edit, Error, Fix, Format, Input, Limits, Options, Output, Problem, ReadOptions, Recipe,
        Report, Sample, Severity, StepName, Table, TableError, TableLimits, Trouble, TroubleKind,
    };

    use super::*;

    fields!(Options = Options {
        read: ReadOptions, format: Option<Format>, delimiter: Option<u8>, escape_formulas: bool, keep_spaces: bool,
        exact_duplicates: bool, skip_unsupported: bool, strict: bool, renames: Vec<(String, String)>,
        tables: Vec<(String, Arc<Table>)>, threads: Option<usize>, memory_budget: usize, limits: Limits
    });
    fields!(Report = Report {
        rows_in: u64, rows_out: u64, notes: Vec<String>, warnings: Vec<Problem>, troubles: Vec<Trouble>
    });
    fields!(Problem = Problem { step: Option<StepName>, diagnostic: Diagnostic, expression: Option<String> });
    fields!(Trouble = Trouble {
        step: Option<StepName>, kind: TroubleKind, count: u64, blank: u64, samples: Vec<Sample>
    });
    fields!(Sample = Sample { row: u64, value: Option<String>, message: String });
    fields!(StepName = StepName { number: usize, operation: String });
    fields!(Error = Error::Open { path: PathBuf, cause: io::Error });
    fields!(Error = Error::Malformed { line: usize, column: usize, message: String });
    fields!(Error = Error::Overwrite { reason: &'static str });

    const _: fn(Vec<Problem>) -> Error = Error::Problems;
    const _: fn(Box<Sample>) -> Error = Error::Cell;
    const _: fn(Box<Report>) -> Error = Error::Strict;
    const _: fn(TableError) -> Error = Error::Table;
    const _: fn(io::Error) -> Error = Error::Temporary;
    const _: Error = Error::Cancelled;

    const _: fn(&str) -> Result<Recipe, Error> = Recipe::parse;
    const _: fn(&Path) -> Result<Recipe, Error> = |path| Recipe::read(path).or(Recipe::read("text"));
    const _: fn(&Recipe, Input, Output, &Options) -> Result<Report, Error> = Recipe::apply;
    const _: fn(&Report) -> String = Report::to_json;

    traits!(Recipe: Sized);
    traits!(Edit, Fix, Severity, TableLimits: UnwindSafe + RefUnwindSafe);
    traits!(Error: std::error::Error + From<TableError>);
    traits!(Options: Clone + Default);
    traits!(Report: Clone + Default + Eq + UnwindSafe + RefUnwindSafe);
    traits!(Problem, Trouble, Sample, StepName: Clone + Display + Eq + UnwindSafe + RefUnwindSafe);
    traits!(TroubleKind: Copy + Ord + UnwindSafe + RefUnwindSafe);

    #[test]
    fn the_kinds_of_trouble_keep_their_names_and_their_order() {
        use TroubleKind::*;
        let kinds = [
            CellError,
            NotStorable,
            ConditionError,
            NotBoolean,
            CrossMiss,
            MixedDayOrder,
            DateRolledOver,
            FalseDuplicate,
            TextAsNumber,
            MissingColumn,
        ];
        assert!(kinds.is_sorted());
        assert_eq!(
            kinds.map(TroubleKind::name).join(" "),
            "cell-error not-storable condition-error not-boolean cross-miss mixed-day-order date-rolled-over false-duplicate text-as-number missing-column"
        );
    }
}

mod v0_1_1 {
    use std::time::Duration;

    use grel_recipe::{Error, Matched, Options, StepName, TroubleKind};

    use super::*;

    fields!(Options = Options {
        allowed_hosts: Vec<String>, services: Vec<(String, String)>, cache: Option<PathBuf>, offline: bool,
        python: Option<PathBuf>, python_timeout: Duration, matched: Matched
    });
    fields!(Error = Error::Script { step: Option<StepName>, row: u64, cause: String });

    const _: fn(String) -> Error = Error::Network;
    const _: [Matched; 3] = [Matched::Name, Matched::Id, Matched::Text];

    traits!(Matched: Copy + Eq + UnwindSafe + RefUnwindSafe);

    #[test]
    fn the_kinds_of_trouble_keep_their_names_and_their_order() {
        use TroubleKind::*;
        let kinds = [MissingColumn, NothingToSort, SpacesAtEnds, RequestFailed, NotCached, HostNotAllowed];
        assert!(kinds.is_sorted());
        assert_eq!(
            kinds.map(TroubleKind::name).join(" "),
            "missing-column nothing-to-sort spaces-at-ends request-failed not-cached host-not-allowed"
        );
    }
}
