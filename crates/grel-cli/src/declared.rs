//! Flags that are made from the declarations of options.

use std::marker::PhantomData;
use std::path::PathBuf;

use anyhow::anyhow;
use clap::builder::{PossibleValue, PossibleValuesParser, ValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command};
use grel_table::internal::{OptionDeclaration, OptionKind, Setter};

/// Some declared options that the help lists together.
pub(crate) trait Group {
    type Options: Default + 'static;

    /// The heading in the help, unless the flags go on under the one before.
    const HEADING: Option<&'static str> = None;
    const OPTIONS: &'static [OptionDeclaration<Self::Options>];
}

/// The flags of a group. It is flattened into a command's arguments.
pub(crate) struct Declared<G> {
    matches: ArgMatches,
    group: PhantomData<G>,
}

impl<G: Group> Declared<G> {
    /// Sets the options whose flags were given. Only a secret value can still be wrong, since clap has tried the others.
    pub(crate) fn add_to(&self, options: &mut G::Options) -> anyhow::Result<()> {
        for option in G::OPTIONS {
            match option.set {
                Setter::On(turn_on) => {
                    if self.matches.get_flag(option.name) {
                        turn_on(options);
                    }
                }
                Setter::Path(set) => {
                    for path in self.matches.get_many::<PathBuf>(option.name).into_iter().flatten() {
                        set(options, path.clone());
                    }
                }
                Setter::Text(_) | Setter::Pair { .. } => {
                    for text in self.matches.get_many::<String>(option.name).into_iter().flatten() {
                        option
                            .set_from_text(options, text)
                            .map_err(|reason| anyhow!("invalid value for --{}: {reason}", option.name))?;
                    }
                }
            }
        }
        Ok(())
    }
}

impl<G: Group> clap::Args for Declared<G> {
    fn augment_args(mut command: Command) -> Command {
        if let Some(heading) = G::HEADING {
            command = command.next_help_heading(heading);
        }
        for option in G::OPTIONS {
            command = command.arg(flag(option));
        }
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<G: Group> clap::FromArgMatches for Declared<G> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Declared { matches: matches.clone(), group: PhantomData })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.matches = matches.clone();
        Ok(())
    }
}

fn flag<Options: Default>(option: &'static OptionDeclaration<Options>) -> Arg {
    let help = match option.default {
        Some(default) => format!("{} [default: {default}]", option.help),
        None => option.help.to_owned(),
    };
    let mut flag = Arg::new(option.name)
        .long(option.name)
        .short(option.short)
        .help(help)
        .conflicts_with_all(option.conflicts_with);
    if let Some(required) = option.requires {
        flag = flag.requires(required);
    }
    if option.is_switch() {
        return flag.action(ArgAction::SetTrue);
    }
    if let OptionKind::Word(_) = option.kind {
        flag = flag.ignore_case(true);
        if option.is_repeatable {
            flag = flag.value_delimiter(',');
        }
    }
    flag.action(if option.is_repeatable { ArgAction::Append } else { ArgAction::Set })
        .value_name(option.value_name)
        .value_parser(value_parser(option))
}

fn value_parser<Options: Default>(option: &'static OptionDeclaration<Options>) -> ValueParser {
    if let Setter::Path(_) = option.set {
        return ValueParser::path_buf();
    }
    // clap would print a value that it cannot parse.
    if option.is_secret {
        return ValueParser::string();
    }
    if let OptionKind::Word(words) = option.kind {
        let mut values = Vec::new();
        for word in words() {
            let mut value = PossibleValue::new(word.name).aliases(word.aliases);
            if let Some(help) = word.help {
                value = value.help(help);
            }
            values.push(value);
        }
        return PossibleValuesParser::new(values).into();
    }
    ValueParser::new(move |text: &str| -> Result<String, String> {
        option.set_from_text(&mut Options::default(), text)?;
        Ok(text.to_owned())
    })
}
