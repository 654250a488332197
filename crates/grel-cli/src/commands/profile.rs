use clap::{ArgMatches, Command};
use grel_edit::OpenTable;
use grel_edit::profile::{self, Cure};
use grel_value::internal::Val;

use crate::quoting;
use crate::table::{InputArgs, Summary, TableArgs};
use crate::{show, terminal};

/// Say what each column holds, what is amiss in it, and how to mend that
#[derive(clap::Args)]
#[command(after_help = "With -o or --to, it gives a table.\n\nExample:\n  grel profile people.csv")]
pub(crate) struct Args {
    // This field comes first, because clap takes each flag away as it fills a field.
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    table: TableArgs,
}

/// The flags that said how to read the table, which a cure must repeat. It adds none of its own.
struct Reading(String);

impl clap::Args for Reading {
    fn augment_args(command: Command) -> Command {
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        command
    }
}

impl clap::FromArgMatches for Reading {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Reading, clap::Error> {
        let mut flags = crate::args::given::<InputArgs>(matches);
        // A cure is for all the rows, however few were looked at.
        flags.retain(|flag| !flag.starts_with("--limit="));
        Ok(Reading(quoting::flags(&flags)))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Reading::from_arg_matches(matches)?;
        Ok(())
    }
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let source = &args.table.source;
    let options = args.table.options_for_findings([])?;
    source.warn_of_expression_flags();
    let input = source.input()?;
    let mut opened = None;
    source.run_and_report(source.progress(false), Summary::Nothing, |progress| {
        let (table, report) = OpenTable::read(input, options, progress)?;
        opened = Some(table);
        Ok(report)
    })?;
    let table = opened.ok_or(grel_pipeline::Error::Cancelled)?;
    let progress = source.progress(false);
    let profiles = profile::of(&table, &progress).map_err(terminal::edit_error)?;
    drop(progress);
    let command = |column: &str, cure: &Cure<'_>| {
        show::command_for(&source.name(), column, cure) + args.reading.0.as_str()
    };
    if !args.table.has_output() {
        return show::print(show::profiles(&profiles, table.table().rows(), show::width(), command));
    }
    let texts = Vec::from_iter(profiles.iter().map(|profile| {
        let cures = profile.flaws.iter().filter_map(|flaw| flaw.cure().ok());
        let cures = Vec::from_iter(cures.map(|cure| command(&profile.column, &cure)));
        [profile.amiss(), cures.join("\n")]
    }));
    args.table.write_findings(
        ["column", "blank", "distinct", "looks like", "amiss", "mend"],
        profiles.len(),
        |row| {
            let profile = &profiles[row];
            let [amiss, mend] = &texts[row];
            let blanks = Val::from(profile.blanks as i64);
            let distinct = Val::from(profile.distinct as i64);
            [
                Val::Text(&profile.column),
                blanks,
                distinct,
                profile.looks.into(),
                Val::Text(amiss),
                Val::Text(mend),
            ]
        },
    )
}
