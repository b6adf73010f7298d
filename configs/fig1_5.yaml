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
      One standard deviation of the transition. Whether the ball embeds depends mostly on the first
      column, so finite-size effects are larger than for the orthant.
