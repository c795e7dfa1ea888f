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

    /// Adds up each output's terms, from the most shifted down, as in Horner's rule.
    pub fn finish(mut self, rows: Vec<Vec<Term>>) -> Self {
        for mut terms in rows {
            terms.sort_by_key(|term| std::cmp::Reverse(term.shift));
            let output = terms.into_iter().reduce(|sum, term| {
                let ([a, b], shift, negative) = Term::factor(sum, term);
                Term { signal: self.add(a, b), shift, negative }
            });
            self.outputs.extend(output);
        }
        self.turn(&self.signs_to_turn());
        self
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
