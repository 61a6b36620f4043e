"""The sparse model: one s′ atom among N s atoms, from positions to observables."""
