/// Serve an editor over standard input and output, by the Language Server Protocol
#[derive(clap::Args)]
#[command(
    after_help = "Example, as the command in an editor's settings for .grel and .json files:\n  grel lsp"
)]
pub(crate) struct Args {
    /// Some editors always pass this
    #[arg(long, hide = true)]
    stdio: bool,
}

pub(crate) fn run(_: &Args) -> anyhow::Result<()> {
    crate::lsp::serve(std::io::stdin().lock())
}
