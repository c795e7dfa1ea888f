//! Generating, analysing and approximating matrices.

use numpy::{IntoPyArray, PyArray3, PyArrayMethods};
use orthocodec::lab::{Approximator, Proof};
use orthocodec::matrix::{self, Matrix, Merits, Spec, program_source};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::{exception, parse};
use crate::job::Job;

/// One matrix, a family or a set.
#[pyclass(frozen, from_py_object, module = "orthocodec._native")]
#[derive(Clone)]
pub struct Transform(pub matrix::Transform);

#[pymethods]
impl Transform {
    #[new]
    fn new(py: Python, text: &str) -> PyResult<Self> {
        py.detach(|| parse(text)).map(Self)
    }

    #[staticmethod]
    fn from_rows(py: Python, name: &str, size: usize, entries: Vec<f64>) -> PyResult<Self> {
        let spec = py.detach(|| Spec::from_matrices(name, vec![Matrix::from_rows(size, entries)?]));
        Ok(Self(spec.map_err(exception)?.into()))
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn renamed(&self, name: &str) -> PyResult<Self> {
        match self.0.specs() {
            [spec] => Ok(Self(spec.clone().renamed(name).into())),
            _ if name == self.0.to_string() => Ok(self.clone()),
            _ => Err(PyValueError::new_err(format!("{}: a set can have no name but its SPEC", self.0))),
        }
    }
}

impl Transform {
    fn spec(&self) -> PyResult<Spec> {
        match self.0.specs() {
            [spec] => Ok(spec.clone()),
            _ => Err(PyValueError::new_err(format!("{}: this is a set, and one matrix is needed", self.0))),
        }
    }

    fn size(&self, asked: Option<usize>) -> usize {
        asked.or(self.0.own_size()).unwrap_or(8)
    }
}

#[pyfunction]
pub fn matrices<'py>(
    py: Python<'py>,
    transform: Transform,
    size: Option<usize>,
    form: &str,
    job: Job,
) -> PyResult<Bound<'py, PyArray3<f64>>> {
    let (size, name) = (transform.size(size), transform.0.to_string());
    let members = job.run(move |_| transform.0.members(size))?;
    let mut entries = Vec::new();
    for matrix in &members {
        match (form, matrix.own_integers()) {
            ("integer", _) => entries.extend(matrix.integer_form().into_iter().map(f64::from)),
            ("own_integers", Some(own)) => entries.extend(own.iter().copied().map(f64::from)),
            ("own_integers", None) => {
                return Err(PyValueError::new_err(format!("{name}: this is not made of integers")));
            }
            _ => entries.extend(matrix.rows().flatten()),
        }
    }
    entries.into_pyarray(py).reshape([members.len(), size, size])
}

/// As JSON.
#[pyfunction]
pub fn analyze(
    transform: Transform,
    size: Option<usize>,
    reference: Transform,
    rho: f64,
    job: Job,
) -> PyResult<String> {
    let (spec, size, reference) = (transform.spec()?, transform.size(size), reference.spec()?);
    job.run(move |_| {
        Ok(Merits::to_json(&[Merits::new(&spec.to_string(), &spec.matrix(size)?, &reference, rho)?]))
    })
}

#[pyfunction]
pub fn program(
    transform: Transform,
    size: Option<usize>,
    lifting: bool,
    depth: Option<u32>,
    job: Job,
) -> PyResult<String> {
    let (spec, size) = (transform.spec()?, transform.size(size));
    job.run(move |_| program_source(&spec.matrix(size)?, lifting, depth))
}

/// The rows, whether they are proven best, and that as a phrase.
#[pyfunction]
pub fn approximate(
    transform: Transform,
    size: Option<usize>,
    max_entry: u32,
    aim: &str,
    job: Job,
) -> PyResult<(Vec<Vec<i32>>, bool, String)> {
    let approximator = Approximator::new(max_entry).map_err(exception)?.aim(parse(aim)?);
    let (spec, size) = (transform.spec()?, transform.size(size));
    let found = job.run(move |progress| {
        approximator.approximate(&spec.matrix(size)?, |done, total| progress.report(done, total))
    })?;
    let rows = found.matrix.own_integers().unwrap_or_default().chunks(size).map(<[i32]>::to_vec).collect();
    Ok((rows, found.proof == Proof::Best, found.proof.to_string()))
}
