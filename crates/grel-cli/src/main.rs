//! The `grel` binary.

fn main() -> std::process::ExitCode {
    grel_cli::run(&Vec::from_iter(std::env::args_os())).into()
}
