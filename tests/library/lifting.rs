//! Reversible integer forms of orthogonal matrices.

use orthocodec::matrix::{Lifting, Matrix, Spec};

use crate::scenes::Chance;

fn matrix(spec: &str, size: usize) -> Matrix {
    spec.parse::<Spec>().unwrap().matrix(size).unwrap()
}

#[test]
fn lifting_stays_within_its_stated_error_and_is_undone_exactly() {
    let mut chance = Chance(1);
    let cases = [
        ("dct", 8, 8),
        ("dtt", 7, 12),
        ("dst7", 16, 16),
        ("haar", 8, 8),
        ("hevc", 8, 8),
        ("krawtchouk:0.2", 40, 10),
        ("identity", 3, 1),
    ];
    for (spec, size, depth) in cases {
        let (matrix, range) = (matrix(spec, size), (1 << depth) - 1);
        let (lifting, mut worst) = (Lifting::at_depth(&matrix, depth).unwrap(), 0.0_f64);
        for _ in 0..300 {
            let samples: Vec<i32> =
                (0..size).map(|_| chance.below(2 * range as usize + 1) as i32 - range).collect();
            let (found, real) =
                (lifting.forward(&samples), samples.iter().map(|&x| x.into()).collect::<Vec<f64>>());
            assert_eq!(lifting.inverse(&found), samples, "{spec}");
            worst = matrix
                .forward(&real)
                .iter()
                .zip(found)
                .fold(worst, |worst, (a, b)| worst.max((a - f64::from(b)).abs()));
        }
        let stated = lifting.worst_error();
        assert!(worst <= stated && worst <= 2.0 * (size as f64).sqrt(), "{spec}: {worst} and {stated}");
        let extremes: Vec<i32> = (0..size).map(|at| if at % 3 == 0 { i32::MIN } else { i32::MAX }).collect();
        assert_eq!(lifting.inverse(&lifting.forward(&extremes)), extremes, "{spec}");
    }
}

#[test]
fn dense_and_symmetric_matrices_take_their_known_counts() {
    // Triangular factors take n^2 - 1 multiplications, and the fast Hadamard transform n log2(n) / 2 rotations of three.
    let [dense, fast] = ["dst7", "hadamard"].map(|spec| Lifting::new(&matrix(spec, 8)).unwrap());
    assert_eq!([dense.multiplications(), dense.steps(), fast.multiplications()], [63, 15, 3 * 12]);
}

#[test]
fn what_cannot_be_lifted_is_refused() {
    assert!(Lifting::new(&matrix("sdct", 8)).unwrap_err().to_string().contains("orthogonal"));
    assert!([0, 25].into_iter().all(|depth| Lifting::at_depth(&matrix("dct", 8), depth).is_err()));
}
