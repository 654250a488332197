use std::path::Path;

use grel_recipe::internal::Template;

use crate::table::TableArgs;
use crate::text_file::TextFile;

/// Write some text for each row, as OpenRefine's templating export does
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  grel template '{{jsonize(cells.name.value)}}' people.csv --prefix [ --separator , --suffix ]"
)]
pub(crate) struct Args {
    /// A file, or the template itself, with {{expression}} and ${Column} to fill in
    #[arg(allow_hyphen_values = true)]
    template: String,
    /// Text before the first row
    #[arg(
        long,
        value_name = "TEXT",
        default_value = "",
        hide_default_value = true,
        allow_hyphen_values = true
    )]
    prefix: String,
    /// Text between rows
    #[arg(
        long,
        value_name = "TEXT",
        default_value = "",
        hide_default_value = true,
        allow_hyphen_values = true
    )]
    separator: String,
    /// Text after the last row
    #[arg(
        long,
        value_name = "TEXT",
        default_value = "",
        hide_default_value = true,
        allow_hyphen_values = true
    )]
    suffix: String,
    #[command(flatten)]
    table: TableArgs,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let path = Path::new(&args.template);
    // Text with nothing to fill in is far more likely to be a file's name, mistyped.
    let is_inline = ["{{", "${"].iter().any(|hole| args.template.contains(hole)) && !path.exists();
    let text = if is_inline { args.template.clone() } else { TextFile::read(path)?.1 };
    let template = Template {
        prefix: args.prefix.clone(),
        separator: args.separator.clone(),
        suffix: args.suffix.clone(),
        ..Template::parse(&text)
    };
    args.table.run(&template.recipe, &args.table.options()?, false, |job, input, output| {
        job.write_template(&template, input, output)
    })
}
