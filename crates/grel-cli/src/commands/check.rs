use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};

use grel_ide::{Context, File, Finding, Kind};
use grel_pipeline::steps::Recipe;
use grel_pipeline::{Options, Problem, run_warning};
use grel_table::Format;
use serde_json::{Value, json};

use crate::network::ServiceArgs;
use crate::project::Recorded;
use crate::table::{InputArgs, unused_flag};
use crate::terminal::{self, Reported};
use crate::terms::FLAGS;
use crate::text_file::{self, TextFile};

/// Find the mistakes in an expression or a recipe, without running it
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  grel check \"value.toUpperCase()\"\n  grel check recipe.json --against data.csv"
)]
pub(crate) struct Args {
    /// An expression, a .grel file or a recipe; `-` is standard input
    #[arg(value_name = "EXPR | FILE.grel | RECIPE.json", allow_hyphen_values = true)]
    target: String,
    /// The table that it is to run on, so that column names are checked too; `-` is standard input
    #[arg(long, value_name = "FILE")]
    against: Option<PathBuf>,
    /// A table for `cross` to search
    #[arg(long = "table", value_name = "NAME=FILE", value_parser = crate::args::named_file)]
    tables: Vec<(String, PathBuf)>,
    /// The recipe's column OLD is called NEW in the table
    #[arg(long, value_name = "OLD=NEW", value_parser = crate::args::pair, requires = "against")]
    rename: Vec<(String, String)>,
    /// Check the recipe without the steps that cannot be run
    #[arg(long)]
    skip_unsupported: bool,
    #[command(flatten)]
    moves: ServiceArgs,
    /// Apply the fixes that cannot change a result: to the file, or print the expression with them
    #[arg(long)]
    fix: bool,
    /// Print the diagnostics as JSON, on standard output
    #[arg(long)]
    json: bool,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    input: InputArgs,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let mut warnings = Vec::new();
    let (mut file, origin) = open(&args.target, &mut warnings)?;
    warnings.extend(args.unused_flags());
    warnings.iter().for_each(terminal::problem);
    let (context, notes) = args.context(&file)?;
    file.use_context(context.into());
    notes.iter().for_each(terminal::input_note);
    file.notes().iter().for_each(terminal::input_note);

    let fixed = if args.fix { file.fix_safely() } else { 0 };
    if fixed > 0
        && let Some(origin) = &origin
    {
        origin.write(file.text())?;
    }
    let mut findings = file.diagnostics();
    for finding in &mut findings {
        finding.diagnostic = finding.diagnostic.worded(FLAGS);
    }
    let checked = Checked { text: file.text(), origin: origin.as_ref(), findings, fixed };
    let printed = if args.json {
        writeln!(terminal::stdout(), "{:#}", checked.to_json())
    } else {
        checked.show();
        if args.fix && origin.is_none() { writeln!(terminal::stdout(), "{}", file.text()) } else { Ok(()) }
    };
    // The verdict stands even if nobody read the output to its end.
    let has_warnings = !warnings.is_empty() || notes.iter().any(|note| note.kind.warning().is_some());
    let has_errors = checked.findings.iter().any(|finding| finding.diagnostic.is_error());
    let fails = has_errors || args.strict && (has_warnings || !checked.findings.is_empty());
    match printed {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ if fails => Err(Reported.into()),
        printed => Ok(printed?),
    }
}

/// Opens what is to be checked, and adds to `warnings` what a replay of a project cannot repeat.
fn open(target: &str, warnings: &mut Vec<Problem>) -> anyhow::Result<(File, Option<TextFile>)> {
    // With a header, even an empty one, the file finds out which columns it needs.
    let open = |kind, text: &str| {
        File::new(kind, text, Context { header: Some(Vec::new()), ..Context::default() }.into())
    };
    let open_recipe_or_expression = |text: &str| {
        let json = open(Kind::Json, text);
        if json.is_grel() { json } else { open(Kind::Expression, text) }
    };
    if target == "-" {
        return Ok((open_recipe_or_expression(&text_file::standard_input()?), None));
    }
    let path = Path::new(target);
    if let Some(project) = Recorded::read(path)? {
        warnings.extend(project.warnings.iter().map(|warning| run_warning("not-replayable", warning)));
        return Ok((open(Kind::Recipe, &project.recipe), None));
    }
    let extension = path.extension().map(|extension| extension.to_string_lossy().to_lowercase());
    // `recipe.json` is a valid expression too, but hardly meant as one.
    if !matches!(extension.as_deref(), Some("grel" | "json" | "txt")) && (!path.exists() || path.is_dir()) {
        return Ok((open(Kind::Expression, target), None));
    }
    let (origin, text) = TextFile::read(path)?;
    let file = match extension.as_deref() {
        Some("grel") => open(Kind::Expression, &text),
        Some("json") => open(Kind::Recipe, &text),
        _ => open_recipe_or_expression(&text),
    };
    Ok((file, Some(origin)))
}

impl Args {
    fn unused_flags(&self) -> Vec<Problem> {
        let has_table = self.against.is_some() || !self.tables.is_empty();
        if has_table || self.input.options().settings().is_empty() {
            return Vec::new();
        }
        vec![unused_flag("a flag for the input", "there is no table to read; name one with --against")]
    }

