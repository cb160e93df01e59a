//! The changes of state that can happen at once.

/// Each move is the state left and a worse one that is entered. States count from zero.
#[derive(Clone, Debug)]
pub struct Moves {
    list: Vec<(usize, usize)>,
    /// By the state left, then by the state reached.
    leads: Vec<Vec<bool>>,
}

impl Moves {
    pub fn new(states: usize, list: Vec<(usize, usize)>) -> Self {
        let mut leads = vec![vec![false; states]; states];
        for state in (0..states).rev() {
            let onward = |end: usize| list.iter().any(|&(from, to)| from == state && leads[to][end]);
            leads[state] = (0..states).map(|end| end == state || onward(end)).collect();
        }
        Self { list, leads }
    }

    /// From each state to the next.
    pub fn in_turn(states: usize) -> Self {
        Self::new(states, (1..states).map(|to| (to - 1, to)).collect())
    }

    pub fn states(&self) -> usize {
        self.leads.len()
    }

    pub fn list(&self) -> &[(usize, usize)] {
        &self.list
    }

    /// Whether no move, one or several go from one state to the other.
    pub fn lead(&self, from: usize, to: usize) -> bool {
        self.leads[from][to]
    }

    /// The sum of the rates of a state's moves.
    pub fn leaving_rate(&self, rates_per_year: &[f64], state: usize) -> f64 {
        self.list.iter().zip(rates_per_year).filter(|((from, _), _)| *from == state).map(|(_, rate)| rate).sum()
    }
}
