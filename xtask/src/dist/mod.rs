//! `cargo xtask dist`: grel for people who have no Rust. It runs on Debian, on x86-64.

mod archive;
mod licences;
mod trial;
mod wheel;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Context;
use clap::ValueEnum;
use sha2::{Digest, Sha256};

use crate::shell;

/// Build the archives and the wheel, with their checksums, into target/dist
#[derive(clap::Args)]
pub(crate) struct Args {
    /// What to build [default: all]
    products: Vec<Product>,
    /// Also run the suites on each archive's binary, under Wine or QEMU, and try the wheel in a new environment
    #[arg(long)]
    test: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Product {
    Linux,
    Arm,
    Windows,
    Wheel,
}

impl Product {
    fn target(self) -> &'static str {
        match self {
            Product::Linux | Product::Wheel => "x86_64-unknown-linux-gnu",
            Product::Arm => "aarch64-unknown-linux-gnu",
            Product::Windows => "x86_64-pc-windows-gnu",
        }
    }

    /// Debian's packages that building and trying it need.
    fn packages(self) -> &'static str {
        match self {
            Product::Linux | Product::Wheel => "build-essential python3-venv",
            Product::Arm => "gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user cargo-web rust-web-src",
            Product::Windows => "gcc-mingw-w64-x86-64 wine wine64 cargo-web rust-web-src",
        }
    }

    /// Cargo, for this target. Where rustup has not added that, Debian's compiler builds the standard library too.
    fn cargo(self, args: &[&str]) -> anyhow::Result<Command> {
        let library =
            shell::read(Command::new("rustc").args(["--print", "target-libdir", "--target", self.target()]))?;
        let mut cargo = shell::cargo(args);
        if !Path::new(library.trim()).exists() {
            cargo = Command::new("/usr/bin/cargo");
            cargo.args(args).arg("-Zbuild-std").current_dir(shell::repository());
            shell::forget_xtask(cargo.envs([("RUSTC", "/usr/bin/rustc"), ("RUSTC_BOOTSTRAP", "1")]));
        }
        cargo.env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", "aarch64-linux-gnu-gcc");
        cargo.args(["--locked", "--package", "grel-cli", "--target", self.target()]);
        Ok(cargo)
    }

    fn make(self, folder: &Path, is_tried: bool) -> anyhow::Result<()> {
        if self == Product::Wheel {
            let wheel = wheel::build(folder)?;
            return if is_tried { wheel::try_out(&wheel) } else { Ok(()) };
        }
        let binary = self.binary()?;
        archive::pack(self, &binary, folder)?;
        if is_tried { trial::run_suites(self, &binary) } else { Ok(()) }
    }

    fn binary(self) -> anyhow::Result<PathBuf> {
        if self == Product::Linux {
            return shell::build_grel("release");
        }
        shell::run(&mut self.cargo(&["build", "--release"])?)?;
        let name = if self == Product::Windows { "grel.exe" } else { "grel" };
        Ok(shell::target().join(self.target()).join("release").join(name))
    }
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let folder = shell::target().join("dist");
    fs::create_dir_all(&folder)?;
    for product in if args.products.is_empty() { Product::value_variants() } else { &args.products } {
        let advice =
            || format!("for {}, which needs `apt-get install {}`", product.target(), product.packages());
        product.make(&folder, args.test).with_context(advice)?;
    }
    let sums = checksums(&folder)?;
    print!("in {}:\n{sums}", folder.display());
    Ok(fs::write(folder.join("SHA256SUMS"), sums)?)
}

/// As `sha256sum --check` reads them.
fn checksums(folder: &Path) -> anyhow::Result<String> {
    let mut names =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect::<anyhow::Result<Vec<_>>>()?;
    names.sort();
    let line = |name: &std::ffi::OsString| {
        let sum = Sha256::digest(fs::read(folder.join(name))?);
        Ok(format!(
            "{}  {}\n",
            String::from_iter(sum.iter().map(|byte| format!("{byte:02x}"))),
            name.display()
        ))
    };
    names.iter().filter(|name| *name != "SHA256SUMS").map(line).collect()
}
