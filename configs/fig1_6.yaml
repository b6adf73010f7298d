title: "Figure 1.6: the restricted maximum singular value is not universal"
problem: max_singular_value
set: simplex
ensembles:
  - rademacher
  - {name: sparse_rademacher, density: 0.2}
  - {name: student_t, dof: 5}
  - gaussian
params: {ambient_dim: 64}
sweep:
  embedding_dim: {from: 1, to: 64}
trials: 100
claims:
  - statement: The value depends on the ensemble
    kind: differ
    reference: gaussian
    over: average
    tolerance: 0.15
    reason: >-
      The closest pair, Gaussian and sparse, is 0.37 apart, and 5.5 standard errors are 0.18.
  - statement: Gaussian maps follow the exact mean of the largest column norm
    kind: exact
    ensembles: gaussian
    tolerance: 0.35
    reason: >-
      Any gap that chance cannot explain fails. The tolerance is the precision that 100 trials can
      confirm in 64 cells at once.
  - statement: No ensemble's mean is below √d, which Rademacher maps attain
    kind: bound
    reason: A Rademacher column has norm √d exactly, so no tolerance is needed.
