//! All that is known of a function apart from its body. Lints, completion, hover and the docs read this.

use std::fmt;
use std::ops::Range;

use crate::types::Type;

#[derive(Clone, Copy, Debug)]
pub struct Signature {
    pub name: &'static str,
    /// Another name for the same function.
    pub alias: Option<&'static str>,
    pub params: &'static [Param],
    pub result: Type,
    pub purity: Purity,
    pub misuse: Misuse,
    /// Whether arguments beyond the parameters are ignored rather than refused.
    pub ignores_surplus: bool,
    /// Markdown. The first sentence stands alone as a summary.
    pub about: &'static str,
    pub examples: &'static [Example],
}

/// An expression, and its result as `grel eval` prints it inside an array: `"a"`, `[1, 2.0]`, `null`.
pub type Example = (&'static str, &'static str);

#[derive(Clone, Copy, Debug)]
pub struct Param {
    pub name: &'static str,
    pub accepts: Type,
    pub need: Need,
    /// If not empty, the only texts that mean anything here.
    pub words: &'static [&'static str],
    /// Whether the letter case of such a word is free.
    pub any_case: bool,
    /// What to tell someone who leaves it out, where its name is not enough.
    pub advice: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Required,
    Optional,
    /// Any number of arguments, or none.
    Rest,
}

/// What a result depends on besides the arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purity {
    Pure,
    /// The clock, chance or the host.
    Varies,
    ReadsTables,
}

/// What a call gives when the number or a type of its arguments is wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Misuse {
    Error,
    Null,
    False,
}

/// A fault in a regular expression, a selector, or a date or number pattern.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct PatternError {
    /// Bytes of the pattern.
    pub span: Range<usize>,
    pub message: String,
}

impl Signature {
    /// A pure function with no description yet.
    pub const fn new(name: &'static str, params: &'static [Param], result: Type) -> Signature {
        let purity = Purity::Pure;
        let misuse = Misuse::Error;
        Signature {
            name,
            alias: None,
            params,
            result,
            purity,
            misuse,
            ignores_surplus: false,
            about: "",
            examples: &[],
        }
    }

    pub fn fewest_arguments(&self) -> usize {
        self.params.iter().filter(|param| param.need == Need::Required).count()
    }

    /// `None` if there is no most.
    pub fn most_arguments(&self) -> Option<usize> {
        self.params.last().is_none_or(|param| param.need != Need::Rest).then_some(self.params.len())
    }

    /// Whether the function runs at all with this many arguments.
    pub fn takes(&self, count: usize) -> bool {
        count >= self.fewest_arguments()
            && (self.ignores_surplus || self.most_arguments().is_none_or(|most| count <= most))
    }

    /// The parameter that an argument goes to.
    pub fn param(&self, index: usize) -> Option<&'static Param> {
        self.params.get(index).or(self.params.last().filter(|param| param.need == Need::Rest))
    }

    /// What to do about the first parameter that this many arguments leave out.
    pub fn advice(&self, count: usize) -> Option<&'static str> {
        self.params.get(count)?.advice
    }

    /// "2 arguments", "1 to 3 arguments" or "at least 2 arguments".
    pub fn arity(&self) -> String {
        let arguments = |count: usize| format!("{count} argument{}", if count == 1 { "" } else { "s" });
        match (self.fewest_arguments(), self.most_arguments()) {
            (fewest, None) => format!("at least {}", arguments(fewest)),
            (fewest, Some(most)) if fewest == most => arguments(most),
            (fewest, Some(most)) => format!("{fewest} to {most} arguments"),
        }
    }
}

impl Param {
    pub const fn required(name: &'static str, accepts: Type) -> Param {
        Param { name, accepts, need: Need::Required, words: &[], any_case: false, advice: None }
    }

    pub const fn optional(name: &'static str, accepts: Type) -> Param {
        Param { need: Need::Optional, ..Param::required(name, accepts) }
    }

    pub const fn rest(name: &'static str, accepts: Type) -> Param {
        Param { need: Need::Rest, ..Param::required(name, accepts) }
    }

    /// Takes exactly one of these words.
    pub const fn words(self, words: &'static [&'static str]) -> Param {
        Param { words, ..self }
    }

    /// Takes one of these words, in any letter case.
    pub const fn words_in_any_case(self, words: &'static [&'static str]) -> Param {
        Param { words, any_case: true, ..self }
    }

    pub const fn if_missing(self, advice: &'static str) -> Param {
        Param { advice: Some(advice), ..self }
    }

    /// The declared spelling of `text`, if it is one of the words.
    #[inline]
    pub fn word(&self, text: &str) -> Option<&'static str> {
        self.words
            .iter()
            .copied()
            .find(|word| if self.any_case { word.eq_ignore_ascii_case(text) } else { *word == text })
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let params: Vec<String> = self.params.iter().map(Param::to_string).collect();
        write!(f, "{}({}) -> {}", self.name, params.join(", "), self.result)
    }
}

impl fmt::Display for Param {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mark = match self.need {
            Need::Required => "",
            Need::Optional => "?",
            Need::Rest => "...",
        };
        write!(f, "{}{mark}: {}", self.name, self.accepts)
    }
}
