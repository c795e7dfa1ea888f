//! Matrices from formulas, classical families and line graphs, against their definitions.

use orthocodec::matrix::{Matrix, Spec, Transform};

fn matrix(spec: &str, size: usize) -> Matrix {
    spec.parse::<Spec>().unwrap().matrix(size).unwrap()
}

#[track_caller]
fn assert_same(a: &str, b: &str, size: usize) {
    let (a, b) = (matrix(a, size), matrix(b, size));
    let gaps = a.rows().flatten().zip(b.rows().flatten()).map(|(a, b)| (a - b).abs());
    assert!(gaps.fold(0.0, f64::max) < 1e-11, "at {size}");
}

#[test]
fn formulas_give_the_named_families_at_every_size() {
    for size in [2, 7, 12, 64] {
        assert_same("values(cos((2*k+1)*pi/(2*n)))", "dct", size);
        assert_same("values((k+1)*(k+2)/2)", "triangular", size);
        assert_same("nodes(n-k)", "dtt", size);
        assert_same("Nodes (k, binomial(n-1, k))", "krawtchouk", size);
        assert_same("nodes(-cos(2*pi*(k+1)/(2*n+1)), sin(pi*(k+1)/(2*n+1))^2)", "dst7", size);
    }
    assert_same("values(m-k)", "custom:1, 4/2, sqrt(9)", 6);
    assert_same("nodes:0,(1/2),2/1,2,1+pi", "nodes:0,1,4/1,2,4.141592653589793", 3);
}

/// The terminating hypergeometric series with these upper and lower parameters, the first of which is `-degree`.
fn hypergeometric(upper: &[f64], lower: &[f64]) -> f64 {
    let rising = |list: &[f64], j: f64| list.iter().map(|a| a + j).product::<f64>();
    let terms = (0..-upper[0] as i32).map(f64::from).scan(1.0, |term, j| {
        *term *= rising(upper, j) / (rising(lower, j) * (j + 1.0));
        Some(*term)
    });
    1.0 + terms.sum::<f64>()
}

/// Row `d` over row 0 is the polynomial of degree `d`, which is 1 at `y = 0`.
#[test]
fn dual_hahn_and_racah_rows_are_their_hypergeometric_polynomials() {
    let last = 6.0;
    let dual_hahn =
        |g: f64, e: f64| move |d: f64, y: f64| hypergeometric(&[-d, -y, y + g + e + 1.0], &[g + 1.0, -last]);
    let racah = |b: f64, g: f64, e: f64| {
        move |d: f64, y: f64| {
            hypergeometric(&[-d, d - last + b, -y, y + g + e + 1.0], &[-last, b + e + 1.0, g + 1.0])
        }
    };
    type Case<'a> = (&'a str, bool, &'a dyn Fn(f64, f64) -> f64);
    let cases: [Case; 5] = [
        ("dual-hahn:1.5,0.25", false, &dual_hahn(1.5, 0.25)),
        ("dual-hahn:-0.5,-0.5", false, &dual_hahn(-0.5, -0.5)),
        ("dual-hahn:-8,-9.5", true, &dual_hahn(-8.0, -9.5)),
        ("racah:n+2,0.5,2", false, &racah(9.0, 0.5, 2.0)),
        ("racah:-10,1,0", false, &racah(-10.0, 1.0, 0.0)),
    ];
    for (spec, do_nodes_fall, polynomial) in cases {
        let matrix = matrix(spec, 7);
        for (degree, y) in (0..7).flat_map(|degree| (0..7).map(move |y| (degree, y))) {
            let column = |y: usize| if do_nodes_fall { 6 - y } else { y };
            let at = |y: usize| matrix.row(degree)[column(y)] / matrix.row(0)[column(y)];
            let expected = polynomial(degree as f64, y as f64);
            assert!(
                (at(y) / at(0) - expected).abs() < 1e-8 * expected.abs().max(1.0),
                "{spec}: {degree} at {y}"
            );
        }
    }
}

#[test]
fn charlier_and_meixner_have_their_weights() {
    assert_same("charlier:n/2", "nodes(k, 6^k/factorial(k))", 12);
    assert_same("meixner:2.5,0.6", "nodes(k, gamma(2.5+k)*0.6^k/factorial(k))", 12);
}

#[test]
fn even_line_graphs_give_the_trigonometric_transforms() {
    for size in [2, 5, 64] {
        let (edges, zeros) = (vec!["3"; size - 1].join(","), vec!["0"; size - 1].join(","));
        assert_same(&format!("graph:{edges}"), "dct", size);
        assert_same(&format!("graph:{edges}/3,{zeros}"), "dst7", size);
        assert_same(&format!("graph:{edges}/{zeros},6"), "dct4", size);
    }
}

#[test]
fn an_uneven_line_graph_gives_its_eigenvectors_in_order() {
    let (edges, loops) = ([0.0, 1e-6, 2.0, 0.5, 1e3, 3.0, 0.0], [0.75, 0.0, -1.0, 0.0, 0.0, 0.25]);
    let found = matrix("graph:1e-6,2,0.5,1e3,3/0.75,0,-1,0,0,0.25", 6);
    let eigenvalue = |v: &[f64]| {
        let pull = |j: usize, other: usize| v.get(other).map_or(0.0, |there| v[j] - there);
        let image: Vec<f64> = (0..6)
            .map(|j| loops[j] * v[j] + edges[j] * pull(j, j.wrapping_sub(1)) + edges[j + 1] * pull(j, j + 1))
            .collect();
        let value: f64 = image.iter().zip(v).map(|(a, b)| a * b).sum();
        assert!(image.iter().zip(v).all(|(a, b)| (a - value * b).abs() < 1e-10));
        value
    };
    assert!(found.rows().map(eigenvalue).is_sorted() && found.orthogonality_error() < 1e-14);
}

#[test]
fn a_plus_in_a_formula_joins_nothing() {
    let set: Transform = "values(1+k)+racah:1+n,0,0+custom:1,1+pi+nodes(k, 1+n)+secondary".parse().unwrap();
    assert_eq!(set.names(), ["values(1+k)", "racah:1+n,0,0", "custom:1,1+pi", "nodes(k, 1+n)"]);
    assert!(set.has_secondary());
}

#[test]
fn impossible_families_are_refused_with_the_cause() {
    for (spec, cause) in [
        ("values(1+0*k)", "at size 8: values must be distinct, but 1 appears twice"),
        ("values(k)", "positive"),
        ("values(1/k)", "gives inf at k = 0"),
        ("values(k+zeta)", "at character 3 of 'k+zeta': 'zeta' is not a number or a known name; use k, m, n"),
        ("nodes(k, m)", "use k, n, pi"),
        ("values(k+1", "brackets"),
        ("values(1,3)", "custom:1,3"),
        ("nodes(k, k)", "weights must be positive"),
        ("charlier", "as in charlier:3"),
        ("meixner:1,-1", "two positive numbers"),
        ("dual-hahn:-2,0", "above -1"),
        ("racah:3,0,0", "at size 8: give beta"),
        ("graph:1,0,1", "edge weights must be positive"),
        ("graph:1,1/0,0", "3 finite self-loops"),
    ] {
        let message = spec.parse::<Transform>().and_then(|set| set.members(8)).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
