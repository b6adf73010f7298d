title: "Figure 5.1: universality of the ℓ1 recovery phase transition"
problem: embedding
set: l1_descent_cone
ensembles:
  - {name: sparse_rademacher, density: 0.2}
  - {name: student_t, dof: 5}
params: {ambient_dim: 64}
sweep:
  sparsity: {from: 1, to: 64}
  embedding_dim: {from: 1, to: 64}
trials: 100
# Where a reason gives a real gap and a standard error, the tolerance is that gap plus 5.5 such errors,
# rounded up. docs/reproduction.md says how they were measured.
claims:
  - statement: At each sparsity, the 50% point is at Dψ(s/D)
    kind: transition
    curve: threshold
    where: {sparsity: {from: 4, to: 56}}
    tolerance: 5.5
    reason: >-
      The real gap is up to 1.75, and the standard error of 100 trials is 0.5. Holding 53 intervals at
      once takes 7.5 errors in place of 5.5.
  - statement: On average over the sparsity, it is at the exact Gaussian 50% point
    kind: transition
    curve: exact
    where: {sparsity: {to: 56}}
    over: average
    tolerance: 1.6
    reason: >-
      The real gap is up to 0.57, and the standard error of 100 trials is 0.18.
  - statement: For the sparsest signals, sparse maps really need more rows
    kind: differ
    of: transition
    where: {sparsity: {to: 2}}
    over: average
    tolerance: 0
    reason: Ties and zero columns delay recovery; the claim is only that the gap is not zero.