    fn context(&self, file: &File) -> anyhow::Result<(Context, Vec<grel_table::internal::Note>)> {
        let mut options = Options::default();
        options.renames = self.rename.clone();
        options.skip_unsupported = self.skip_unsupported;
        self.moves.add_to(&mut options)?;
        options.read = self.input.options();
        if let Ok(Recipe { project: Some(project), .. }) = Recipe::parse(file.text()) {
            let named_format = self.against.as_deref().and_then(Format::of_path);
            if let Some(note) = options.follow(&project, named_format)? {
                terminal::note(note);
            }
        }
        options.read.expected_columns = file.required_columns().to_vec();
        options.read.scan_width = true;
        crate::context::read(self.against.as_deref(), &self.tables, options)
    }
}

/// What is left to say once any fixes are applied.
struct Checked<'c> {
    text: &'c str,
    origin: Option<&'c TextFile>,
    findings: Vec<Finding>,
    fixed: usize,
}

impl Checked<'_> {
    fn name(&self) -> Option<String> {
        self.origin.map(|origin| origin.path.display().to_string())
    }

    fn show(&self) {
        for (finding, place) in self.placed() {
            let mut diagnostic = finding.diagnostic.clone();
            if let Some(step) = &finding.step {
                diagnostic.message = format!("{step}: {}", diagnostic.message);
            }
            if finding.is_in_text {
                terminal::say(diagnostic.render_on_line(self.text, place.line, self.name().as_deref(), true));
            } else {
                terminal::say(diagnostic.render_alone(true));
            }
        }
        let diagnostics = || self.findings.iter().map(|finding| &finding.diagnostic);
        let errors = diagnostics().filter(|diagnostic| diagnostic.is_error()).count();
        let safe =
            diagnostics().filter(|diagnostic| diagnostic.fix.as_ref().is_some_and(|fix| fix.is_safe)).count();
        let counts = [
            (self.fixed, "fix applied", "fixes applied"),
            (errors, "error", "errors"),
            (self.findings.len() - errors, "warning", "warnings"),
            (safe, "that --fix can mend", "that --fix can mend"),
        ];
        let mut summary = Vec::new();
        for (count, singular, plural) in counts {
            if count > 0 {
                summary.push(format!("{count} {}", if count == 1 { singular } else { plural }));
            }
        }
        terminal::say(if summary.is_empty() { "no problems found".into() } else { summary.join(", ") });
    }

    fn to_json(&self) -> Value {
        let diagnostics =
            self.placed().into_iter().map(|(finding, place)| self.finding_to_json(finding, place));
        let expression = if self.origin.is_none() { Some(self.text) } else { None };
        json!({
            "version": 1,
            "file": self.name(),
            "expression": expression,
            "fixed": self.fixed,
            "diagnostics": diagnostics.collect::<Value>(),
        })
    }

    fn finding_to_json(&self, finding: &Finding, place: Place) -> Value {
        let diagnostic = &finding.diagnostic;
        let mut json = json!({
            "name": diagnostic.name,
            "severity": if diagnostic.is_error() { "error" } else { "warning" },
            "message": diagnostic.message,
            "help": diagnostic.help,
            "step": finding.step.as_ref().map(|step| step.number),
            "span": null,
            "line": null,
            "column": null,
            "fix": null,
        });
        if finding.is_in_text {
            json["span"] = self.span(place, &diagnostic.span);
            json["line"] = place.line.into();
            json["column"] = place.column.into();
        }
        if let Some(fix) = &diagnostic.fix {
            let mut edits = Vec::new();
            for edit in &fix.edits {
                edits.push(json!({"span": self.span(place, &edit.span), "text": edit.text}));
            }
            json["fix"] = json!({"safe": fix.is_safe, "edits": edits});
        }
        json
    }

    /// Each place is counted on from the one before, so that many findings take one walk through the text.
    fn placed(&self) -> Vec<(&Finding, Place)> {
        let mut place = Place { offset: 0, line: 1, column: 1, stored: self.stored_length("") };
        let mut placed = Vec::new();
        for finding in &self.findings {
            let offset = finding.diagnostic.span.start;
            let passed = &self.text[place.offset..offset];
            let column = match passed.rsplit_once('\n') {
                Some((_, last_line)) => 1 + last_line.chars().count(),
                None => place.column + passed.chars().count(),
            };
            let line = place.line + passed.matches('\n').count();
            place = Place { offset, line, column, stored: self.stored(place, offset) };
            placed.push((finding, place));
        }
        placed
    }

    /// A span in bytes of the file as it is stored.
    fn span(&self, near: Place, span: &Range<usize>) -> Value {
        json!({"start": self.stored(near, span.start), "end": self.stored(near, span.end)})
    }

    fn stored(&self, near: Place, offset: usize) -> usize {
        let between = &self.text[near.offset.min(offset)..near.offset.max(offset)];
        let length = self.stored_length(between) - self.stored_length("");
        if offset < near.offset { near.stored - length } else { near.stored + length }
    }

    /// The length of a text in the file's encoding, with any byte-order mark.
    fn stored_length(&self, text: &str) -> usize {
        self.origin.map_or(text.len(), |origin| origin.length_of(text))
    }
}

/// Where a finding starts.
#[derive(Clone, Copy)]
struct Place {
    offset: usize,
    line: usize,
    column: usize,
    /// The offset in the file as it is stored.
    stored: usize,
}
