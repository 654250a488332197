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

/// One of the commands.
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
        let step = |name: &str| {
            let key = record
                .and_then(|record| record.keys.iter().find(|key| key.name == name))
                .expect("each flag names a key");
            record = key.shape.item().record(None);
            key
        };
        flag.key.split('.').map(step).collect()
    }

    /// Whether a flag takes several columns.
    fn is_list(self, flag: &Flag) -> bool {
        flag.name == "column" && self.keys(flag).iter().any(|key| matches!(key.shape, Shape::List(_)))
    }

    /// What a list of commands shows of it.
    pub(crate) fn heading(self) -> Command {
        Command::new(self.0.name).visible_aliases(self.0.aliases).about(self.about())
    }

    /// The `heading` with its own flags, and none for a table.
    pub(crate) fn command(self, heading: Command) -> Command {
        let flags = self.0.flags;
        let condition = Arg::new("where")
            .long("where")
            .value_name("EXPR")
            .help("Only the rows on which this expression is true");
        let command = heading
            .args(flags.iter().map(|flag| self.arg(flag)))
            .args(self.takes_facets().then_some(condition));
        match flags.iter().any(|flag| flag.name == "lengths") {
            true => command.group(ArgGroup::new("how").args(["separator", "lengths"]).required(true)),
            false => command,
        }
    }

    fn arg(self, flag: &Flag) -> Arg {
        let keys = self.keys(flag);
        let arg = Arg::new(flag.name).long(flag.name);
        let key = keys[keys.len() - 1];
        let default = at(&mut self.defaults(), flag.key).take();
        let about = key.description().replace('`', "");
        // What a declaration says of a column that is not there holds only in a recipe.
        let about = Vec::from_iter(
            about.trim_end_matches('.').split(". ").filter(|sentence| !sentence.contains("not there")),
        )
        .join(". ");
        let shown =
            default.as_str().map(|default| format!(" [default: {}]", default.trim_start_matches("grel:")));
        let arg = arg
            .help(flag.sets.map_or(format!("{about}{}", shown.unwrap_or_default()), |(_, help)| help.into()));
        if flag.sets.is_some() || matches!(key.shape, Shape::Flag) {
            return arg.action(ArgAction::SetTrue);
        }
        let arg = arg
            .required((key.default)().is_none() && default.is_null())
            .short((flag.name == "column").then_some('c'));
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
        let argument = self.takes_facets().then(|| matches.get_one::<String>("where")).flatten();
        crate::expression::read_optional(argument.map(String::as_str))
    }

    /// The steps that its flags ask for, on the rows that `condition` chooses, or else `facets`.
    pub(crate) fn sketch(
        self,
        matches: &ArgMatches,
        condition: Option<&str>,
        facets: Facets,
    ) -> DeferredSteps {
        let mut step = self.defaults();
        let mut words = vec![self.0.name.to_owned()];
        step["op"] = self.0.operation.into();
        for flag in self.0.flags {
            if let Some(value) = self.value(flag, matches) {
                let given = matches
                    .get_raw(flag.name)
                    .into_iter()
                    .flatten()
                    .filter(|_| !value.is_boolean() && flag.sets.is_none());
                words.push(format!("--{}", flag.name));
                words.extend(given.map(|word| Shell::Sh.word(&word.to_string_lossy())));
                *at(&mut step, flag.key) = value;
            }
        }
        let condition = condition.map(str::to_owned);
        let first_column = match self.takes_facets() {
            true => matches.get_raw("column").and_then(|mut names| Some(names.next()?.to_str()?.to_owned())),
            false => None,
        };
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
                let names = at(&mut step, flag.key);
                *names =
                    split_names(names.as_array().into_iter().flatten().filter_map(Value::as_str), columns)
                        .into();
            }
            (self.0.finish)(step, columns).into_iter().map(|step| completed(step, &description)).collect()
        })
    }

    fn value(self, flag: &Flag, matches: &ArgMatches) -> Option<Value> {
        let shape = self.keys(flag).last()?.shape;
        let text = || matches.get_one::<String>(flag.name);
        match (flag.sets, shape) {
            (Some((json, _)), _) => json.parse().ok().filter(|_| matches.get_flag(flag.name)),
            (_, Shape::Flag) => matches.get_flag(flag.name).then_some(true.into()),
            _ if self.is_list(flag) => Some(matches.get_many::<String>(flag.name)?.cloned().collect()),
            (_, Shape::Integer) => Some((*matches.get_one::<u32>(flag.name)?).into()),
            (_, Shape::List(_)) => Some(matches.get_many::<u32>(flag.name)?.copied().collect()),
            (_, Shape::Expression) => Some(steps::source(text()?).into()),
            _ => Some(text()?.as_str().into()),
        }
    }
}

/// Commas part the names, unless a column has one in its own.
pub(crate) fn split_names<'n>(lists: impl IntoIterator<Item = &'n str>, columns: &[String]) -> Vec<&'n str> {
    let parts = |list: &'n str| {
        list.splitn(if columns.iter().any(|name| name == list) { 1 } else { usize::MAX }, ',')
    };
    lists.into_iter().flat_map(parts).collect()
}

fn at<'v>(step: &'v mut Value, path: &str) -> &'v mut Value {
    path.split('.').fold(step, |value, key| &mut value[key])
}

/// With every default spelled out, as OpenRefine needs. One that is malformed stays so, for the planner to explain.
fn completed(step: Value, description: &str) -> Value {
    let declaration = step["op"].as_str().and_then(Declaration::named);
    declaration
        .and_then(|declaration| declaration.complete(&step.to_string(), description).ok())
        .unwrap_or(step)
}
