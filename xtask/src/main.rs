//! Every developer chore, as `cargo xtask CHORE`.

mod codegen;
mod differential;
mod shell;
mod snapshots;

use clap::Parser;

#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Chore {
    /// Regenerate every snapshot
    Snapshots,
    /// Regenerate every generated file
    Codegen,
    Differential(differential::Args),
}

fn main() -> anyhow::Result<()> {
    match Chore::parse() {
        Chore::Snapshots => snapshots::run(),
        Chore::Codegen => codegen::run(),
        Chore::Differential(args) => differential::run(&args),
    }
}
