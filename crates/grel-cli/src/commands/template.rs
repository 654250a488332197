use std::path::Path;

use anyhow::ensure;
use grel_pipeline::executors::Framing;
use grel_pipeline::plan::Step;
use grel_pipeline::steps::Template;

use crate::quoting::unescaped;
use crate::table::{Run, Summary, TableArgs};
use crate::text_file::TextFile;

/// Write some text for each row, as OpenRefine's templating export does
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  grel template \"{{jsonize(cells.name.value)}}\" people.csv --prefix [ --separator \",\" --suffix ]"
)]
pub(crate) struct Args {
    /// A file, or the template itself, with {{expression}} and ${Column} to fill in
    #[arg(allow_hyphen_values = true)]
    template: String,
    /// Text before the first row
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, value_parser = unescaped)]
    prefix: Option<String>,
    /// Text between rows; \n is a line end and \t a tab
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, value_parser = unescaped)]
    separator: Option<String>,
    /// Text after the last row
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, value_parser = unescaped)]
    suffix: Option<String>,
    #[command(flatten)]
    table: TableArgs,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let path = Path::new(&args.template);
    // Text with nothing to fill in is far more likely to be a file's name, mistyped.
    let is_inline = ["{{", "${"].iter().any(|hole| args.template.contains(hole)) && !path.exists();
    ensure!(
        is_inline || path.exists(),
        "cannot read {}: it is not a file, and has no {{{{expression}}}} or ${{Column}}; put a template in single quotes",
        args.template
    );
    let text = if is_inline { args.template.clone() } else { TextFile::read(path)?.1 };
    let framing = Framing {
        prefix: args.prefix.clone().unwrap_or_default(),
        separator: args.separator.clone().unwrap_or_default(),
        suffix: args.suffix.clone().unwrap_or_default(),
    };
    args.table.warn_of_table_flags("a template writes its own text");
    let steps = [Step::lone(Template::parse(&text))];
    let template_file = if is_inline { None } else { Some(path) };
    let options = args.table.options(template_file)?;
    args.table.write(&Run { framing: Some(&framing), ..Run::new(&steps, &options, Summary::Nothing) })
}
