/// Describe a function, a control or a recipe's operation, or list them all
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  grel doc replace\n  grel doc fill-down")]
pub(crate) struct Args {
    /// The function, control or operation
    name: Option<String>,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    crate::reference::describe(args.name.as_deref())
}
