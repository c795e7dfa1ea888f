//! One block step by step, and a matrix applied to any array.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use orthocodec::lab::{BlockTransform, Explanation, Signal};
use pyo3::prelude::*;

use crate::errors::exception;
use crate::job::Job;
use crate::matrices::Transform;
use crate::options::{Options, given};
use crate::pictures::{Picture, copy};

/// As text, JSON and a page.
#[pyfunction]
pub fn explain(picture: Picture, files: Vec<Vec<u8>>, options: Options, job: Job) -> PyResult<[String; 3]> {
    let (at, depth) = (options.get("at")?, options.word("depth")?);
    job.run(move |_| {
        let files: Vec<&[u8]> = files.iter().map(Vec::as_slice).collect();
        let explanation = Explanation::new(&picture.at_depth(depth)?.0, &files, at)?;
        Ok([explanation.to_string(), explanation.to_json(), explanation.to_html()?])
    })
}

/// `array` is contiguous. The results come in one row.
#[pyfunction]
pub fn apply<'py>(
    transform: Transform,
    array: PyReadonlyArrayDyn<'py, f64>,
    options: Options,
    job: Job,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let transform = BlockTransform::new(&transform.0).map_err(exception)?;
    let transform = given(transform, options.get("size")?, BlockTransform::size);
    let transform = transform.axes(options.get("axes")?).inverse(options.get("inverse")?);
    let (shape, numbers) = (array.shape().to_vec(), copy(array.as_slice()?)?);
    Ok(job.run(move |_| transform.to_vec(Signal::new(&shape, numbers)?))?.into_pyarray(array.py()))
}
