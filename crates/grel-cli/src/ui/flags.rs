//! How the table is read and what its steps may do, held as flags, so that the same words make the `grel apply` command.

use clap::{ArgMatches, Args, Command, FromArgMatches};
use grel_pipeline::Options;
use serde_json::Value;

use crate::network::{NetworkArgs, without_secret};
use crate::table::RunArgs;

/// Those that the page may set. None of them names a file.
const READING: [&str; 14] = [
    "from",
    "delimiter",
    "encoding",
    "sheet",
    "record-path",
    "skip",
    "header-lines",
    "widths",
    "escape",
    "limit",
    "no-header",
    "no-quotes",
    "trim",
    "guess-types",
];

/// Each is `--name` or `--name=value`.
#[derive(Clone, Default)]
pub(crate) struct Flags(Vec<String>);

#[derive(clap::Args)]
struct Parsed {
    #[command(flatten)]
    run: RunArgs,
    #[command(flatten)]
    network: NetworkArgs,
}

fn command() -> Command {
    Parsed::augment_args(Command::new("flags").no_binary_name(true).disable_help_flag(true))
}

fn parts(flag: &str) -> (&str, Option<&str>) {
    let flag = flag.trim_start_matches("--");
    flag.split_once('=').map_or((flag, None), |(name, value)| (name, Some(value)))
}

impl Flags {
    pub(super) fn options(&self) -> anyhow::Result<Options> {
        let words =
            |error: clap::Error| error.to_string().lines().take(1).collect::<String>().replace("error: ", "");
        let matches =
            command().try_get_matches_from(&self.0).map_err(|error| anyhow::anyhow!(words(error)))?;
        let Parsed { run, network } = Parsed::from_arg_matches(&matches)?;
        let mut options = run.options()?.0;
        options.exact_duplicates = true;
        network.allow(&mut options)?;
        Ok(options)
    }

    /// The flags as the page may show them.
    pub(super) fn without_secrets(&self) -> Vec<String> {
        self.0.iter().map(|flag| without_secret(flag)).collect()
    }

    /// Those that the page may set, by name. A flag that takes nothing is true.
    pub(super) fn reading(&self) -> Value {
        let reading = self.0.iter().map(|flag| parts(flag)).filter(|(name, _)| READING.contains(name));
        reading.map(|(name, value)| (name, value.map_or(true.into(), Value::from))).collect()
    }

    /// With these in place of its own.
    pub(super) fn with_reading(&self, reading: &Value) -> Flags {
        let others = self.0.iter().filter(|flag| !READING.contains(&parts(flag).0)).cloned();
        let flag = |name: &&str| match &reading[*name] {
            Value::Bool(true) => Some(format!("--{name}")),
            Value::String(value) if !value.is_empty() => Some(format!("--{name}={value}")),
            _ => None,
        };
        Flags(others.chain(READING.iter().filter_map(flag)).collect())
    }

    /// Lets steps reach a host, or with none run Python.
    pub(super) fn allowing(&self, host: Option<&str>) -> Flags {
        let flag = host.map_or("--allow-python".into(), |host| format!("--allow-host={host}"));
        Flags(self.0.iter().filter(|&known| *known != flag).chain([&flag]).cloned().collect())
    }
}

impl Args for Flags {
    fn augment_args(command: Command) -> Command {
        Parsed::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Parsed::augment_args_for_update(command)
    }
}

impl FromArgMatches for Flags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Flags, clap::Error> {
        Ok(Flags(crate::args::given::<Parsed>(matches)))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Flags::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_page_is_not_shown_the_value_of_a_header() {
        let flags = Flags(vec!["--trim".into(), "--request-header=a.test:81=X-Key: a=b:c".into()]);
        assert_eq!(flags.without_secrets(), ["--trim", "--request-header=a.test:81=X-Key: SECRET"]);
    }
}
