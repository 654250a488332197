//! Single values, between Python and GREL.

use grel_eval::{Date, Limits, Value};
use grel_value::internal::{Arena, Civil, Json, Val, with_stack};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};

use crate::errors::EvaluationError;

/// `depth` counts the lists that the object is in, since one may be in itself.
pub(crate) fn from_python(object: &Bound<'_, PyAny>, depth: usize) -> PyResult<Value> {
    let py = object.py();
    Ok(if object.is_none() {
        Value::Null
    } else if let Ok(text) = object.cast::<PyString>() {
        text.to_str()?.into()
    } else if let Ok(number) = object.cast::<PyFloat>() {
        number.value().into()
    } else if let Ok(flag) = object.extract::<bool>() {
        flag.into()
    } else if object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>() {
        if depth >= Limits::default().document_depth {
            return Err(PyValueError::new_err("the list is nested too deeply, or contains itself"));
        }
        let items = object.try_iter()?.map(|item| with_stack(|| from_python(&item?, depth + 1)));
        Value::Array(items.collect::<PyResult<_>>()?)
    } else if object.is_instance_of::<PyDict>() {
        let text = py.import("json")?.call_method1("dumps", (object,))?.to_string();
        let arena = Arena::default();
        let json = Json::parse(&text, &arena)
            .map_err(|error| PyValueError::new_err(format!("the dict is not JSON: {error}")))?;
        Val::Json(json).into()
    } else if !object.is_instance_of::<PyInt>() && object.get_type().module()? == "numpy" {
        from_numpy(object, depth)?
    } else if let Ok(number) = object.extract::<i64>() {
        number.into()
    } else if object.is_instance(&py.import("numbers")?.getattr("Integral")?)? {
        // As in a table, an integer that does not fit is text, which loses no digit.
        object.str()?.to_str()?.into()
    } else if object.get_type().name()? == "NAType" {
        Value::Null
    } else if object.is_instance(&py.import("datetime")?.getattr("date")?)? {
        // In its text a pandas timestamp has its nanoseconds.
        date_from_text(&object.call_method0("isoformat")?.to_string())?
    } else if let Ok(number) = object.extract::<f64>() {
        number.into()
    } else {
        return Err(refusal(object));
    })
}

fn refusal(object: &Bound<'_, PyAny>) -> PyErr {
    let refuse = |name| PyTypeError::new_err(format!("GREL has no value for a {name}"));
    object.get_type().name().map_or_else(|error| error, refuse)
}

/// Nearly all of NumPy's types will turn into a number if asked, though a date or a duration is none.
fn from_numpy(object: &Bound<'_, PyAny>, depth: usize) -> PyResult<Value> {
    if !object.getattr("ndim").is_ok_and(|count| count.eq(0).unwrap_or(false)) {
        return Err(refusal(object));
    }
    match object.getattr("dtype")?.getattr("kind")?.extract()? {
        'b' | 'i' | 'u' | 'U' => from_python(&object.call_method0("item")?, depth),
        // By way of its digits, as in a table.
        'f' => Ok(object.str()?.to_str()?.parse::<f64>()?.into()),
        'M' => {
            // A year, a week or an hour does not print as a whole date.
            let seconds = object.py().import("numpy")?.call_method1("timedelta64", (0, "s"))?;
            date_from_text(object.add(seconds)?.str()?.to_str()?)
        }
        _ => Err(refusal(object)),
    }
}

/// With no zone it is in UTC.
fn date_from_text(text: &str) -> PyResult<Value> {
    if text == "NaT" {
        return Ok(Value::Null);
    }
    let date = ["", "Z", "T00:00Z"].iter().find_map(|rest| format!("{text}{rest}").parse::<Date>().ok());
    date.map(Value::from).ok_or_else(|| PyValueError::new_err(format!("GREL has no date for {text}")))
}

pub(crate) fn to_python<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Value::Null => Ok(py.None().into_bound(py)),
        Value::Bool(flag) => flag.into_bound_py_any(py),
        Value::Int(number) => number.into_bound_py_any(py),
        Value::Float(number) => number.into_bound_py_any(py),
        Value::Text(text) => text.into_bound_py_any(py),
        Value::Date(date) => date_to_python(py, *date),
        Value::Array(items) => {
            let items = items.iter().map(|item| with_stack(|| to_python(py, item)));
            items.collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Value::Json(json) => py.import("json")?.call_method1("loads", (json.to_string(),)),
        Value::Error(error) => EvaluationError::new_err(error.to_string()).into_bound_py_any(py),
        other => other.to_string().into_bound_py_any(py),
    }
}

fn date_to_python(py: Python<'_>, date: Date) -> PyResult<Bound<'_, PyAny>> {
    let Civil { year, month, day, hour, minute, second, nanosecond } = date.civil();
    if !(1..=9999).contains(&year) {
        return Err(EvaluationError::new_err(format!("Python has no datetime for {date}; use toString()")));
    }
    let module = py.import("datetime")?;
    let zone =
        module.call_method1("timezone", (module.call_method1("timedelta", (0, date.offset_seconds()))?,))?;
    module.call_method1("datetime", (year, month, day, hour, minute, second, nanosecond / 1000, zone))
}
