//! Every developer chore, as `cargo xtask CHORE`.

mod bench;
mod codegen;
mod differential;
mod dist;
mod fuzz;
mod install;
mod promises;
mod python;
mod shell;
mod snapshots;
mod ui;

use clap::Parser;

#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Chore {
    /// Regenerate every snapshot
    Snapshots,
    /// Regenerate every generated file
    Codegen,
    Bench(bench::Args),
    Fuzz(fuzz::Args),
    Differential(differential::Args),
    DifferentialRecipes(differential::recipes::Args),
    Python(python::Args),
    Ui(ui::Args),
    Dist(dist::Args),
    /// Check that what was written against the last release still works
    Promises,
    /// Package the crates, install and depend on the last commit as users do, and check the promises
    Install,
}

fn main() -> anyhow::Result<()> {
    match Chore::parse() {
        Chore::Snapshots => snapshots::run(),
        Chore::Bench(args) => bench::run(&args),
        Chore::Python(args) => python::run(&args),
        Chore::Ui(args) => ui::run(&args),
        Chore::Fuzz(args) => fuzz::run(&args),
        Chore::Dist(args) => dist::run(&args),
        Chore::Promises => promises::run(),
        Chore::Install => install::run(),
        Chore::Codegen => codegen::run(),
        Chore::DifferentialRecipes(args) => differential::recipes::run(&args),
        Chore::Differential(args) => differential::run(&args),
    }
}
