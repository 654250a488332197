use std::io::Write;

use anyhow::bail;
use grel_hir::internal::nearest;
use grel_ide::reference;

/// Describe a function or a control, or list them all
#[derive(clap::Args)]
#[command(after_help = "Example:\n  grel doc replace")]
pub(crate) struct Args {
    /// The function or control
    function: Option<String>,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    describe(args.function.as_deref())
}

pub(crate) fn describe(function: Option<&str>) -> anyhow::Result<()> {
    let mut out = std::io::stdout().lock();
    let Some(name) = function else {
        for (title, signatures) in reference::sections() {
            writeln!(out, "{title}")?;
            for signature in signatures {
                writeln!(out, "  {:<20} {}", signature.name, reference::summary(signature))?;
            }
        }
        return Ok(());
    };
    let Some(signature) = reference::find(name) else {
        let names =
            reference::signatures().flat_map(|signature| [Some(signature.name), signature.alias]).flatten();
        match nearest(name, names).first() {
            Some(near) => bail!("there is no function named `{name}`; did you mean `{near}`?"),
            None => bail!("there is no function named `{name}`; `grel doc` lists them"),
        }
    };
    writeln!(out, "{signature}\n\n{}\n", reference::description(signature))?;
    Ok(reference::examples(signature).try_for_each(|example| writeln!(out, "  {example}"))?)
}
