//! Python's keywords as options, by their declarations.

use grel_pipeline::Options;
use grel_pipeline::run_options::{self, RunOption};
use grel_table::ReadOptions;
use grel_table::internal::{OptionDeclaration, READ_OPTIONS, Setter};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyString};

/// The options for a run on a table in memory.
pub(crate) fn for_frame(keywords: &Bound<'_, PyDict>) -> PyResult<Options> {
    for_reading(keywords, &[])
}

/// The options for a run on a file, which also say how it is read.
pub(crate) fn for_file(keywords: &Bound<'_, PyDict>) -> PyResult<Options> {
    for_reading(keywords, READ_OPTIONS)
}

fn for_reading(
    keywords: &Bound<'_, PyDict>,
    read_options: &[OptionDeclaration<ReadOptions>],
) -> PyResult<Options> {
    let unused = keywords.copy()?;
    let mut options = Options::default();
    let run_options: Vec<&RunOption> = run_options::ALL.into_iter().flatten().collect();
    take(&unused, &run_options, &mut options)?;
    take(&unused, &Vec::from_iter(read_options), &mut options.read)?;
    match unused.keys().iter().next() {
        Some(keyword) => Err(PyTypeError::new_err(format!("unexpected keyword argument '{keyword}'"))),
        None => Ok(options),
    }
}

/// Sets the declared options that are among the keywords, and removes them from those. `None` leaves an option unset.
fn take<O>(
    keywords: &Bound<'_, PyDict>,
    declared: &[&OptionDeclaration<O>],
    options: &mut O,
) -> PyResult<()> {
    let mut given = Vec::new();
    for &option in declared {
        let keyword = option.python_keyword();
        let Some(value) = keywords.get_item(&keyword)? else { continue };
        keywords.del_item(&keyword)?;
        if !value.is_none() && set(option, &value, options)? {
            given.push(option);
        }
    }

    let is_given = |name: &str| given.iter().any(|option| option.name == name);
    for option in &given {
        for other in declared {
            let fault = if option.requires == Some(other.name) && !is_given(other.name) {
                "needs"
            } else if option.excludes(other) && is_given(other.name) {
                "cannot be used with"
            } else {
                continue;
            };
            let message = format!("{} {fault} {}", option.python_keyword(), other.python_keyword());
            return Err(PyValueError::new_err(message));
        }
    }
    Ok(())
}

/// Sets one option, and tells whether the value asked for anything. `False` and an empty list do not.
fn set<O>(option: &OptionDeclaration<O>, value: &Bound<'_, PyAny>, options: &mut O) -> PyResult<bool> {
    let keyword = option.python_keyword();
    let wrong_type = |wanted: &str| PyTypeError::new_err(format!("{keyword} must be {wanted}"));
    match option.set {
        Setter::On(turn_on) => {
            let is_on: bool = value.extract().map_err(|_| wrong_type("True or False"))?;
            if is_on {
                turn_on(options);
            }
            Ok(is_on)
        }
        Setter::Path(set) => {
            set(options, value.extract().map_err(|_| wrong_type("a path"))?);
            Ok(true)
        }
        Setter::Pair { add, .. } => {
            if !value.is_truthy()? {
                return Ok(false);
            }
            let items = value.call_method0("items").map_err(|_| wrong_type("a dict"))?;
            for item in items.try_iter()? {
                add(options, item?.extract().map_err(|_| wrong_type("a dict of str to str"))?);
            }
            Ok(true)
        }
        Setter::Text(set) => {
            let items = match value.try_iter() {
                Ok(items) if option.is_repeatable && !value.is_instance_of::<PyString>() => {
                    items.collect::<PyResult<Vec<_>>>()?
                }
                _ => vec![value.clone()],
            };
            for item in &items {
                let text = text_of(item).ok_or_else(|| wrong_type("a str or an int"))?;
                if let Err(reason) = set(options, &text) {
                    let shown = if option.is_secret { "that".into() } else { item.repr()?.to_string() };
                    return Err(PyValueError::new_err(format!("{keyword} cannot be {shown}: {reason}")));
                }
            }
            Ok(!items.is_empty())
        }
    }
}

/// Text or a whole number, as the command line would spell it.
fn text_of(value: &Bound<'_, PyAny>) -> Option<String> {
    if value.is_instance_of::<PyBool>() {
        return None;
    }
    match value.extract::<String>() {
        Ok(text) => Some(text),
        Err(_) => Some(value.extract::<i64>().ok()?.to_string()),
    }
}
