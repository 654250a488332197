//! `select`, `sort`, `split` and the other commands of one operation each.

use clap::{ArgMatches, Command, FromArgMatches, Subcommand, error::ErrorKind};
use grel_pipeline::steps::facets::Facets;

use crate::change::Change;
use crate::network::NetworkArgs;
use crate::record::RecordArgs;
use crate::table::{Run, Summary, TableArgs, unused_flag};

pub(crate) struct Args {
    change: Change,
    matches: ArgMatches,
    shared: Shared,
    network: Option<NetworkArgs>,
}

#[derive(clap::Args)]
struct Shared {
    #[command(flatten)]
    record: RecordArgs,
    #[command(flatten)]
    table: TableArgs,
}

fn with_arguments(heading: Command) -> Command {
    let Some(change) = Change::named(heading.get_name()) else { return heading };
    let example = format!("Example:\n  grel {} table.csv {}", change.name(), change.example());
    let command = <Shared as clap::Args>::augment_args(change.command(heading))
        .about(change.about())
        .after_help(example);
    if change.uses_network() { <NetworkArgs as clap::Args>::augment_args(command) } else { command }
}

impl Subcommand for Args {
    fn augment_subcommands(grel: Command) -> Command {
        // Making the arguments of them all would slow every start of grel.
        grel.subcommands(Change::all().map(|change| change.heading().defer(with_arguments)))
    }

    fn augment_subcommands_for_update(grel: Command) -> Command {
        Args::augment_subcommands(grel)
    }

    fn has_subcommand(name: &str) -> bool {
        Change::named(name).is_some()
    }
}

impl FromArgMatches for Args {
    fn from_arg_matches(grel: &ArgMatches) -> Result<Args, clap::Error> {
        let unknown = || clap::Error::new(ErrorKind::InvalidSubcommand);
        let (name, matches) = grel.subcommand().ok_or_else(unknown)?;
        let change = Change::named(name).ok_or_else(unknown)?;
        let shared = Shared::from_arg_matches(matches)?;
        let mut network = None;
        if change.uses_network() {
            network = Some(NetworkArgs::from_arg_matches(matches)?);
        }
        Ok(Args { change, matches: matches.clone(), shared, network })
    }

    fn update_from_arg_matches(&mut self, grel: &ArgMatches) -> Result<(), clap::Error> {
        *self = Args::from_arg_matches(grel)?;
        Ok(())
    }
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let Args { change, matches, shared: Shared { record, table }, network } = args;
    let (condition, file) = change.condition(matches)?;
    match &condition {
        Some(condition) if !change.has_column(matches) => {
            crate::expression::check_needs_no_column(condition)?
        }
        None if change.name() != "fetch" => table.source.warn_of_expression_flags(),
        _ => {}
    }
    for (flag, other) in change.overruled_flags(matches) {
        table.source.warn_in_run([unused_flag(&format!("--{flag}"), &format!("--{other} is given"))]);
    }
    let deferred = change.steps(matches, condition.as_deref(), Facets::none());
    let recipe = record.checked()?;
    let mut options = table.options(recipe.into_iter().chain(file))?;
    if let Some(network) = network {
        network.add_to(&mut options, table, recipe)?;
    }
    options.exact_duplicates = true;
    if change.name() == "explode" {
        let caution = "the added rows are blank in the other columns; `fill` the first column before you filter or sort";
        table.source.note(caution);
    }
    let recording = record.of(|columns| deferred.steps(columns));
    table.write(&Run { recording, ..Run::new(&[deferred.to_step()], &options, Summary::IfRowsChange) })
}
