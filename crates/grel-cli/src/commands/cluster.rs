use std::io::{BufWriter, Write};

use anyhow::ensure;
use grel_edit::clusters::{self, Cluster, Merges};
use grel_edit::{facet, steps};
use grel_pipeline::steps::DeferredSteps;
use grel_table::Input;
use grel_table::internal::{Replay, counted, parallel};
use grel_value::internal::Val;

use crate::args::ClusterArgs;
use crate::record::RecordArgs;
use crate::show;
use crate::table::{Run, RunOrder, Summary, TableArgs};

/// Find values that may be spellings of one, and merge them
#[derive(clap::Args)]
#[command(
    after_help = "It lists the clusters. With --review or --accept it writes the table, with the values merged.\n\n\
    Example:\n  grel cluster books.csv -c author --review -o clean.csv --record recipe.json"
)]
pub(crate) struct Args {
    /// The column
    #[arg(long, short, value_name = "NAME")]
    column: String,
    #[command(flatten)]
    how: ClusterArgs,
    /// Only the rows on which this expression is true
    #[arg(long = "where", value_name = "EXPR")]
    condition: Option<String>,
    /// Print the clusters as OpenRefine's JSON
    #[arg(long, conflicts_with_all = ["review", "accept", "output", "to"])]
    json: bool,
    #[command(flatten)]
    record: RecordArgs,
    #[command(flatten)]
    table: TableArgs,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let source = &args.table.source;
    let column = Some(&*args.column);
    let method = args.how.method()?;
    let recipe = args.record.checked()?;
    let is_merging = args.how.review || args.how.accept;
    ensure!(
        is_merging || recipe.is_none(),
        "there is nothing to record until clusters are merged; add --review or --accept"
    );
    let (condition, file) = crate::expression::read_optional(args.condition.as_deref())?;
    let options = if is_merging {
        args.table.options(recipe.into_iter().chain(file))?
    } else {
        args.table.options_for_findings(file)?
    };
    if args.json {
        args.table.warn_of_table_flags("--json is given");
    }
    let mut input = source.input()?;
    let is_piped = matches!(input, Input::Stdin);
    ensure!(
        !(is_piped && args.how.review),
        "--review reads your answers from standard input, so the table must be a file"
    );
    // Merging reads the table a second time.
    let mut piped = None;
    if is_piped && is_merging {
        let replay = Replay::new(Input::Stdin)?;
        input = replay.input();
        piped = Some(replay);
    }

    let facets = steps::condition(condition.as_deref(), column);
    let look = facet::look(column, "value", facets.clone());
    let order = if is_merging { RunOrder::Preliminary } else { RunOrder::Last };
    let values = source.inspect(&[look], &options, input, order, facet::count_as_text)?;
    let found = clusters::find(&values, &method, parallel::threads(options.threads), &|| true)?;
    if !is_merging {
        return list(args, &found);
    }
    let Merges { merges, .. } =
        if args.how.review { show::review(&found, show::width(), ask)? } else { Merges::all(&found) };
    if args.how.accept {
        source.warn(show::left_for_review(&found).as_slice())?;
    }
    let mut edits = Vec::new();
    if !merges.is_empty() {
        edits.push(steps::mass_edit(&args.column, &merges, facets));
    }
    let step = DeferredSteps::new({
        let edits = edits.clone();
        move |_| edits.clone()
    });
    source.note(format_args!("merging {} of {}", merges.len(), counted(found.len(), "cluster")));
    let recording = args.record.of(|_| edits.clone());
    args.table.write(&Run { piped, recording, ..Run::new(&[step.to_step()], &options, Summary::Nothing) })
}

fn ask(shown: &str, question: &str) -> anyhow::Result<Option<String>> {
    write!(anstream::stderr(), "{shown}\n{question}")?;
    Ok(std::io::stdin().lines().next().transpose()?)
}

fn list(args: &Args, found: &[Cluster<'_>]) -> anyhow::Result<()> {
    if args.json {
        return print_json(found);
    }
    if args.table.is_for_screen() {
        show::print(show::clusters(found, 100, show::width()))?;
        if !found.is_empty() {
            args.table
                .source
                .note("--review asks about each, and --accept merges those that are not in doubt");
        }
        return Ok(());
    }
    let mut rows = Vec::new();
    for (number, cluster) in (1..).zip(found) {
        let proposed = if cluster.doubt.is_none() { Some(cluster.members[0].0) } else { None };
        for &(value, count) in &cluster.members {
            rows.push((number, value, count, proposed));
        }
    }
    args.table.write_findings(["cluster", "value", "count", "proposed"], rows.len(), |row| {
        let (number, value, count, proposed) = rows[row];
        [Val::count(number), value.into(), (count as i64).into(), proposed.into()]
    })
}

/// Prints the clusters in the JSON of OpenRefine's `compute-clusters`, one on a line.
fn print_json(found: &[Cluster<'_>]) -> anyhow::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, crate::terminal::stdout());
    write!(out, "[")?;
    for (number, cluster) in found.iter().enumerate() {
        if number > 0 {
            write!(out, ",\n ")?;
        }
        write!(out, "[")?;
        for (place, (value, rows)) in cluster.members.iter().enumerate() {
            if place > 0 {
                write!(out, ", ")?;
            }
            write!(out, "{{\"v\": {}, \"c\": {rows}}}", serde_json::to_string(value)?)?;
        }
        write!(out, "]")?;
    }
    writeln!(out, "]")?;
    Ok(out.flush()?)
}
