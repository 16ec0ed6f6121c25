//! Hands Python's keyword arguments to the library by name, so that this crate names no tagging option.

use hanbeam::{OptionKind, Tagger, TaggerBuilder};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::messages::exception;

/// A builder with each of `options` set. A value must have the Python type of its option's kind.
pub fn builder_with(options: Option<&Bound<'_, PyDict>>) -> PyResult<TaggerBuilder> {
    let mut builder = Tagger::builder();
    let Some(options) = options else { return Ok(builder) };
    for (name, value) in options {
        let name: &str = name.extract()?;
        let text = match TaggerBuilder::option_kind(name) {
            Some(OptionKind::Switch) => argument::<bool>(name, &value)?.to_string(),
            Some(OptionKind::Number) => match argument::<isize>(name, &value)? {
                ..0 => return Err(PyValueError::new_err(format!("the {name} must be positive"))),
                number => number.to_string(),
            },
            Some(_) => argument::<String>(name, &value)?,
            None => return Err(PyTypeError::new_err(format!("unexpected keyword argument '{name}'"))),
        };
        builder = builder.set(name, &text).map_err(exception)?;
    }
    Ok(builder)
}

/// A wrong type raises what PyO3 would for an argument of this name.
fn argument<'py, T>(name: &str, value: &Bound<'py, PyAny>) -> PyResult<T>
where
    T: for<'a> FromPyObject<'a, 'py, Error = PyErr>,
{
    let py = value.py();
    value.extract().or_else(|error: PyErr| {
        error.value(py).call_method1(intern!(py, "add_note"), (format!("while processing '{name}'"),))?;
        Err(error)
    })
}
