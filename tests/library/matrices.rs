//! Generated matrices against the paper's tables, closed forms and published figures.

use std::f64::consts::PI;

use orthocodec::matrix::{Matrix, Spec, Transform};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn matrix(spec: &str, size: usize) -> Matrix {
    spec.parse::<Spec>().unwrap().matrix(size).unwrap()
}

fn entries(matrix: &Matrix) -> Vec<f64> {
    matrix.rows().flatten().copied().collect()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= tolerance, "entry {index} is {found}, not {expected}");
    }
}

fn refusal(spec: &str, size: usize) -> String {
    spec.parse::<Transform>().and_then(|transform| transform.members(size)).unwrap_err().to_string()
}

/// A `file:` SPEC for some text, and the file, which lasts as long as it is held.
fn in_file(text: &str) -> (String, tempfile::NamedTempFile) {
    let file = tempfile::Builder::new().prefix("a+b").tempfile().unwrap();
    std::fs::write(&file, text).unwrap();
    (format!("file:{}", file.path().display()), file)
}

#[test]
fn both_generators_give_the_nine_tables_of_the_appendix() {
    let tables = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/appendix")).unwrap();
    let tables: Vec<_> = tables.map(|entry| entry.unwrap().path()).collect();
    assert_eq!(tables.len(), 9);
    for path in tables {
        let name: Vec<_> = path.file_stem().unwrap().to_str().unwrap().split('-').collect();
        let text = std::fs::read_to_string(&path).unwrap();
        let expected: Vec<f64> =
            text.trim().split([',', '\n']).map(|cell| cell.trim().parse().unwrap()).collect();
        let stable = matrix(name[0], name[1].parse().unwrap());
        for matrix in [&Matrix::by_paper_algorithm(stable.values().unwrap()).unwrap(), &stable] {
            let integers = matrix.integer_form().into_iter().map(f64::from).collect();
            assert_close(&if name.len() == 3 { integers } else { entries(matrix) }, &expected, 6e-8);
        }
    }
}

#[test]
fn trigonometric_families_match_their_closed_forms() {
    type Entry = fn(f64, f64, f64) -> f64;
    let forms: [(&str, Entry); 5] = [
        ("dct", |i, k, n| (i * (2.0 * k + 1.0) * PI / (2.0 * n)).cos()),
        ("dst7", |i, k, n| ((2.0 * i + 1.0) * (k + 1.0) * PI / (2.0 * n + 1.0)).sin()),
        ("dct8", |i, k, n| ((2.0 * i + 1.0) * (2.0 * k + 1.0) * PI / (4.0 * n + 2.0)).cos()),
        ("dst4", |i, k, n| ((2.0 * i + 1.0) * (2.0 * k + 1.0) * PI / (4.0 * n)).sin()),
        ("dct4", |i, k, n| ((2.0 * i + 1.0) * (2.0 * k + 1.0) * PI / (4.0 * n)).cos()),
    ];
    for (family, entry) in forms {
        for size in [2, 7, 64] {
            for (i, found) in matrix(family, size).rows().enumerate() {
                let row: Vec<f64> = (0..size).map(|k| entry(i as f64, k as f64, size as f64)).collect();
                let scale = (-1.0_f64).powi(i as i32) / row.iter().map(|x| x * x).sum::<f64>().sqrt();
                assert_close(found, &row.iter().map(|x| x * scale).collect::<Vec<_>>(), 1e-12);
            }
        }
    }
}

#[test]
fn small_baselines_and_weighted_families_are_the_textbook_ones() {
    let (h, r) = (0.5, 0.5_f64.sqrt());
    assert_close(
        &entries(&matrix("hadamard", 4)),
        &[h, h, h, h, h, h, -h, -h, h, -h, -h, h, h, -h, h, -h],
        1e-15,
    );
    assert_close(
        &entries(&matrix("haar", 4)),
        &[h, h, h, h, h, h, -h, -h, r, -r, 0.0, 0.0, 0.0, 0.0, r, -r],
        1e-15,
    );
    for spec in ["krawtchouk", "nodes:1,-1,0/1,1,2"] {
        assert_close(&entries(&matrix(spec, 3)), &[h, r, h, -r, 0.0, r, h, -r, h], 1e-15);
    }
    assert_close(matrix("krawtchouk:0.2", 3).row(0), &[0.8, 0.32_f64.sqrt(), 0.2], 1e-15);
    assert_close(&entries(&matrix("hahn:0,0", 9)), &entries(&matrix("dtt", 9)), 1e-14);
    assert_close(&entries(&matrix("hahn:1,0", 3)), &entries(&matrix("nodes:0,1,2/1,2,3", 3)), 1e-14);
}

