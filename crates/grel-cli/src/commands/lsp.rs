/// Serve an editor over standard input and output, by the Language Server Protocol
#[derive(clap::Args)]
#[command(
    after_help = "Example, as the command in an editor's settings for .grel and .json files:\n  grel lsp"
)]
pub(crate) struct Args {
    /// Some editors always pass this
    #[arg(long, hide = true)]
    stdio: bool,
    /// The editor's process, with which the server ends
    #[arg(long = "clientProcessId", value_name = "PID", hide = true)]
    editor: Option<u32>,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    crate::lsp::serve(std::io::stdin().lock(), args.editor)
}
