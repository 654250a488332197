//! What a cell knows of the entity that it names.

use std::fmt::{self, Display, Formatter};

use crate::arena::Arena;
use crate::json::write_json_text;
use crate::row::Part;
use crate::val::Val;

/// A cell that has a reconciliation. Only a table's cells hold one: `value` is always the plain value.
#[derive(Clone, Copy)]
pub struct Reconciled<'a> {
    pub value: Val<'a>,
    pub recon: &'a Recon<'a>,
}

#[derive(Clone, Copy, Default)]
pub struct Recon<'a> {
    /// Cells with the same one stand for the same new entity.
    pub id: i64,
    pub judgment: Judgment,
    /// What made the judgment: `auto`, `similar`, `mass` or `single`.
    pub action: Option<&'a str>,
    /// The step that did.
    pub step: i64,
    pub matched: Option<&'a Candidate<'a>>,
    /// The place of the match among the candidates.
    pub rank: Option<u32>,
    /// The best first.
    pub candidates: &'a [Candidate<'a>],
    pub features: Features,
    pub service: Service<'a>,
    /// Why the service gave no answer.
    pub error: Option<&'a str>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Judgment {
    #[default]
    None,
    Matched,
    New,
    Error,
}

#[derive(Clone, Copy, Default)]
pub struct Service<'a> {
    pub address: Option<&'a str>,
    pub identifier_space: Option<&'a str>,
    pub schema_space: Option<&'a str>,
}

#[derive(Clone, Copy)]
pub struct Candidate<'a> {
    pub id: &'a str,
    pub name: Option<&'a str>,
    /// The ids of its types, as text.
    pub types: &'a [Val<'a>],
    pub score: f64,
}

/// How the best candidate compares with the cell.
#[derive(Clone, Copy, Default)]
pub struct Features {
    pub type_match: Option<bool>,
    pub name_match: Option<bool>,
    pub name_levenshtein: Option<i32>,
    pub name_word_distance: Option<f64>,
}

const JUDGMENTS: [Judgment; 4] = [Judgment::None, Judgment::Matched, Judgment::New, Judgment::Error];

impl<'a> Val<'a> {
    /// A cell's value, without its reconciliation.
    #[inline(always)]
    pub fn plain(self) -> Val<'a> {
        if let Val::Reconciled(cell) = self { cell.value } else { self }
    }

    #[inline(always)]
    pub fn recon(self) -> Option<&'a Recon<'a>> {
        if let Val::Reconciled(cell) = self { Some(cell.recon) } else { None }
    }

    /// A cell with this one's value, and that reconciliation or none.
    #[inline]
    pub fn with_recon(self, recon: Option<&'a Recon<'a>>, arena: &'a Arena) -> Val<'a> {
        recon.map_or(self.plain(), |recon| {
            Val::Reconciled(arena.alloc(Reconciled { value: self.plain(), recon }))
        })
    }
}

impl Judgment {
    pub fn name(self) -> &'static str {
        ["none", "matched", "new", "errors"][self as usize]
    }
}

impl<'a> Recon<'a> {
    const FIELDS: [&'static str; 16] = [
        "id",
        "judgment",
        "judgmentAction",
        "judgmentHistoryEntry",
        "judgmentBatchSize",
        "matched",
        "new",
        "match",
        "matchRank",
        "best",
        "candidates",
        "features",
        "error",
        "service",
        "identifierSpace",
        "schemaSpace",
    ];

