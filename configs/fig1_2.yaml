title: "Figure 1.2: universality of the embedding dimension"
problem: embedding
set: orthant
ensembles:
  - rademacher
  - {name: sparse_rademacher, density: 0.2}
  - {name: student_t, dof: 5}
  - haar
params: {ambient_dim: 64}
sweep:
  embedding_dim: {from: 1, to: 64}
trials: 100
claims:
  - statement: Continuous symmetric ensembles follow Wendel's formula
    kind: exact
    ensembles: [student_t, haar]
    tolerance: 0.35
    reason: >-
      Any gap that chance cannot explain fails, however small. The tolerance is only the precision
      that 100 trials can confirm in 64 cells at once.
  - statement: Every ensemble's 50% point is at the statistical dimension, 32
    kind: transition
    curve: threshold
    tolerance: 3
    reason: >-
      The transition has standard deviation 4, and 100 trials place it to ±1. Three dimensions
      leave room for both that and the sparse ensemble's real lag.
  - statement: The ensembles' curves agree
    kind: agree
    reference: haar
    over: average
    tolerance: 0.045
    reason: Averaged over 64 cells, this is a shift of three dimensions.
