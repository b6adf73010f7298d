title: "Figure 1.4: universality of the restricted minimum singular value"
problem: min_singular_value
set: simplex
ensembles:
  - rademacher
  - {name: sparse_rademacher, density: 0.2}
  - {name: student_t, dof: 5}
params: {ambient_dim: 64}
sweep:
  embedding_dim: {from: 1, to: 64}
trials: 100
# Where a reason gives a real gap and a standard error, the tolerance is that gap plus 5.5 such errors,
# rounded up. docs/reproduction.md says how they were measured.
claims:
  - statement: Well past the transition, σmin is the excess width
    kind: near
    where: {embedding_dim: {from: 52}}
    over: average
    relative: true
    tolerance: 0.15
    reason: >-
      The real gap is up to 3%, and the standard error of 100 trials is 2%. Nearer the transition, σmin is
      too small for a relative gap to be resolved.
  - statement: σmin leaves zero at the statistical dimension, 32
    kind: transition
    curve: threshold
    tolerance: 3
    reason: The simplex generates the orthant, so this is the tolerance of Figure 1.2.
  - statement: The ensembles agree
    kind: agree
    over: average
    where: {embedding_dim: {from: 33}}
    tolerance: 0.07
    reason: >-
      The real gap is up to 0.013, and the standard error of 100 trials is 0.01.
