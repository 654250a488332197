//! Options as data. Each is declared once, and its flag, its field in a form, its entry in a project file, its Python
//! keyword and its line in the manual all come from that declaration.

mod read;
mod saved;

use std::collections::BTreeMap;
use std::path::PathBuf;

use grel_value::internal::Quoted;
use serde::{Deserialize, Serialize};

pub use self::read::READ_OPTIONS;
pub(crate) use self::read::delimiter_text;
pub use self::saved::SavedReading;
use crate::{Error, ReadOptions};

/// Options by their names, such as `no-header`, as a project file stores them.
pub type Settings = BTreeMap<String, Setting>;

/// The value of one option.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Setting {
    /// Whether a switch is on.
    Switch(bool),
    /// Any other value, spelled as on the command line: `tab`, `4,8,9`.
    Text(String),
}

/// One option of an `Options` struct.
pub struct OptionDeclaration<Options> {
    /// The flag without its dashes, and the key in a project file.
    pub name: &'static str,
    /// The letter of the short flag.
    pub short: Option<char>,
    /// The Python keyword, where that is not the name with `_` for `-`.
    pub keyword: Option<&'static str>,
    /// A few words that label the option in a form.
    pub title: &'static str,
    /// One line that says what the option does, with no full stop.
    pub help: &'static str,
    /// What holds if the option is not set, in words, if that needs saying.
    pub default: Option<&'static str>,
    /// The sentences that the manual adds to the help, in Markdown.
    pub details: &'static str,
    /// What kind of value the option takes.
    pub kind: OptionKind,
    /// What stands for the value in a usage line, such as `CHAR`.
    pub value_name: &'static str,
    /// Whether the option may be given again, to add to its value.
    pub is_repeatable: bool,
    /// Whether the value may hold a key or a password, and so must be in no message.
    pub is_secret: bool,
    /// What a read option is about.
    pub topic: Topic,
    /// An option without which this one may not be given.
    pub requires: Option<&'static str>,
    /// The options that cannot be set together with this one. One of the two declarations says so.
    pub conflicts_with: &'static [&'static str],
    /// The options that, when a user gives one, put a saved value of this one aside. Conflicting options do so too.
    pub gives_way_to: &'static [&'static str],
    /// The option's value, if it is set and may be stored.
    pub get: fn(&Options) -> Option<Setting>,
    /// How the option is set.
    pub set: Setter<Options>,
}

/// The function that sets an option, by the type of what it takes. Its error says what the value must be.
pub enum Setter<Options> {
    /// Turns a switch on.
    On(fn(&mut Options)),
    /// Takes text, spelled as on the command line.
    Text(fn(&mut Options, &str) -> Result<(), String>),
    /// Takes a file's name, which need not be valid text.
    Path(fn(&mut Options, PathBuf)),
    /// Takes an old and a new name.
    Pair {
        /// Finds the two in `OLD=NEW`.
        split: fn(&str) -> Result<(String, String), &'static str>,
        /// Adds them to the option.
        add: fn(&mut Options, (String, String)),
    },
}

/// What kind of value an option takes.
#[derive(Clone, Copy, Debug)]
pub enum OptionKind {
    /// It is on or off.
    Switch,
    /// Any text.
    Text,
    /// A whole number.
    Number,
    /// One of the words that the function lists.
    Word(fn() -> Vec<Word>),
}

/// A word that an option takes.
#[derive(Clone, Copy, Debug)]
pub struct Word {
    /// Its usual spelling.
    pub name: &'static str,
    /// Its other spellings.
    pub aliases: &'static [&'static str],
    /// What it means, unless that is plain.
    pub help: Option<&'static str>,
}

/// What an option is about. That decides which other tables a read option also holds for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    /// Where the table is in the file. It holds only for files of the same format.
    Layout,
    /// How the characters make cells. It holds for files of the same format, and is tried on a table for `cross` that
    /// cannot be read without it.
    Dialect,
    /// What is done to each cell. It holds for a file of any format, and for the tables that `cross` searches.
    Cells,
    /// Which rows are read, and what is added to each. It holds for a file of any format.
    Rows,
}

impl Topic {
    /// Whether an option on this topic means the same for a table of any format.
    pub fn holds_for_any_format(self) -> bool {
        matches!(self, Topic::Cells | Topic::Rows)
    }
}

impl<Options> OptionDeclaration<Options> {
    /// What a declaration has unless it says otherwise.
    pub const USUAL: Self = OptionDeclaration {
        name: "",
        short: None,
        keyword: None,
        title: "",
        help: "",
        default: None,
        details: "",
        kind: OptionKind::Switch,
        value_name: "",
        is_repeatable: false,
        is_secret: false,
        topic: Topic::Layout,
        requires: None,
        conflicts_with: &[],
        gives_way_to: &[],
        get: |_| None,
        set: Setter::On(|_| {}),
    };

