//! From the words of a command that changes a table to its steps, for the shell and for the REPL.

mod verbs;

use std::path::Path;

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Command, value_parser};
use grel_edit::steps;
use grel_pipeline::steps::facets::Facets;
use grel_pipeline::steps::{Declaration, DeferredSteps, Field, Key, Shape};
use grel_value::internal::Shell;
use serde_json::Value;

use self::verbs::{Flag, OVERRULED, VERBS, Verb};
use crate::quoting::unescaped;

/// A command that changes a table by one operation, such as `sort`.
#[derive(Clone, Copy)]
pub(crate) struct Change(&'static Verb);

impl Change {
    pub(crate) fn all() -> impl Iterator<Item = Change> {
        VERBS.iter().map(Change)
    }

    pub(crate) fn named(name: &str) -> Option<Change> {
        Change::all().find(|Change(verb)| verb.name == name || verb.aliases.contains(&name))
    }

    pub(crate) fn name(self) -> &'static str {
        self.0.name
    }

    pub(crate) fn example(self) -> &'static str {
        self.0.example
    }

    pub(crate) fn about(self) -> String {
        grel_ide::operations::summary(self.declaration().record).trim_end_matches('.').replace('`', "")
    }

    pub(crate) fn uses_network(self) -> bool {
        matches!(self.0.name, "reconcile" | "fetch")
    }

    fn declaration(self) -> &'static Declaration {
        Declaration::named(self.0.operation).expect("each command names an operation")
    }

    pub(crate) fn takes_facets(self) -> bool {
        self.declaration().record.keys.iter().any(|key| key.name == "engineConfig")
    }

    fn defaults(self) -> Value {
        self.0.defaults.parse().expect("each command's defaults are JSON")
    }

    /// The keys on the way to a flag's own, which is last.
    fn keys(self, flag: &Flag) -> Vec<&'static Key> {
        let mut record = Some(self.declaration().record);
        let mut keys = Vec::new();
        for name in flag.key.split('.') {
            let key = record
                .and_then(|record| record.keys.iter().find(|key| key.name == name))
                .expect("each flag names a key");
            record = key.shape.item().record(None);
            keys.push(key);
        }
        keys
    }

    /// Whether a flag takes several columns.
    fn is_list(self, flag: &Flag) -> bool {
        flag.name == "column" && self.keys(flag).iter().any(|key| matches!(key.shape, Shape::List(_)))
    }

    /// The command's name, aliases and summary, which a list of commands shows.
    pub(crate) fn heading(self) -> Command {
        Command::new(self.0.name).visible_aliases(self.0.aliases).about(self.about())
    }

    /// Adds the command's own flags to its `heading`, but none for reading or writing a table.
    pub(crate) fn command(self, heading: Command) -> Command {
        let flags = self.0.flags;
        let mut command = heading.args(flags.iter().map(|flag| self.arg(flag)));
        if self.takes_facets() {
            let help = "Only the rows on which this expression is true";
            command = command.arg(Arg::new("where").long("where").value_name("EXPR").help(help));
        }
        if flags.iter().any(|flag| flag.name == "lengths") {
            command = command.group(ArgGroup::new("how").args(["separator", "lengths"]).required(true));
        }
        command
    }

    fn arg(self, flag: &Flag) -> Arg {
        let keys = self.keys(flag);
        let key = keys[keys.len() - 1];
        let default = value_at(&mut self.defaults(), flag.key).take();
        let about = key.description().replace('`', "");
        // What a declaration says of a column that is not there holds only in a recipe.
        let about = Vec::from_iter(
            about.trim_end_matches('.').split(". ").filter(|sentence| !sentence.contains("not there")),
        )
        .join(". ");
        let help = match (flag.sets, default.as_str()) {
            (Some((_, help)), _) => help.to_owned(),
            (None, Some(default)) => format!("{about} [default: {}]", default.trim_start_matches("grel:")),
            (None, None) => about.clone(),
        };
        let mut arg = Arg::new(flag.name).long(flag.name).help(help);
        if flag.sets.is_some() || matches!(key.shape, Shape::Flag) {
            return arg.action(ArgAction::SetTrue);
        }
        arg = arg.required((key.default)().is_none() && default.is_null());
        if flag.name == "column" {
            arg = arg.short('c');
        }
        match key.shape {
            _ if self.is_list(flag) => {
                let all = if default.is_array() { " [default: all]" } else { "" };
                arg.value_name("NAME")
                    .action(ArgAction::Append)
                    .help(format!("{about}; several as a,b or with -c again{all}"))
            }
            Shape::Column | Shape::NewColumn => arg.value_name("NAME"),
            Shape::Expression => arg
                .value_name("EXPR")
                .value_parser(|text: &str| crate::expression::read(text).map(|(expression, _)| expression)),
            Shape::Integer => arg.value_name("N").value_parser(value_parser!(u32)),
            Shape::List(_) => arg.value_name("N,N").value_delimiter(',').value_parser(value_parser!(u32)),
            _ if flag.name == "separator" => {
                arg.value_name("TEXT").allow_hyphen_values(true).value_parser(unescaped)
            }
            _ => arg.value_name("TEXT"),
        }
    }

    fn is_given(self, name: &str, matches: &ArgMatches) -> bool {
        self.0.flags.iter().any(|flag| flag.name == name)
            && matches.value_source(name) == Some(ValueSource::CommandLine)
    }

    pub(crate) fn has_column(self, matches: &ArgMatches) -> bool {
        self.is_given("column", matches)
    }

    /// The flags that are given and can do nothing, each with the flag that overrules it.
    pub(crate) fn overruled_flags(self, matches: &ArgMatches) -> Vec<(&'static str, &'static str)> {
        let are_given =
            |(flag, other): &(&str, &str)| self.is_given(flag, matches) && self.is_given(other, matches);
        OVERRULED.into_iter().filter(are_given).collect()
    }

    /// What `--where` says, and the file that it came from.
    pub(crate) fn condition(self, matches: &ArgMatches) -> anyhow::Result<(Option<String>, Option<&Path>)> {
        if !self.takes_facets() {
            return Ok((None, None));
        }
        crate::expression::read_optional(matches.get_one::<String>("where").map(String::as_str))
    }

    /// The steps that the command's flags ask for, on the rows that `condition` chooses, or else `facets`.
    pub(crate) fn steps(
        self,
        matches: &ArgMatches,
        condition: Option<&str>,
        facets: Facets,
    ) -> DeferredSteps {
        let mut step = self.defaults();
        let mut words = vec![self.0.name.to_owned()];
        step["op"] = self.0.operation.into();
        for flag in self.0.flags {
            let Some(value) = self.value(flag, matches) else { continue };
            words.push(format!("--{}", flag.name));
            let is_switch = value.is_boolean() || flag.sets.is_some();
            if !is_switch {
                for word in matches.get_raw(flag.name).into_iter().flatten() {
                    words.push(Shell::Sh.word(&word.to_string_lossy()));
                }
            }
            *value_at(&mut step, flag.key) = value;
        }
        let condition = condition.map(str::to_owned);
        let mut first_column = None;
        if self.takes_facets() {
            first_column =
                matches.get_raw("column").and_then(|mut names| Some(names.next()?.to_str()?.to_owned()));
        }
        let has_list = self.0.flags.iter().any(|flag| self.is_list(flag));
        let description = words.join(" ");
        DeferredSteps::new(move |columns| {
            let mut step = step.clone();
            if self.takes_facets() {
                // In a condition, `value` is the cell of the first column that is named.
                let mut column = first_column.as_deref();
                if has_list {
                    column = split_names(column, columns).first().copied();
                }
                step["engineConfig"] = match &condition {
                    Some(condition) => steps::condition(Some(condition), column).write(),
                    None => facets.write(),
                };
            }
            for flag in self.0.flags.iter().filter(|flag| self.is_list(flag)) {
                let names = value_at(&mut step, flag.key);
                *names =
                    split_names(names.as_array().into_iter().flatten().filter_map(Value::as_str), columns)
                        .into();
            }
            (self.0.finish)(step, columns).into_iter().map(|step| completed(step, &description)).collect()
        })
    }

    /// The JSON that a flag gives its key, or `None` if the flag is not given.
    fn value(self, flag: &Flag, matches: &ArgMatches) -> Option<Value> {
        if let Some((json, _)) = flag.sets {
            return if matches.get_flag(flag.name) { json.parse().ok() } else { None };
        }
        let text = || matches.get_one::<String>(flag.name);
        match self.keys(flag).last()?.shape {
            Shape::Flag if matches.get_flag(flag.name) => Some(true.into()),
            Shape::Flag => None,
            _ if self.is_list(flag) => Some(matches.get_many::<String>(flag.name)?.cloned().collect()),
            Shape::Integer => Some((*matches.get_one::<u32>(flag.name)?).into()),
            Shape::List(_) => Some(matches.get_many::<u32>(flag.name)?.copied().collect()),
            Shape::Expression => Some(steps::source(text()?).into()),
            _ => Some(text()?.as_str().into()),
        }
    }
}

/// Splits lists of column names at their commas, unless a whole list is a column's name.
pub(crate) fn split_names<'n>(lists: impl IntoIterator<Item = &'n str>, columns: &[String]) -> Vec<&'n str> {
    let mut names = Vec::new();
    for list in lists {
        if columns.iter().any(|name| name == list) {
            names.push(list);
        } else {
            names.extend(list.split(','));
        }
    }
    names
}

/// The value at a path such as `config.type.id`, which is made if it is missing.
fn value_at<'v>(step: &'v mut Value, path: &str) -> &'v mut Value {
    path.split('.').fold(step, |value, key| &mut value[key])
}

/// Spells out every default of a step, as OpenRefine needs. A malformed step stays so, for the planner to explain.
fn completed(step: Value, description: &str) -> Value {
    let Some(declaration) = step["op"].as_str().and_then(Declaration::named) else { return step };
    declaration.complete(&step.to_string(), description).unwrap_or(step)
}
