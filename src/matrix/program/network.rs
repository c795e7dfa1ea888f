//! Sums of two terms each, and the signs that spare them any negation.

/// A signal, shifted left and perhaps negated. The inputs are the first signals, and the sums follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Term {
    pub signal: usize,
    pub shift: u32,
    pub negative: bool,
}

impl Term {
    pub fn of(signal: usize) -> Self {
        Self { signal, shift: 0, negative: false }
    }

    /// The sum of two terms as two others, of which the first is positive and one is not shifted, and the
    /// shift and sign that were taken out. Any two terms that are a multiple of these give the same.
    pub fn factor(a: Self, b: Self) -> ([Self; 2], u32, bool) {
        let (a, b, shift) = (a.min(b), a.max(b), a.shift.min(b.shift));
        let reduced =
            |term: Self| Self { shift: term.shift - shift, negative: term.negative != a.negative, ..term };
        ([reduced(a), reduced(b)], shift, a.negative)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Network {
    pub inputs: usize,
    /// In a finished network, the first term of each is positive.
    pub sums: Vec<[Term; 2]>,
    pub outputs: Vec<Term>,
}

impl Network {
    pub fn new(inputs: usize) -> Self {
        Self { inputs, sums: Vec::new(), outputs: Vec::new() }
    }

    /// Adds a sum, and gives its signal.
    pub fn add(&mut self, a: Term, b: Term) -> usize {
        self.sums.push([a, b]);
        self.inputs + self.sums.len() - 1
    }

    /// Adds up each output's terms.
    pub fn finish(mut self, rows: Vec<Vec<Term>>) -> Self {
        self.outputs = rows.into_iter().filter_map(|terms| self.total(terms)).collect();
        self.turn(&self.signs_to_turn());
        self
    }

    /// The network of the transposed matrix: every signal flows the other way, and where it forked there is a sum.
    /// For a square matrix that takes as many additions.
    pub fn transposed(&self) -> Self {
        let mut back = Self::new(self.outputs.len());
        let mut uses = vec![Vec::new(); self.inputs + self.sums.len()];
        for (signal, output) in self.outputs.iter().enumerate() {
            uses[output.signal].push(Term { signal, ..*output });
        }
        for sum in self.sums.iter().rev() {
            let Some(total) = uses.pop().and_then(|terms| back.total(terms)) else { continue };
            for term in sum {
                let (shift, negative) = (total.shift + term.shift, total.negative != term.negative);
                uses[term.signal].push(Term { signal: total.signal, shift, negative });
            }
        }
        back.finish(uses)
    }

    /// For each signal, the most that it can be in multiples of the largest input.
    pub fn growths(&self) -> Vec<u64> {
        let mut growths = vec![0; self.inputs + self.sums.len()];
        let mut signals = vec![0_i64; growths.len()];
        for input in 0..self.inputs {
            (0..self.inputs).for_each(|at| signals[at] = i64::from(at == input));
            for (at, sum) in (self.inputs..).zip(&self.sums) {
                let [a, b] =
                    sum.map(|term| (1 - 2 * i64::from(term.negative)) * (signals[term.signal] << term.shift));
                signals[at] = a + b;
            }
            growths.iter_mut().zip(&signals).for_each(|(growth, signal)| *growth += signal.unsigned_abs());
        }
        growths
    }

    /// Adds up terms from the most shifted down, as in Horner's rule.
    fn total(&mut self, mut terms: Vec<Term>) -> Option<Term> {
        terms.sort_by_key(|term| std::cmp::Reverse(term.shift));
        terms.into_iter().reduce(|sum, term| {
            let ([a, b], shift, negative) = Term::factor(sum, term);
            Term { signal: self.add(a, b), shift, negative }
        })
    }

    /// `a - b` is as cheap as `b - a`, but `-a - b` needs a negation unless `a` or `b` can be turned
    /// in its turn. So wishes pass back from the outputs, and the first for each signal is granted.
    fn signs_to_turn(&self) -> Vec<bool> {
        let mut can_turn = vec![false; self.inputs];
        for sum in &self.sums {
            can_turn.push(sum.iter().any(|term| term.negative || can_turn[term.signal]));
        }
        let mut wishes: Vec<Option<bool>> = can_turn.iter().map(|&can| (!can).then_some(false)).collect();
        for output in &self.outputs {
            wishes[output.signal].get_or_insert(output.negative);
        }
        for (index, sum) in self.sums.iter().enumerate().rev() {
            let turned = wishes[self.inputs + index].unwrap_or(false);
            let is_positive = |term: &Term| wishes[term.signal] == Some(term.negative != turned);
            let free = sum.iter().filter(|term| wishes[term.signal].is_none());
            let easiest = free.min_by_key(|term| term.negative != turned);
            if let Some(term) = easiest.filter(|_| !sum.iter().any(is_positive)) {
                wishes[term.signal] = Some(term.negative != turned);
            }
        }
        wishes.into_iter().map(|wish| wish.unwrap_or(false)).collect()
    }

    /// Negates the sums that are wished so, as far as each keeps a positive term.
    fn turn(&mut self, wishes: &[bool]) {
        let mut turned = vec![false; self.inputs];
        for (sum, &wish) in self.sums.iter_mut().zip(&wishes[self.inputs..]) {
            let [a, b] = sum.map(|term| term.negative != turned[term.signal]);
            let turns = if a == b { a } else { wish };
            (sum[0].negative, sum[1].negative) = (a != turns, b != turns);
            sum.sort_by_key(|term| term.negative);
            turned.push(turns);
        }
        self.outputs.iter_mut().for_each(|output| output.negative ^= turned[output.signal]);
    }
}
