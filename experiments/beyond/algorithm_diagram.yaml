title: Phase transitions of five algorithms
problem: recovery
ensembles: gaussian
params:
  ambient_dim: 200
  embedding_dim: delta * ambient_dim
  sparsity: rho * embedding_dim
sweep:
  algorithm: [l1, omp, cosamp, iht, amp]
  delta: {from: 0.05, to: 0.95, step: 0.05}
  rho: {from: 0.005, to: 1, step: 0.005}
measures: [success]
find: {along: rho, within: 0.01}
claims:
  - statement: ℓ1 minimisation has its 50% curve where the exact law puts it
    kind: transition
    where: {algorithm: l1, delta: {from: 0.15}}
    over: average
    tolerance: 0.02
    reason: Twice the precision that is asked for. Below δ = 0.15, one nonzero is a step of 0.05 or more.
  - statement: OMP, CoSaMP and IHT recover fewer signs than ℓ1 does
    kind: differ
    of: transition
    between: algorithm
    where: {algorithm: [omp, cosamp, iht], delta: {from: 0.15}}
    over: average
    reference: l1
    direction: below
    reason: No theory gives the size of this gap, so only its sign is claimed.
