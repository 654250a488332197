use std::path::{Path, PathBuf};

use anyhow::Context;
use grel_pipeline::plan::Step;
use grel_table::Format;

use crate::network::NetworkArgs;
use crate::project::Recorded;
use crate::table::{InputArgs, Run, Summary, TableArgs};
use crate::text_file::TextFile;

/// Replay an OpenRefine recipe on a table
#[derive(clap::Args)]
#[command(after_help = "Example:\n  grel apply recipe.json data.csv -o clean.csv")]
pub(crate) struct Args {
    /// The JSON that OpenRefine gives under Undo/Redo, Extract; or a project, for its history and its import
    recipe: PathBuf,
    /// The recipe's column OLD is called NEW in this table
    #[arg(long, value_name = "OLD=NEW", value_parser = crate::args::pair)]
    rename: Vec<(String, String)>,
    /// Leave out the steps that cannot be run, or that need a flag which is not given
    #[arg(long)]
    skip_unsupported: bool,
    /// Keep white space at the ends of cells, which OpenRefine's CSV export drops
    #[arg(long)]
    keep_spaces: bool,
    /// Remove only true duplicates; OpenRefine sometimes removes a row that differs
    #[arg(long)]
    exact_duplicates: bool,

    /// Print the passes over the rows, the steps in each and what they hold, and run nothing
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    table: TableArgs,
    #[command(flatten)]
    network: NetworkArgs,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let project = Recorded::read(&args.recipe)?;
    let recipe = read(&args.recipe, project.as_ref())?;

    let mut options = args.table.options([&*args.recipe])?;
    args.network.add_to(&mut options, &args.table, Some(&args.recipe))?;
    if let Some(project) = &project {
        InputArgs::fall_back_on(&mut options.read, &project.flags(args.table.source.named_format()))?;
        args.table.source.warn(&project.warnings)?;
    }
    options.renames.clone_from(&args.rename);
    options.skip_unsupported = args.skip_unsupported;
    options.keep_spaces = args.keep_spaces;
    options.exact_duplicates = args.exact_duplicates;
    if args.explain {
        return args.table.explain(&recipe, &options);
    }
    args.table.write(&Run::new(&recipe, &options, Summary::InAndOut))
}

fn read(path: &Path, project: Option<&Recorded>) -> anyhow::Result<Vec<Step>> {
    let is_table =
        Format::of_path(path).is_some_and(|format| !matches!(format, Format::Json | Format::Project));
    let json = match project {
        Some(project) => project.recipe.clone(),
        None => TextFile::read(path)?.1,
    };
    grel_pipeline::steps::parse(&json).with_context(|| match is_table {
        true => format!("the recipe comes first, and then the table, but {} is not one", path.display()),
        false => path.display().to_string(),
    })
}