    /// Whether the option takes no value.
    pub fn is_switch(&self) -> bool {
        matches!(self.kind, OptionKind::Switch)
    }

    /// The keyword that sets the option in Python.
    pub fn python_keyword(&self) -> String {
        self.keyword.unwrap_or(self.name).replace('-', "_")
    }

    /// Whether this option and the other cannot both be set.
    pub fn excludes(&self, other: &Self) -> bool {
        self.conflicts_with.contains(&other.name) || other.conflicts_with.contains(&self.name)
    }

    /// Sets the option, unless the setting is `false` or empty. The error says what the value must be.
    pub fn apply(&self, options: &mut Options, setting: &Setting) -> Result<(), String> {
        if !setting.is_set() {
            return Ok(());
        }
        match (setting, &self.set) {
            (Setting::Text(text), _) => self.set_from_text(options, text),
            (Setting::Switch(_), Setter::On(turn_on)) => {
                turn_on(options);
                Ok(())
            }
            (Setting::Switch(_), _) => Err("it needs a value".into()),
        }
    }

    /// Sets the option from text that is spelled as on the command line. The error says what the value must be.
    pub fn set_from_text(&self, options: &mut Options, text: &str) -> Result<(), String> {
        match self.set {
            Setter::On(_) => return Err("it must be true or false".into()),
            Setter::Text(set) => set(options, text)?,
            Setter::Path(set) => set(options, text.into()),
            Setter::Pair { split, add } => add(options, split(text)?),
        }
        Ok(())
    }
}

impl Setting {
    /// `false` and empty text mean that the option is not set.
    pub fn is_set(&self) -> bool {
        match self {
            Setting::Switch(is_on) => *is_on,
            Setting::Text(text) => !text.is_empty(),
        }
    }
}

impl ReadOptions {
    /// Internal: the options that some settings spell. An empty text or `false` leaves an option unset.
    #[doc(hidden)]
    pub fn from_settings(settings: &Settings) -> Result<ReadOptions, Error> {
        let mut options = ReadOptions::default();
        let mut given: Vec<&OptionDeclaration<ReadOptions>> = Vec::new();
        for (name, setting) in settings {
            let Some(option) = READ_OPTIONS.iter().find(|option| option.name == name) else {
                return Err(Error::Options(format!("there is no read option {}", Quoted(name))));
            };
            if !setting.is_set() {
                continue;
            }
            if let Some(other) = given.iter().find(|other| other.excludes(option)) {
                let names = format!("{} and {}", Quoted(other.name), Quoted(name));
                return Err(Error::Options(format!("the read options {names} cannot be used together")));
            }
            if let Err(reason) = option.apply(&mut options, setting) {
                let value = match setting {
                    Setting::Switch(is_on) => is_on.to_string(),
                    Setting::Text(text) => Quoted(text).to_string(),
                };
                let message = format!("the read option {} cannot be {value}: {reason}", Quoted(name));
                return Err(Error::Options(message));
            }
            given.push(option);
        }
        Ok(options)
    }

    /// Internal: the options that are set, by name.
    #[doc(hidden)]
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::new();
        for option in READ_OPTIONS {
            if let Some(setting) = (option.get)(self).filter(Setting::is_set) {
                settings.insert(option.name.to_owned(), setting);
            }
        }
        settings
    }

    /// Internal: only the options on these topics, for reading another table alike.
    #[doc(hidden)]
    pub fn about(&self, topics: &[Topic]) -> Result<ReadOptions, Error> {
        let mut settings = self.settings();
        for option in READ_OPTIONS {
            if !topics.contains(&option.topic) {
                settings.remove(option.name);
            }
        }
        ReadOptions::from_settings(&settings)
    }
}

/// Sets a field, as the body of an [`Setter::Text`].
pub fn assign<T>(field: &mut T, value: T) -> Result<(), String> {
    *field = value;
    Ok(())
}

/// Reads the value of an option that counts something.
pub fn parse_count(text: &str, least: usize) -> Result<usize, String> {
    match text.parse() {
        Ok(count) if count >= least => Ok(count),
        _ => Err(format!("it must be a whole number, {least} or more")),
    }
}

/// Reads the character between cells.
pub fn parse_delimiter(text: &str) -> Result<u8, String> {
    let byte = match text.as_bytes() {
        b"tab" | b"\\t" => Some(b'\t'),
        &[byte] => Some(byte),
        _ => text.strip_prefix("0x").and_then(|code| u8::from_str_radix(code, 16).ok()),
    };
    match byte.map(crate::options::checked_delimiter) {
        Some(Ok(byte)) => Ok(byte),
        _ => Err(
            "it must be `tab`, a code such as 0x1F, or one ASCII character other than a quote or a line end"
                .into(),
        ),
    }
}
