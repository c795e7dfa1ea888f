//! Arithmetic in a SPEC, such as `(2*k+1)^0.8`.
//!
//! A formula is parsed by recursive descent into postfix order. Its functions are `libm`'s, so it has the same
//! value on every platform.

use crate::{Error, Result};

const MOST_CHARACTERS: usize = 1000;

/// Of brackets, signs and powers within each other.
const MOST_DEPTH: usize = 32;

#[derive(Clone, Copy)]
enum Function {
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
}

const FUNCTIONS: [(&str, Function); 22] = [
    ("sqrt", Function::Unary(libm::sqrt)),
    ("exp", Function::Unary(libm::exp)),
    ("log", Function::Unary(libm::log)),
    ("log2", Function::Unary(libm::log2)),
    ("log10", Function::Unary(libm::log10)),
    ("sin", Function::Unary(libm::sin)),
    ("cos", Function::Unary(libm::cos)),
    ("tan", Function::Unary(libm::tan)),
    ("asin", Function::Unary(libm::asin)),
    ("acos", Function::Unary(libm::acos)),
    ("atan", Function::Unary(libm::atan)),
    ("sinh", Function::Unary(libm::sinh)),
    ("cosh", Function::Unary(libm::cosh)),
    ("tanh", Function::Unary(libm::tanh)),
    ("abs", Function::Unary(libm::fabs)),
    ("floor", Function::Unary(libm::floor)),
    ("ceil", Function::Unary(libm::ceil)),
    ("gamma", Function::Unary(libm::tgamma)),
    ("factorial", Function::Unary(|x| libm::tgamma(x + 1.0))),
    ("binomial", Function::Binary(binomial)),
    ("min", Function::Binary(|a, b| if a.is_nan() || a < b { a } else { b })),
    ("max", Function::Binary(|a, b| if a.is_nan() || a > b { a } else { b })),
];

/// Through logarithms, since the factorials overflow long before their quotient does.
fn binomial(n: f64, k: f64) -> f64 {
    let [(all, s), (chosen, t), (rest, u)] = [n, k, n - k].map(|x| libm::lgamma_r(x + 1.0));
    f64::from(s * t * u) * libm::exp(all - (chosen + rest))
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Operation {
    Number(f64),
    /// A position among the names that the formula was parsed with.
    Variable(usize),
    /// A position in [`FUNCTIONS`].
    Call(usize),
    Negate,
    Operator(char),
}

/// A valid formula, in postfix order.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Formula(Vec<Operation>);

impl Formula {
    /// Parses a formula in these variables. An error names the place.
    pub fn parse(text: &str, variables: &[&str]) -> Result<Self> {
        if text.chars().count() > MOST_CHARACTERS {
            return Err(Error::parameter(format!("a formula has at most {MOST_CHARACTERS} characters")));
        }
        let text = text.trim().replace('\u{2212}', "-");
        let mut parser = Parser { text: &text, rest: &text, variables, depth: 0, output: Vec::new() };
        parser.sum()?;
        if !parser.next().is_empty() {
            return Err(parser.expected("an operator such as *"));
        }
        Ok(Self(parser.output))
    }

    /// A number, or a formula without variables.
    pub fn constant(text: &str) -> Result<f64> {
        text.trim().parse().or_else(|_| Ok(Self::parse(text, &[])?.at(&[])))
    }

    /// Whether a name means something in every formula.
    pub fn is_built_in(name: &str) -> bool {
        name == "pi" || FUNCTIONS.iter().any(|&(known, _)| known == name)
    }

    /// Whether it uses no variable.
    pub fn is_constant(&self) -> bool {
        !self.0.iter().any(|operation| matches!(operation, Operation::Variable(_)))
    }

    /// Its value, given one for each variable that it uses.
    pub fn at(&self, variables: &[f64]) -> f64 {
        let mut stack = Vec::new();
        for &operation in &self.0 {
            let mut pop = || stack.pop().unwrap_or(f64::NAN);
            let value = match operation {
                Operation::Number(number) => number,
                Operation::Variable(index) => variables[index],
                Operation::Negate => -pop(),
                Operation::Call(index) => match (FUNCTIONS[index].1, pop()) {
                    (Function::Unary(function), x) => function(x),
                    (Function::Binary(function), second) => function(pop(), second),
                },
                Operation::Operator(operator) => {
                    let (right, left) = (pop(), pop());
                    match operator {
                        '+' => left + right,
                        '-' => left - right,
                        '*' => left * right,
                        '/' => left / right,
                        _ => libm::pow(left, right),
                    }
                }
            };
            stack.push(value);
        }
        stack[0]
    }
}

/// The token that text starts with: a name, a number, `**`, or one character.
pub(super) fn first_token(text: &str) -> &str {
    let run = |from: usize, belongs: fn(char) -> bool| {
        text[from..].find(|character| !belongs(character)).map_or(text.len(), |length| from + length)
    };
    let end = match text.chars().next() {
        Some(first) if first.is_alphabetic() || first == '_' => run(0, |c| c.is_alphanumeric() || c == '_'),
        Some('0'..='9' | '.') => {
            let end = run(0, |c| c.is_ascii_digit() || c == '.');
            match text.as_bytes()[end..] {
                [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
                    run(end + 2, |c| c.is_ascii_digit())
                }
                _ => end,
            }
        }
        _ if text.starts_with("**") => 2,
        first => first.map_or(0, char::len_utf8),
    };
    &text[..end]
}

pub(super) fn is_name(token: &str) -> bool {
    token.starts_with(|first: char| first.is_alphabetic() || first == '_') && first_token(token) == token
}

/// Splits text at each `mark` that is outside brackets.
pub(super) fn split_outside_brackets(text: &str, mark: char) -> Vec<&str> {
    let mut depth = 0_isize;
    let is_mark = |character| {
        depth += isize::from(character == '(') - isize::from(character == ')');
        character == mark && depth <= 0
    };
    text.split(is_mark).collect()
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    variables: &'a [&'a str],
    depth: usize,
    output: Vec<Operation>,
}

