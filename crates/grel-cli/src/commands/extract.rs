use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, bail};
use grel_pipeline::executors::is_same_file;

use crate::project::Recorded;
use crate::quoting;
use crate::{table, terminal};

/// Print the recipe in an OpenRefine project, and the flags of its import
#[derive(clap::Args)]
#[command(after_help = "Example:\n  grel extract survey.openrefine.tar.gz -o recipe.json")]
pub(crate) struct Args {
    /// An exported project, or a folder of OpenRefine's workspace
    project: PathBuf,
    /// Write the recipe to this file
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let name = args.project.display();
    args.project.metadata().with_context(|| format!("cannot open {name}"))?;
    let recorded =
        Recorded::read(&args.project)?.with_context(|| format!("{name} is not an OpenRefine project"))?;
    let recipe: serde_json::Value =
        recorded.recipe.parse().with_context(|| format!("the history of {name} is damaged"))?;
    match table::named(&args.output) {
        Some(path) if is_same_file(path, &args.project) => {
            bail!("-o would replace the project; name another file")
        }
        Some(path) => crate::signals::write_whole(path, format!("{recipe:#}\n").as_bytes())?,
        None => writeln!(terminal::stdout(), "{recipe:#}")?,
    }
    recorded.warnings.iter().for_each(terminal::warning);
    let flags = quoting::flags(&recorded.flags());
    if flags.is_empty() {
        terminal::note("the project does not record how it was imported");
    } else {
        terminal::note(format_args!("it was imported as with{flags}"));
    }
    Ok(())
}
