//! A matrix applied to any data, against sums written out here.

use orthocodec::Limits;
use orthocodec::lab::{BlockTransform, Signal};
use orthocodec::matrix::Spec;

use crate::scenes::Chance;

fn numbers(shape: &[usize]) -> Vec<f64> {
    let mut chance = Chance(3);
    (0..shape.iter().product()).map(|_| chance.below(2001) as f64 - 1000.0).collect()
}

fn blocks(spec: &str, size: usize, axes: usize) -> BlockTransform {
    BlockTransform::new(&spec.parse().unwrap()).unwrap().size(size).axes(axes)
}

fn by_definition(spec: &str, size: usize, axes: usize, shape: &[usize], mut data: Vec<f64>) -> Vec<f64> {
    let matrices: Vec<_> = (0..=size).map(|size| spec.parse::<Spec>().unwrap().matrix(size).ok()).collect();
    for axis in shape.len() - axes..shape.len() {
        let stride: usize = shape[axis + 1..].iter().product();
        let result = |at: usize| {
            let place = at / stride % shape[axis];
            let Some(matrix) = &matrices[size.min(shape[axis] - place / size * size)] else {
                return data[at];
            };
            let first = at - place % size * stride;
            matrix
                .row(place % size)
                .iter()
                .enumerate()
                .map(|(j, entry)| entry * data[first + j * stride])
                .sum()
        };
        data = (0..data.len()).map(result).collect();
    }
    data
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-8));
}

#[test]
fn any_shape_is_transformed_in_place_and_comes_back() {
    let cases: [(&str, usize, usize, &[usize]); 8] = [
        ("dtt", 8, 1, &[600_003]),
        ("dct", 8, 1, &[3, 21]),
        ("custom:1,3,6", 6, 2, &[2, 17, 25]),
        ("sdct", 8, 2, &[16, 300]),
        ("hadamard", 4, 3, &[6, 7, 9]),
        ("dst7", 5, 3, &[23, 170, 161]),
        ("dct", 16, 2, &[3, 1]),
        ("dtt", 4, 2, &[2, 2, 9, 5]),
    ];
    for (spec, size, axes, shape) in cases {
        let (transform, data) = (blocks(spec, size, axes), numbers(shape));
        let there = transform.to_vec(Signal::new(shape, data.clone()).unwrap()).unwrap();
        assert_near(&there, &by_definition(spec, size, axes, shape, data.clone()));
        assert_near(&transform.inverse(true).to_vec(Signal::new(shape, there).unwrap()).unwrap(), &data);
    }
}

#[test]
fn a_file_in_fortrans_order_keeps_its_axes() {
    let (shape, header) = ([3, 6, 10], "{'descr': '>i2', 'fortran_order': True, 'shape': (3, 6, 10), }\n");
    let data = numbers(&shape);
    let stored = (0..180).flat_map(|at| (data[at % 3 * 60 + at / 3 % 6 * 10 + at / 18] as i16).to_be_bytes());
    let file: Vec<u8> = b"\x93NUMPY\x01\0"
        .iter()
        .copied()
        .chain([header.len() as u8, 0])
        .chain(header.bytes())
        .chain(stored)
        .collect();
    let (transform, mut written) = (blocks("dtt", 4, 2), Vec::new());
    transform.write_npy(Signal::read(&file[..], &Limits::default()).unwrap(), &mut written).unwrap();
    let read_back = blocks("identity", 2, 1).to_vec(Signal::read(&written[..], &Limits::default()).unwrap());
    assert_near(&read_back.unwrap(), &by_definition("dtt", 4, 2, &shape, data));
}

#[test]
fn a_header_cannot_ask_for_more_than_its_file_holds() {
    let header = "{'descr': '<f8', 'fortran_order': False, 'shape': (4000, 4000000, 1000000), }\n";
    let file = [&b"\x93NUMPY\x01\0"[..], &[header.len() as u8, 0], header.as_bytes(), &[0; 64]].concat();
    let error = blocks("dct", 8, 3).to_vec(Signal::read(&file[..], &Limits::default()).unwrap()).unwrap_err();
    assert!(error.to_string().contains("cut short"), "{error}");
}
