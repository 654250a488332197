use std::path::{Path, PathBuf};

use anyhow::Context;
use grel_pipeline::Options;
use grel_pipeline::run_options::{self, RunOption};
use grel_pipeline::steps::Recipe;
use grel_table::Format;

use crate::declared::{Declared, Group};
use crate::network::NetworkArgs;
use crate::project::Recorded;
use crate::table::{Run, Summary, TableArgs};
use crate::text_file::TextFile;

/// Replay an OpenRefine recipe on a table
#[derive(clap::Args)]
#[command(after_help = "Example:\n  grel apply recipe.json data.csv -o clean.csv")]
pub(crate) struct Args {
    /// The JSON that OpenRefine gives under Undo/Redo, Extract; a project file of `grel ui`; or an OpenRefine project, for
    /// its history and its import
    recipe: PathBuf,
    #[command(flatten)]
    replay: Declared<Replay>,
    /// Print the passes over the rows, the steps in each and what they hold, and run nothing
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    table: TableArgs,
    #[command(flatten)]
    network: NetworkArgs,
}

struct Replay;

impl Group for Replay {
    type Options = Options;

    const OPTIONS: &'static [RunOption] = run_options::REPLAY;
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let archive = Recorded::read(&args.recipe)?;
    let recipe = read(&args.recipe, archive.as_ref())?;

    let source = &args.table.source;
    let named_format = source.named_format();
    let mut note = None;
    let mut options = args.table.adjusted_options([&*args.recipe], |options| {
        // Unlike the other commands, a replay drops the spaces that OpenRefine's export drops.
        options.keep_spaces = false;
        args.replay.add_to(options)?;
        if let Some(project) = &recipe.project {
            note = options.follow(project, named_format)?;
        }
        Ok(())
    })?;
    args.network.add_to(&mut options, &args.table, Some(&args.recipe))?;
    // An archive's import says nothing of the tables for `cross`, which were projects of their own.
    if let Some(archive) = &archive {
        let reading = archive.history.reading(named_format);
        note = options
            .read
            .fall_back_on(&reading, named_format)
            .context("the project's import makes no sense")?;
        source.warn(&archive.warnings)?;
    }
    if let Some(note) = note {
        source.note(note);
    }
    if args.explain {
        return args.table.explain(&recipe.steps, &options);
    }
    args.table.write(&Run::new(&recipe.steps, &options, Summary::InAndOut))
}

fn read(path: &Path, project: Option<&Recorded>) -> anyhow::Result<Recipe> {
    let is_table =
        Format::of_path(path).is_some_and(|format| !matches!(format, Format::Json | Format::Project));
    let json = match project {
        Some(project) => project.recipe.clone(),
        None => TextFile::read(path)?.1,
    };
    Recipe::parse(&json).with_context(|| {
        if is_table {
            format!("the recipe comes first, and then the table, but {} is not one", path.display())
        } else {
            path.display().to_string()
        }
    })
}