impl<'a> Parser<'a> {
    fn sum(&mut self) -> Result<()> {
        self.chain(['+', '-'], Self::product)
    }

    fn product(&mut self) -> Result<()> {
        self.chain(['*', '/'], Self::power)
    }

    /// Operands with these operators between them, from left to right.
    fn chain(&mut self, operators: [char; 2], operand: fn(&mut Self) -> Result<()>) -> Result<()> {
        operand(self)?;
        while let Some(operator) = operators.into_iter().find(|operator| self.take(&operator.to_string())) {
            operand(self)?;
            self.output.push(Operation::Operator(operator));
        }
        Ok(())
    }

    /// As in mathematics, `-k^2` is `-(k^2)`, and `2^k^2` is `2^(k^2)`. Every recursion passes here.
    fn power(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MOST_DEPTH {
            return Err(self.error(format!("a formula is nested at most {MOST_DEPTH} deep")));
        }
        if self.take("-") {
            self.power()?;
            self.output.push(Operation::Negate);
        } else if self.take("+") {
            self.power()?;
        } else {
            self.operand()?;
            if self.take("^") || self.take("**") {
                self.power()?;
                self.output.push(Operation::Operator('^'));
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn operand(&mut self) -> Result<()> {
        if self.take("(") {
            self.sum()?;
            return self.require(")");
        }
        let token = self.next();
        let function = FUNCTIONS.iter().position(|&(name, _)| name == token);
        let variable = self.variables.iter().position(|&name| name == token);
        let operation = match (function, variable) {
            (Some(index), _) => Operation::Call(index),
            (_, Some(index)) => Operation::Variable(index),
            _ if token == "pi" => Operation::Number(std::f64::consts::PI),
            _ if is_name(token) => {
                let names = [self.variables, &["pi"]].concat().join(", ");
                let functions = FUNCTIONS.map(|(name, _)| name).join(", ");
                return Err(self.error(format!(
                    "'{token}' is not a number or a known name; use {names}, a parameter of a sweep, or the \
                     functions {functions}"
                )));
            }
            _ => Operation::Number(token.parse().map_err(|_| self.expected("a number, a name or '('"))?),
        };
        self.take(token);
        if let Some(index) = function {
            self.require("(")?;
            self.sum()?;
            if let Function::Binary(_) = FUNCTIONS[index].1 {
                self.require(",")?;
                self.sum()?;
            }
            self.require(")")?;
        }
        self.output.push(operation);
        Ok(())
    }

    /// The next token, which is empty at the end.
    fn next(&mut self) -> &'a str {
        self.rest = self.rest.trim_start();
        first_token(self.rest)
    }

    /// Moves past the next token if it is this one.
    fn take(&mut self, token: &str) -> bool {
        let is_next = self.next() == token;
        self.rest = &self.rest[if is_next { token.len() } else { 0 }..];
        is_next
    }

    fn require(&mut self, token: &str) -> Result<()> {
        if self.take(token) { Ok(()) } else { Err(self.expected(&format!("'{token}'"))) }
    }

    fn expected(&mut self, what: &str) -> Error {
        match self.next() {
            "" => self.error(format!("{what} is missing")),
            token => self.error(format!("{what} should stand here, not '{token}'")),
        }
    }

    fn error(&self, cause: String) -> Error {
        let place = match self.text.chars().count() - self.rest.chars().count() {
            _ if self.rest.is_empty() => "the end".to_owned(),
            before => format!("character {}", before + 1),
        };
        Error::parameter(format!("at {place} of '{:.60}': {cause}", self.text))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operators_bind_as_in_mathematics() {
        for (text, expected) in [
            ("1 + 2*k - 8/4/2", 6.0),
            ("-k^2", -9.0),
            ("2^k^2", 512.0),
            ("2**-1 * (k\u{2212}1)", 1.0),
            ("1e+1-.5E1", 5.0),
            ("max(k, 4) + min(k, 4) + factorial(k) + cos(pi)", 12.0),
            ("binomial(1000, k) / 166167000 + binomial(-0.5, 1)", 0.5),
        ] {
            let found = Formula::parse(text, &["k"]).unwrap().at(&[3.0]);
            assert!((found - expected).abs() < 1e-9, "{text} is {found}");
        }
    }

    #[test]
    fn a_bad_formula_names_the_place() {
        for (text, expected) in [
            ("k + zeta", "at character 5 of 'k + zeta': 'zeta' is not a number or a known name; use k, pi,"),
            ("2k", "at character 2 of '2k': an operator such as * should stand here, not 'k'"),
            ("(k+1", "at the end of '(k+1': ')' is missing"),
            ("min(k)", "',' should stand here"),
            ("1.2.3", "not '1.2.3'"),
            ("", "is missing"),
            (&"(".repeat(40), "at most 32 deep"),
            (&"-".repeat(900), "at most 32 deep"),
            (&"1+".repeat(501), "at most 1000 characters"),
        ] {
            let message = Formula::parse(text, &["k"]).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
