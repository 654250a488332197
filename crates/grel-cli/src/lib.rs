//! The `grel` command. It reads arguments and shows results; the other crates hold the semantics.
//!
//! Internal to grel: it is a library only so that the Python package can carry the command.

mod args;
pub mod catalogue;
mod change;
mod commands;
mod context;
mod declared;
mod expression;
mod home;
mod lsp;
mod network;
mod progress;
mod project;
mod quoting;
mod record;
mod reference;
mod repl;
mod show;
mod signals;
mod table;
mod terminal;
mod terms;
mod text_file;
mod wildcards;

use std::ffi::OsString;
use std::io::Write;

use clap::{CommandFactory, Parser, Subcommand};

/// Run OpenRefine's GREL expressions and recipes on table files.
#[derive(Parser)]
#[command(name = "grel", bin_name = "grel", version, max_term_width = 100)]
#[command(after_help = "Example:\n  grel apply recipe.json data.csv -o clean.csv")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Ui(commands::ui::Args),
    View(commands::view::Args),
    Profile(commands::profile::Args),
    Facet(commands::facet::Args),
    Cluster(commands::cluster::Args),
    Apply(commands::apply::Args),
    Map(commands::map::Args),
    Filter(commands::filter::Args),
    #[command(flatten)]
    Change(commands::change::Args),
    Convert(commands::convert::Args),
    Template(commands::template::Args),
    Extract(commands::extract::Args),
    Check(commands::check::Args),
    Eval(commands::eval::Args),
    Repl(commands::repl::Args),
    Fmt(commands::fmt::Args),
    Doc(commands::doc::Args),
    Lsp(commands::lsp::Args),
    Completions(commands::completions::Args),
}

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Runs a command line, whose first word is the program's name, and gives the exit code.
pub fn run(line: &[OsString]) -> u8 {
    let words = Vec::from_iter(line.iter().skip(1).map(|word| word.to_string_lossy().into_owned()));
    let arguments = Arguments::try_parse_from(line).unwrap_or_else(|error| {
        if error.use_stderr() && words.iter().any(|word| terminal::escaped(word) != *word) {
            terminal::say(terminal::escaped(error.render()).trim_end());
        } else {
            _ = error.print();
        }
        note_quoting_mistake(&words);
        std::process::exit(error.exit_code())
    });
    let outcome = match arguments.command {
        Command::Ui(args) => commands::ui::run(&args),
        Command::View(args) => commands::view::run(&args),
        Command::Profile(args) => commands::profile::run(&args),
        Command::Facet(args) => commands::facet::run(&args),
        Command::Cluster(args) => commands::cluster::run(&args),
        Command::Change(args) => commands::change::run(&args),
        Command::Convert(args) => commands::convert::run(&args),
        Command::Apply(args) => commands::apply::run(&args),
        Command::Map(args) => commands::map::run(&args),
        Command::Filter(args) => commands::filter::run(&args),
        Command::Template(args) => commands::template::run(&args),
        Command::Extract(args) => commands::extract::run(&args),
        Command::Check(args) => commands::check::run(&args),
        Command::Eval(args) => commands::eval::run(&args),
        Command::Repl(args) => commands::repl::run(&args),
        Command::Fmt(args) => commands::fmt::run(&args),
        Command::Doc(args) => commands::doc::run(&args),
        Command::Lsp(args) => commands::lsp::run(&args),
        Command::Completions(args) => commands::completions::run(&args, Arguments::command()),
    };
    let code = match outcome {
        Ok(()) => 0,
        Err(error) => terminal::fail(&error),
    };
    // When the Python package runs the command, nothing else flushes Rust's buffer.
    _ = std::io::stdout().flush();
    note_quoting_mistake(&words);
    code
}

/// Says how to write an expression whose quotes a shell seems to have mangled. The note comes last, whether the
/// mistake ended in an error or only in a warning.
fn note_quoting_mistake(words: &[String]) {
    if words.iter().any(|word| word == "fmt") {
        return;
    }
    if let Some(advice) = quoting::advice(words) {
        terminal::note(advice);
    }
}
