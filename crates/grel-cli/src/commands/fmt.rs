use std::io::{IsTerminal, Write};
use std::path::Path;

use anyhow::bail;
use grel_eval::Compiler;

use crate::terminal::{self, Reported};
use crate::text_file::{self, TextFile};
use crate::wildcards;

/// Lay expressions out in the canonical way
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  grel fmt \"value.split( ',' )[0]+1\"\n  grel fmt --check rules/*.grel")]
pub(crate) struct Args {
    /// .grel files to rewrite, or an expression to print; standard input if left out or `-`
    #[arg(value_name = "FILE.grel | EXPR")]
    targets: Vec<String>,
    /// Change nothing, but name what would change and fail if anything would
    #[arg(long)]
    check: bool,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let is_file = |target: &String| crate::expression::is_file_name(target);
    match &args.targets[..] {
        [] if std::io::stdin().is_terminal() => bail!("give an expression or .grel files, or pipe one in"),
        [] => args.standard_input(),
        [dash] if dash == "-" => args.standard_input(),
        // `recipe.json` is a valid expression too, but hardly meant as one.
        [other] if !is_file(other) && !other.ends_with(".json") && !Path::new(other).exists() => {
            args.print(other, "the expression")
        }
        targets if let Some(other) = targets.iter().find(|target| !is_file(target)) => {
            bail!("{other} is not a .grel file; give such files, one expression in quotes, or standard input")
        }
        names => args.rewrite_all(names),
    }
}

impl Args {
    fn standard_input(&self) -> anyhow::Result<()> {
        self.print(&text_file::standard_input()?, "standard input")
    }

    fn print(&self, source: &str, name: &str) -> anyhow::Result<()> {
        let formatted = format(source, None)?;
        if !self.check {
            writeln!(crate::terminal::stdout(), "{formatted}")?;
        } else if !is_same_but_for_line_ends(&formatted, source) {
            bail!("{name} is not formatted");
        }
        Ok(())
    }

    /// Goes on after a file fails, so that every failure is shown.
    fn rewrite_all(&self, names: &[String]) -> anyhow::Result<()> {
        let mut has_failed = false;
        for name in names {
            for file in wildcards::expand(name.as_ref()) {
                if let Err(failure) = self.rewrite(&file.to_string_lossy()) {
                    terminal::fail(&failure);
                    has_failed = true;
                }
            }
        }
        if has_failed { Err(Reported.into()) } else { Ok(()) }
    }

    fn rewrite(&self, file: &str) -> anyhow::Result<()> {
        let (stored, source) = TextFile::read(file.as_ref())?;
        let formatted = format(&source, Some(file))? + "\n";
        if source.ends_with('\n') && is_same_but_for_line_ends(&formatted, &source) {
            return Ok(());
        }
        if self.check {
            bail!("{file} is not formatted");
        }
        stored.write(&formatted)
    }
}

/// An editor on Windows ends lines with CRLF.
fn is_same_but_for_line_ends(one: &str, other: &str) -> bool {
    one.lines().eq(other.lines())
}

fn format(source: &str, origin: Option<&str>) -> anyhow::Result<String> {
    // Ignored text is left as it is, which would look like a fault of the formatter.
    let (mut diagnostics, _) = Compiler::new().check(source);
    diagnostics
        .retain(|diagnostic| matches!(diagnostic.name, "syntax" | "foreign-operator" | "ignored-text"));
    terminal::diagnostics(&diagnostics, source, origin);
    if diagnostics.iter().any(grel_eval::Diagnostic::is_error) {
        return Err(Reported.into());
    }
    Ok(grel_syntax::format(source)?)
}
