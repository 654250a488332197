//! `grel._native`, the Rust half of the Python package. It moves values and Arrow data in and out, and leaves
//! what they mean to the other crates. `python/grel/_native.pyi` gives its types.

mod errors;
mod file;
mod frame;
mod job;
mod keywords;
mod look;
mod partition;
mod program;
mod stream;
mod terms;
mod value;
mod views;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        file::apply_file,
        frame::run,
        job::{Job, check_recipe, decode_text},
        look::{count_values, find_clusters},
        partition::{Pass, column_types, moves, typed_columns},
        program::Program,
        stream::Batches,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the `grel` command, and gives its exit code.
    #[pyo3::pyfunction]
    fn command(python: pyo3::Python<'_>, line: Vec<std::ffi::OsString>) -> u8 {
        python.detach(|| grel_cli::run(&line))
    }
}
