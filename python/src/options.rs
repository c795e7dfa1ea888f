//! Keyword options, read so that an error names the option.

use std::str::FromStr;

use orthocodec::OutputStage;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::parse;

/// A dict that has every option of a function.
#[derive(FromPyObject)]
pub struct Options<'py>(Bound<'py, PyDict>);

impl<'py> Options<'py> {
    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<T> {
        let py = self.0.py();
        self.0.as_any().get_item(name)?.extract().map_err(Into::into).map_err(|error: PyErr| {
            let message = format!("{name}: {}", error.value(py));
            if error.is_instance_of::<PyTypeError>(py) {
                PyTypeError::new_err(message)
            } else {
                PyValueError::new_err(message)
            }
        })
    }

    /// An option that may be `None`, from the word or the number that the command takes for it.
    pub fn word<T: FromStr<Err = orthocodec::Error>>(&self, name: &str) -> PyResult<Option<T>> {
        self.get::<Option<Bound<PyAny>>>(name)?.map(|value| parse(&value.to_string())).transpose()
    }

    /// From `crop` and `fit`.
    pub fn stage(&self) -> PyResult<OutputStage> {
        let crop = |stage: OutputStage, [x, y, width, height]: [usize; 4]| stage.crop(x, y, width, height);
        let stage = given(OutputStage::new(), self.get("crop")?, crop);
        Ok(given(stage, self.get("fit")?, |stage, [width, height]: [usize; 2]| stage.fit(width, height)))
    }

    /// A list of such words.
    pub fn words<T: FromStr<Err = orthocodec::Error>>(&self, name: &str) -> PyResult<Vec<T>> {
        self.get::<Vec<Bound<PyAny>>>(name)?.iter().map(|value| parse(&value.to_string())).collect()
    }
}

/// Applies a setting if the user gave it.
pub fn given<B, T>(builder: B, value: Option<T>, set: fn(B, T) -> B) -> B {
    value.into_iter().fold(builder, set)
}
