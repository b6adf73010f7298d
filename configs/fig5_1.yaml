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
claims:
  - statement: At each sparsity, the 50% point is at Dψ(s/D)
    kind: transition
    curve: threshold
    where: {sparsity: {from: 4, to: 56}}
    tolerance: 4.5
    reason: >-
      The transition's standard deviation reaches 4. The limit is up to 0.8 from the Gaussian truth,
      and 100 trials place 53 points at once to about ±2.
  - statement: On average over the sparsity, it is at the exact Gaussian 50% point
    kind: transition
    curve: exact
    where: {sparsity: {to: 56}}
    over: average
    tolerance: 1.5
    reason: Averaging cuts the sampling error to ±0.4, which leaves one dimension for real finite-size gaps.
  - statement: For the sparsest signals, sparse maps really need more rows
    kind: differ
    of: transition
    where: {sparsity: {to: 2}}
    over: average
    tolerance: 0
    reason: Ties and zero columns delay recovery; the claim is only that the gap is not zero.