#[test]
fn families_stay_orthogonal_at_large_and_odd_sizes() {
    for family in ["dct", "dtt", "triangular", "prime", "fibonacci", "krawtchouk:0.1", "hahn:2,5"] {
        for size in [3, 129, 200] {
            assert!(matrix(family, size).orthogonality_error() < 1e-13, "{family} at {size}");
        }
    }
}

/// Far from both ends, Fibonacci numbers are a geometric series, so odd rows repeat one node further in.
#[test]
fn nodes_of_very_unlike_size_keep_their_accuracy() {
    let matrix = matrix("fibonacci", 512);
    let magnitudes =
        |row: usize, from: usize| matrix.row(row)[from..][..255].iter().map(|x| x.abs()).collect::<Vec<_>>();
    assert_close(&magnitudes(301, 257), &magnitudes(303, 256), 1e-12);
}

#[test]
fn the_papers_method_says_when_it_has_failed() {
    let error = Matrix::by_paper_algorithm(matrix("dtt", 64).values().unwrap()).unwrap_err();
    assert!(error.to_string().contains("no longer orthogonal"), "{error}");
}

#[test]
fn polynomials_are_those_of_the_papers_figures() {
    let dct = matrix("dct", 8).polynomials().unwrap();
    assert_close(&dct[0], &[0.125_f64.sqrt()], 1e-15);
    assert_close(&dct[4], &[0.5, 0.0, -4.0, 0.0, 4.0], 1e-12);
    assert_close(&dct[7], &[0.0, -3.5, 0.0, 28.0, 0.0, -56.0, 0.0, 32.0], 1e-12);
    let dtt = matrix("dtt", 8).polynomials().unwrap();
    let leading: Vec<f64> = (1..8).map(|degree| dtt[degree][degree]).collect();
    assert_close(
        &leading,
        &[0.6172134, 1.2344268, 2.6259518, 6.0168115, 15.3381041, 46.2167518, 190.4421354],
        1e-7,
    );
    let monic: Vec<f64> = dtt[6].iter().map(|coefficient| coefficient / dtt[6][6]).collect();
    assert_close(&monic, &[-0.0111580, 0.0, 0.3055975, 0.0, -1.1434659, 0.0, 1.0], 1e-7);
}

#[test]
fn coding_gain_and_efficiency_are_the_published_figures() {
    for (family, gain, efficiency) in
        [("dct", 8.8259, 93.99), ("dtt", 8.6756, 92.86), ("hadamard", 7.9461, 85.31)]
    {
        assert_close(&[matrix(family, 8).coding_gain(0.95)], &[gain], 1e-4);
        assert_close(&[matrix(family, 8).transform_efficiency(0.95)], &[efficiency], 1e-2);
    }
}

#[test]
fn impossible_matrices_are_refused_with_the_cause() {
    assert_eq!(refusal("custom:1,1,2", 6), "custom:1,1,2: values must be distinct, but 1 appears twice");
    for (spec, size, cause) in [
        ("custom:1,-2", 4, "positive"),
        ("custom:1,nan", 4, "finite"),
        ("custom:", 4, "empty"),
        ("custom:[]", 4, "empty"),
        ("1,3", 4, "write custom:1,3"),
        ("custom:1,1.00000000000001", 4, "too close"),
        ("custom:1e-300,1e300", 4, "too close"),
        ("custom:1,2", 8, "4 x 4, not 8 x 8"),
        ("nodes:1,2/1", 2, "2 weights"),
        ("haar", 6, "power of two"),
        ("dct", 1025, "2 to 1024"),
        ("krawtchouk:1", 8, "between 0 and 1"),
        ("dct+nosuch", 8, "no such matrix"),
        ("dct+auto", 8, "a whole set"),
        ("custom:1+custom:1,2", 2, "one size"),
    ] {
        assert!(refusal(spec, size).contains(cause), "{}", refusal(spec, size));
    }
    assert!(refusal(&in_file("1,2\n2,4\n").0, 2).contains("singular"));
    assert!(refusal(&in_file("1,2,3\n4,5,6\n").0, 2).contains("2 rows of 3"));
}

