//! SPECs, sets of them, and the ranges of sweeps.
//! Every matrix that claims to be orthogonal, as all but `sdct` do, must be orthonormal.

#![no_main]

use orthocodec::Limits;
use orthocodec::lab::Parameter;
use orthocodec::matrix::Transform;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(parameter) = text.parse::<Parameter>() {
        assert!((1..=Parameter::MOST_CURVES).contains(&parameter.values().len()));
    }
    // Files are the table target's job, and a made-up path must not be opened.
    if text.to_ascii_lowercase().contains("file") {
        return;
    }
    let mut limits = Limits::default();
    limits.matrix_size = 32;
    let Ok(transform) = Transform::with_limits(text, &limits) else { return };
    let size = transform.own_size().unwrap_or(text.len() % 18);
    for matrix in transform.members(size).unwrap_or_default().iter().filter(|matrix| matrix.is_orthogonal()) {
        for (i, j) in (0..size).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let product: f64 = matrix.row(i).iter().zip(matrix.row(j)).map(|(a, b)| a * b).sum();
            assert!((product - f64::from(i == j)).abs() < 1e-6, "rows {i} and {j} give {product}");
        }
    }
});
