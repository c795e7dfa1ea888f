//! `--polynomials`, written out for people.

/// Each polynomial as in the paper's figures: its leading coefficient times a monic polynomial.
pub fn write(polynomials: &[Vec<f64>]) -> String {
    let number = |value: f64| match value.abs() {
        1e-3..1e9 => format!("{value:.7}").trim_end_matches('0').trim_end_matches('.').to_owned(),
        _ => format!("{value:.6e}"),
    };
    let power = |degree: usize| match degree {
        0 => String::new(),
        1 => " x".to_owned(),
        _ => format!(" x^{degree}"),
    };
    let formula = |(degree, coefficients): (usize, &Vec<f64>)| {
        let leading = coefficients[degree];
        let term = |lower: usize| {
            let sign = if coefficients[lower] < 0.0 { '-' } else { '+' };
            format!(" {sign} {}{}", number(coefficients[lower].abs() / leading), power(lower))
        };
        let rest: String = (0..degree).rev().filter(|&lower| coefficients[lower] != 0.0).map(term).collect();
        let monic =
            if rest.is_empty() { power(degree) } else { format!(" ({}{rest})", power(degree).trim()) };
        format!("P{degree}(x) = {}{monic}\n", number(leading))
    };
    polynomials.iter().enumerate().map(formula).collect()
}
