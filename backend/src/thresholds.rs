//! The sizes at which the solvers on circuits tidy up. No winner depends on them.

/// Tests make them tiny, so that small circuits reach the code behind them.
#[derive(Clone, Copy, Debug)]
pub struct Thresholds {
    /// The BDD steps between two looks at the limits. A power of two.
    pub poll: u64,
    /// The BDD nodes at which garbage is first collected.
    pub collection: usize,
    /// The live nodes at which the variables are first sifted.
    pub sifting: usize,
    /// The parts of a relation are joined while the result has at most this many nodes.
    pub cluster: usize,
    /// IC3 makes a SAT solver anew once it has had this many temporary clauses.
    pub solver_reset: usize,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self { poll: 2048, collection: 1 << 17, sifting: 1 << 13, cluster: 2500, solver_reset: 1000 }
    }
}