#[test]
fn a_list_may_stand_in_brackets_and_names_its_bad_number() {
    assert_eq!(matrix("custom:[1, 3, 6, 10]", 8), matrix("custom:1,3,6,10", 8));
    assert_eq!(matrix("nodes:[1,2,4] / [1,2,1]", 3), matrix("nodes:1,2,4/1,2,1", 3));
    assert_eq!(refusal("custom:1,2,x", 6), "custom:1,2,x: 'x' is not a number");
}

#[test]
fn a_plus_joins_only_names() {
    let (values, _file) = in_file("1000\n2\n");
    let set: Transform = format!("custom:2,1e+3+{values}+dct").parse().unwrap();
    assert_eq!(set.own_size(), Some(4));
    let members = set.members(4).unwrap();
    assert_eq!((members.len(), &members[0]), (3, &members[1]));
    assert_eq!(values.replacen("file", "FILE", 1).parse::<Transform>().unwrap().files().count(), 1);
}

#[test]
fn a_matrix_file_is_normalised_and_truly_inverted() {
    let skewed = matrix(&in_file("3,4\n0,2\n").0, 2);
    assert!(!skewed.is_orthogonal());
    assert_close(&skewed.forward(&[5.0, 10.0]), &[11.0, 10.0], 1e-14);
    assert_close(&skewed.inverse(&[11.0, 10.0]), &[5.0, 10.0], 1e-14);
}

#[test]
fn json_gives_the_matrices_back() {
    let matrices = [matrix("dst7", 4), matrix("haar", 4), matrix("prime", 8), matrix("hahn:1,2", 8)];
    let set: Transform = in_file(&Matrix::to_json(&matrices)).0.parse().unwrap();
    assert_eq!(set.own_size(), None);
    for (found, expected) in [4, 8].into_iter().flat_map(|size| set.members(size).unwrap()).zip(&matrices) {
        assert_close(&entries(&found), &entries(expected), 1e-14);
    }
}

#[test]
fn json_gives_back_a_matrix_whose_weights_underflow() {
    let original = matrix("krawtchouk:1e-30", 16);
    let (spec, _file) = in_file(&Matrix::to_json(std::slice::from_ref(&original)));
    assert_close(&entries(&matrix(&spec, 16)), &entries(&original), 1e-14);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(64) })]

    #[test]
    fn any_values_give_an_orthonormal_matrix(exponents in prop::collection::btree_set(-3000..3000, 1..24)) {
        let values: Vec<String> = exponents.iter().map(|&e| (f64::from(e) / 100.0).exp().to_string()).collect();
        let matrix = matrix(&format!("custom:{}", values.join(",")), 2 * values.len());
        for (i, a) in matrix.rows().enumerate() {
            let products: Vec<f64> = matrix.rows().map(|b| a.iter().zip(b).map(|(a, b)| a * b).sum()).collect();
            assert_close(&products, &(0..a.len()).map(|j| f64::from(i == j)).collect::<Vec<_>>(), 1e-13);
        }
    }

    #[test]
    fn the_generators_agree_where_both_are_sound(values in prop::collection::btree_set(1..16, 1..6)) {
        let list: Vec<String> = values.iter().map(i32::to_string).collect();
        let values: Vec<f64> = values.into_iter().map(f64::from).collect();
        let stable = matrix(&format!("custom:{}", list.join(",")), 2 * values.len());
        assert_close(&entries(&Matrix::by_paper_algorithm(&values).unwrap()), &entries(&stable), 1e-7);
    }
}
