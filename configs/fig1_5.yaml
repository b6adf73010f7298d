title: "Figure 1.5: the ℓ1 minimum singular value is not universal"
problem: l1_min_singular_value
set: shifted_ball
ensembles:
  - rademacher
  - {name: sparse_rademacher, density: 0.2}
  - {name: student_t, dof: 5}
  - gaussian
params: {ambient_dim: 64, radius: 0.5}
sweep:
  embedding_dim: {from: 1, to: 64}
trials: 100
# Where a reason gives a real gap and a standard error, the tolerance is that gap plus 5.5 such errors,
# rounded up. docs/reproduction.md says how they were measured.
claims:
  - statement: The value depends on the ensemble
    kind: differ
    ensembles: [rademacher, sparse_rademacher]
    reference: gaussian
    where: {embedding_dim: {from: 48}}
    over: average
    relative: true
    tolerance: 0.05
    reason: The gap must exceed 5%, the size of the finite-size gaps in Figure 1.4, to mean anything.
  - statement: Yet it leaves zero at the statistical dimension, 16, for every ensemble
    kind: transition
    curve: threshold
    tolerance: 5
    reason: >-
      The real gap is up to 0.3, and the standard error of 100 trials is 0.85. For t₅ they are 0.6 and
      0.55.
