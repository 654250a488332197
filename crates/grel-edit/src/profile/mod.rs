//! What a column holds, what is amiss in it, and what would mend that.
//!
//! `text`, `numbers` and `dates` each find faulty cells, work out what those should hold, and propose an expression.
//! `trial` runs the expression on the whole column, and only what passes becomes advice.

mod dates;
mod kind;
mod numbers;
mod text;
mod trial;

use grel_pipeline::executors::Observer;
use grel_pipeline::steps::facets::Facets;

use self::kind::Kind;
use self::trial::Examination;
use crate::Error;
use crate::OpenTable;
use crate::facet::{self, Values};

pub struct Profile {
    pub column: String,
    pub blanks: u64,
    pub distinct: usize,
    /// Such as `numbers`, which is what most of its cells are or spell.
    pub looks: &'static str,
    pub flaws: Vec<Flaw>,
}

pub struct Flaw {
    /// What the cells have, such as `stray spaces`.
    pub what: &'static str,
    pub cells: u64,
    /// The most frequent of them.
    pub example: String,
    advice: Advice,
}

#[derive(Clone)]
enum Advice {
    Transform(trial::Transform),
    Cluster,
    /// Why no command is offered.
    Withheld(&'static str),
}

/// What to run on a column, for a front end to put into its own words.
#[derive(Clone, Copy)]
pub enum Cure<'f> {
    Transform { expression: &'f str, condition: Option<&'f str> },
    Cluster,
}

impl Flaw {
    /// What mends these cells and no others, or else the reason why nothing safely can.
    pub fn cure(&self) -> Result<Cure<'_>, &'static str> {
        match &self.advice {
            Advice::Transform(transform) => Ok(Cure::Transform {
                expression: &transform.expression,
                condition: transform.condition.as_deref(),
            }),
            Advice::Cluster => Ok(Cure::Cluster),
            Advice::Withheld(reason) => Err(reason),
        }
    }
}

/// A profile of each column.
pub fn of(table: &OpenTable, observer: &dyn Observer) -> Result<Vec<Profile>, Error> {
    let profile = |column: &String| {
        let (values, _) =
            table.inspect(&[facet::look(Some(column), "value", Facets::none())], observer, facet::count)?;
        Ok(Profile::of(column, &values))
    };
    table.table().columns().iter().map(profile).collect()
}

impl Profile {
    /// The flaws in one line, such as `stray spaces (2), no number (1)`.
    pub fn amiss(&self) -> String {
        let mut totals: Vec<(&str, u64)> = Vec::new();
        for flaw in &self.flaws {
            // Cells that have a cure and cells that have none are two flaws of one name.
            match totals.iter_mut().find(|(what, _)| *what == flaw.what) {
                Some((_, cells)) => *cells += flaw.cells,
                None => totals.push((flaw.what, flaw.cells)),
            }
        }
        Vec::from_iter(totals.iter().map(|(what, cells)| format!("{what} ({cells})"))).join(", ")
    }

    fn of(column: &str, values: &Values) -> Profile {
        let kind = Kind::of_column(values);
        let mut examination = Examination::new(values);
        text::examine(&mut examination);
        match kind {
            Kind::WholeNumbers | Kind::Numbers => numbers::examine(&mut examination),
            Kind::Dates => dates::examine(&mut examination),
            _ => {}
        }
        Profile {
            column: column.into(),
            blanks: values.blanks,
            distinct: values.len(),
            looks: kind.name(),
            flaws: examination.flaws,
        }
    }
}
