use std::path::PathBuf;

use crate::ui::{self, Flags};

/// Clean a table by looking at it, in your browser
#[derive(clap::Args)]
#[command(
    after_help = "Only this computer can reach the page. Ctrl-C stops it, and your steps are there when you open the \
    same file again.\n\nExample:\n  grel ui people.csv"
)]
pub(crate) struct Args {
    /// The table; without one, you choose it in the page
    file: Option<PathBuf>,
    /// Start with the steps of this recipe
    #[arg(long, value_name = "FILE", requires = "file")]
    recipe: Option<PathBuf>,
    /// Only print the page's address
    #[arg(long)]
    no_open: bool,
    /// The port on 127.0.0.1 [default: any that is free]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    port: u16,
    #[command(flatten)]
    flags: Flags,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    ui::run(args.file.as_deref(), args.recipe.as_deref(), &args.flags, args.port, !args.no_open)
}
