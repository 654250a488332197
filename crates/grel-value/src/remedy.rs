//! What the user could do about a diagnostic, as data. Each front end words it in its own way: the command line as a
//! flag, Python as a keyword, and the workbench as a button.

use std::borrow::Cow;
use std::fmt::Display;

/// A fix that lies outside the text that a diagnostic is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Remedy {
    /// Give the step a value under this key.
    FillIn(String),
    /// Let steps send requests to this host, or to one that the user must name.
    AllowHost(Option<String>),
    /// Let steps run Python.
    AllowPython,
    /// Say which column is meant by the name `from`. `to` is the likeliest.
    MapColumn { from: String, to: Option<String> },
    /// Supply the other table of this name.
    SupplyTable(String),
    /// Send a service's requests from its old address to a new one, or to one that the user must name.
    MoveService(Option<(String, String)>),
    /// Set the option of this name. There is no value for a switch, or where the user must choose one.
    SetOption { name: &'static str, value: Option<String> },
    /// Do without the option of this name.
    UnsetOption(&'static str),
    /// Name a file to write to, in the place of a stream.
    NameOutput,
}

impl Remedy {
    /// Turn a switch on, or choose a value for an option.
    pub fn option(name: &'static str) -> Remedy {
        Remedy::SetOption { name, value: None }
    }

    /// Give an option this value.
    pub fn set(name: &'static str, value: impl Display) -> Remedy {
        Remedy::SetOption { name, value: Some(value.to_string()) }
    }
}

/// One way out of a diagnostic: some remedies, and the words that stand round them where they are written out.
///
/// The message is whole without its advice, so a front end may leave the words out and draw a button.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Advice {
    /// What to do. If there are several, they work only together.
    pub remedies: Vec<Remedy>,
    before: &'static str,
    after: Cow<'static, str>,
    is_help: bool,
}

impl Advice {
    /// Advice that continues a message, so `before` starts with its own punctuation.
    pub fn new(before: &'static str, remedy: Remedy, after: impl Into<Cow<'static, str>>) -> Advice {
        Advice { remedies: vec![remedy], before, after: after.into(), is_help: false }
    }

    /// Advice that is a line of a diagnostic's help.
    pub fn help(before: &'static str, remedy: Remedy, after: &'static str) -> Advice {
        Advice { is_help: true, ..Advice::new(before, remedy, after) }
    }

    /// Advice that only names the remedy, in brackets.
    pub fn aside(remedy: Remedy) -> Advice {
        Advice::new(" (", remedy, ")")
    }

    /// Advice that only names the option that the message is about, in brackets.
    pub fn option(name: &'static str) -> Advice {
        Advice::aside(Remedy::option(name))
    }

    /// Adds a remedy that is needed too.
    pub fn and(mut self, remedy: Remedy) -> Advice {
        self.remedies.push(remedy);
        self
    }

    /// Whether the advice belongs in a diagnostic's help, and not in its message.
    pub fn is_help(&self) -> bool {
        self.is_help
    }
}

/// How a front end writes remedies.
#[derive(Clone, Copy)]
pub struct Terms {
    /// Gives `None` for a remedy that the front end does not have. The advice is then left out.
    pub spell: fn(&Remedy) -> Option<String>,
    /// What stands between remedies that work together.
    pub separator: &'static str,
}

impl Terms {
    /// The terms that leave all advice out.
    pub const NONE: Terms = Terms { spell: |_| None, separator: "" };

    /// One piece of advice in these terms, if they have all of its remedies.
    pub fn word(self, advice: &Advice) -> Option<String> {
        let spelled: Option<Vec<String>> = advice.remedies.iter().map(self.spell).collect();
        Some(format!("{}{}{}", advice.before, spelled?.join(self.separator), advice.after))
    }

    /// A message, followed by its advice in these terms.
    pub fn describe(self, message: impl Display, advice: &[Advice]) -> String {
        let mut text = message.to_string();
        text.extend(advice.iter().filter_map(|advice| self.word(advice)));
        text
    }
}
