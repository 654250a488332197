//! The `grel` command. It reads arguments and shows results; the other crates hold the semantics.

mod args;
mod commands;
mod context;
mod expression;
mod lsp;
mod network;
mod progress;
mod repl;
mod signals;
mod table;
mod terminal;
mod text_file;

use std::process::ExitCode;

use clap::Parser;

use crate::args::{Arguments, Command};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Apply(args) => commands::apply::run(&args),
        Command::Map(args) => commands::map::run(&args),
        Command::Filter(args) => commands::filter::run(&args),
        Command::Template(args) => commands::template::run(&args),
        Command::Check(args) => commands::check::run(&args),
        Command::Eval(args) => commands::eval::run(&args),
        Command::Repl(args) => commands::repl::run(&args),
        Command::Fmt(args) => commands::fmt::run(&args),
        Command::Doc(args) => commands::doc::run(&args),
        Command::Lsp(args) => commands::lsp::run(&args),
        Command::Completions(args) => commands::completions::run(&args),
    };
    outcome.map_or_else(|error| terminal::fail(&error), |()| ExitCode::SUCCESS)
}
