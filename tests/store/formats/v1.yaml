title: Format 1
problem: min_singular_value
set: simplex
ensembles: [gaussian, rademacher]
params: {ambient_dim: 4}
sweep:
  embedding_dim: [2, 3, 4]
trials: 4
claims:
  - {kind: near, tolerance: 1, where: {embedding_dim: {from: 3}}}
plot: {ylim: [0, 2]}
