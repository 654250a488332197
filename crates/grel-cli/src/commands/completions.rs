use std::io::Write;

use clap::CommandFactory;

/// Print a script that completes grel's commands and options in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  grel completions bash > ~/.local/share/bash-completion/completions/grel")]
pub(crate) struct Args {
    shell: clap_complete::Shell,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    // Through a buffer, because the generator panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::args::Arguments::command(), "grel", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}
