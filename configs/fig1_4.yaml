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
claims:
  - statement: Past the transition, σmin is the excess width
    kind: near
    where: {embedding_dim: {from: 40}}
    over: average
    relative: true
    tolerance: 0.15
    reason: The excess width is a limit, with an error of the order of 1/√D = 0.125.
  - statement: σmin leaves zero at the statistical dimension, 32
    kind: transition
    curve: threshold
    tolerance: 3
    reason: The simplex generates the orthant, so this is the tolerance of Figure 1.2.
  - statement: The ensembles agree
    kind: agree
    over: average
    where: {embedding_dim: {from: 33}}
    tolerance: 0.05
    reason: A tenth of σmin at d = 64; 100 trials resolve about 0.015.
