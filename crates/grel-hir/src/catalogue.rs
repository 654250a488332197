//! The names that an expression may use, beyond those of the language itself.

use std::ops::Range;

use foldhash::HashMap;
use grel_value::Limits;
use grel_value::internal::{PatternError, Signature};

/// The functions, the host's variables and the limits under which an expression is read.
#[derive(Clone)]
pub struct Catalogue {
    signatures: Vec<&'static Signature>,
    functions: HashMap<std::borrow::Cow<'static, str>, Callee>,
    variables: Vec<String>,
    pub(crate) check_regex: CheckRegex,
    /// Without these, patterns in quotes go unchecked.
    pub patterns: Option<&'static Patterns>,
    pub limits: Limits,
}

/// Checks a regex literal's pattern, and is told whether an `i` follows it.
type CheckRegex = fn(&str, bool) -> Result<(), PatternError>;

/// What the functions know of the small languages in their arguments.
pub struct Patterns {
    pub date_to_read: Check,
    pub date_to_print: Check,
    pub number: Check,
    pub selector: Check,
    /// Given a regular expression and its replacement.
    pub replacement: fn(&str, &str) -> Result<(), String>,
    /// Whether `toDate` takes this as a language.
    pub is_language_tag: fn(&str) -> bool,
    pub date_fields: fn(&str) -> Vec<DateField>,
}

type Check = fn(&str) -> Result<(), PatternError>;

/// A letter of a date pattern, and the bytes that repeat it.
type DateField = (char, Range<usize>);

/// A function, by its place among those that the catalogue was made with or that the host added.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    BuiltIn(usize),
    Host(usize),
}

impl Catalogue {
    pub fn new(
        signatures: impl IntoIterator<Item = &'static Signature>,
        check_regex: CheckRegex,
    ) -> Catalogue {
        let signatures: Vec<_> = signatures.into_iter().collect();
        let functions = signatures.iter().enumerate().flat_map(|(index, signature)| {
            [Some(signature.name), signature.alias]
                .into_iter()
                .flatten()
                .map(move |name| (name.into(), Callee::BuiltIn(index)))
        });
        Catalogue {
            functions: functions.collect(),
            signatures,
            variables: Vec::new(),
            check_regex,
            patterns: None,
            limits: Limits::default(),
        }
    }

    /// Adds a function of the host's, or replaces the one of that name.
    pub fn add_function(&mut self, name: String, index: usize) {
        self.functions.insert(name.into(), Callee::Host(index));
    }

    /// Adds a variable of the host's, which hides a built-in one of that name.
    pub fn add_variable(&mut self, name: String) {
        self.variables.push(name);
    }

    pub fn function(&self, name: &str) -> Option<Callee> {
        self.functions.get(name).copied()
    }

    /// In no particular order, aliases included.
    pub fn function_names(&self) -> impl Iterator<Item = &str> {
        self.functions.keys().map(|name| &**name)
    }

    /// A host's function has none: it takes anything and may give anything.
    pub fn signature(&self, callee: Callee) -> Option<&'static Signature> {
        match callee {
            Callee::BuiltIn(index) => Some(self.signatures[index]),
            Callee::Host(_) => None,
        }
    }

    pub fn variables(&self) -> &[String] {
        &self.variables
    }
}
