//! One expression, on one row.

use grel_eval::{Compiler, Table, Value};
use pyo3::prelude::*;

use crate::errors::{CompileError, EvaluationError};
use crate::value;

#[pyclass(frozen, module = "grel._native")]
pub(crate) struct Program {
    program: grel_eval::Program,
    columns: Vec<String>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

#[pymethods]
impl Program {
    /// The last of `columns` is the current one. With none, only the source is checked.
    #[new]
    fn new(source: &str, columns: Vec<String>) -> PyResult<Program> {
        let compiler = match columns.last() {
            Some(current) => Compiler::new().columns(&columns).current_column(current),
            None => Compiler::new(),
        };
        let program = compiler.compile(source).map_err(|error| CompileError::new_err(error.to_string()))?;
        let warnings = program.warnings().iter().map(|warning| warning.render(source)).collect();
        Ok(Program { program, columns, warnings })
    }

    fn run<'py>(&self, py: Python<'py>, cells: Vec<Bound<'py, PyAny>>) -> PyResult<Bound<'py, PyAny>> {
        let row = cells.iter().map(|cell| value::from_python(cell, 0)).collect::<PyResult<Vec<_>>>()?;
        let result = py.detach(|| {
            Table::new(&self.columns, [row]).rows().next().map_or(Value::Null, |row| self.program.run(&row))
        });
        match result {
            Value::Error(error) => Err(EvaluationError::new_err(error.to_string())),
            result => value::to_python(py, &result),
        }
    }
}