    pub(crate) fn field(&'a self, name: &str, arena: &'a Arena) -> Val<'a> {
        let part = |candidate| Val::Part(Part::Candidate(candidate));
        match name {
            "id" => self.id.into(),
            "judgment" | "judgement" => self.judgment.name().into(),
            "judgmentAction" | "judgementAction" => self.action.unwrap_or("unknown").into(),
            "judgmentHistoryEntry" | "judgementHistoryEntry" => self.step.into(),
            "judgmentBatchSize" | "judgementBatchSize" => Val::count(1),
            "matched" => (self.judgment == Judgment::Matched).into(),
            "new" => (self.judgment == Judgment::New).into(),
            "match" => self.matched.map(part).into(),
            "matchRank" => self.rank.map_or(-1, |rank| rank as i32).into(),
            "best" => self.candidates.first().map(part).into(),
            "candidates" if !self.candidates.is_empty() => {
                Val::Array(arena.list(self.candidates.iter().map(part)))
            }
            "features" => Val::Part(Part::Features(&self.features)),
            "error" => self.error.into(),
            "service" => self.service.address.unwrap_or("unknown").into(),
            "identifierSpace" => self.service.identifier_space.into(),
            "schemaSpace" => self.service.schema_space.into(),
            _ => Val::Null,
        }
    }

    /// Every field that an expression can read, as a JSON object.
    pub fn json(&'a self, arena: &'a Arena) -> impl Display {
        fmt::from_fn(move |f| write_json(f, Val::Part(Part::Recon(self)), arena))
    }

    /// Gives `each` plain values, from which [`Recon::rebuild`] makes the same again.
    pub fn flatten(&self, each: &mut dyn FnMut(Val<'a>)) {
        let Features { type_match, name_match, name_levenshtein, name_word_distance } = self.features;
        let service = self.service;
        let numbers = [
            self.id,
            self.judgment as i64,
            self.step,
            self.rank.map_or(-1, i64::from),
            self.candidates.len() as i64,
        ];
        let texts =
            [self.action, self.error, service.address, service.identifier_space, service.schema_space];
        let rest = [
            type_match.into(),
            name_match.into(),
            name_levenshtein.into(),
            name_word_distance.into(),
            self.matched.is_some().into(),
        ];
        numbers.map(Val::from).into_iter().chain(texts.map(Val::from)).chain(rest).for_each(&mut *each);
        for candidate in self.matched.into_iter().chain(self.candidates) {
            let head = [
                candidate.id.into(),
                candidate.name.into(),
                candidate.score.into(),
                Val::count(candidate.types.len()),
            ];
            head.iter().chain(candidate.types).copied().for_each(&mut *each);
        }
    }

    pub fn rebuild(next: &mut dyn FnMut() -> Val<'a>, arena: &'a Arena) -> &'a Recon<'a> {
        let number = |value| if let Val::Int(number, _) = value { number } else { 0 };
        let flag = |value| if let Val::Bool(flag) = value { Some(flag) } else { None };
        let [id, judgment, step, rank, count] = [(); 5].map(|()| number(next()));
        let [action, error, address, identifier_space, schema_space] = [(); 5].map(|()| next().as_text());
        let features = Features {
            type_match: flag(next()),
            name_match: flag(next()),
            name_levenshtein: next().as_int32(),
            name_word_distance: next().as_float(),
        };
        let is_matched = next().is_true();
        let mut candidate = || Candidate {
            id: next().as_text().unwrap_or_default(),
            name: next().as_text(),
            score: next().as_float().unwrap_or_default(),
            types: arena.slice(&Vec::from_iter((0..number(next())).map(|_| next()))),
        };
        let matched = is_matched.then(|| arena.alloc(candidate()));
        let candidates = arena.slice(&Vec::from_iter((0..count).map(|_| candidate())));
        let judgment = JUDGMENTS[judgment as usize];
        let rank = u32::try_from(rank).ok();
        let service = Service { address, identifier_space, schema_space };
        arena.alloc(Recon { id, judgment, action, step, matched, rank, candidates, features, service, error })
    }

    pub fn copy_to<'b>(&self, arena: &'b Arena) -> &'b Recon<'b> {
        let mut parts = Vec::new();
        self.flatten(&mut |part| parts.push(part.copy_to(arena)));
        let mut parts = parts.into_iter();
        Recon::rebuild(&mut || parts.next().unwrap_or_default(), arena)
    }
}

impl<'a> Candidate<'a> {
    pub(crate) fn field(&self, name: &str) -> Val<'a> {
        match name {
            "id" => self.id.into(),
            "name" => self.name.into(),
            "type" => Val::Array(self.types),
            "score" => self.score.into(),
            _ => Val::Null,
        }
    }
}

impl Features {
    pub(crate) fn field(&self, name: &str) -> Val<'static> {
        match name {
            "typeMatch" => self.type_match.into(),
            "nameMatch" => self.name_match.into(),
            "nameLevenshtein" => self.name_levenshtein.into(),
            "nameWordDistance" => self.name_word_distance.into(),
            _ => Val::Null,
        }
    }
}

fn write_json<'a>(f: &mut Formatter<'_>, value: Val<'a>, arena: &'a Arena) -> fmt::Result {
    let keys: &[&str] = match value {
        Val::Part(Part::Recon(_)) => &Recon::FIELDS,
        Val::Part(Part::Candidate(_)) => &["id", "name", "type", "score"],
        Val::Part(_) => &["typeMatch", "nameMatch", "nameLevenshtein", "nameWordDistance"],
        Val::Text(text) => return write_json_text(f, text),
        Val::Array(items) => {
            f.write_str("[")?;
            for (place, &item) in items.iter().enumerate() {
                f.write_str(if place == 0 { "" } else { "," })?;
                write_json(f, item, arena)?;
            }
            return f.write_str("]");
        }
        _ => return value.fmt(f),
    };
    for (place, key) in keys.iter().enumerate() {
        write!(f, "{}\"{key}\":", if place == 0 { "{" } else { "," })?;
        write_json(f, value.field(key, arena), arena)?;
    }
    f.write_str("}")
}
