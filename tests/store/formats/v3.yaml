title: Format 3
problem: min_singular_value
set: simplex
ensembles: [gaussian, rademacher]
params: {ambient_dim: 4, embedding_dim: delta * ambient_dim}
sweep:
  delta: [0.1, 0.5, 0.75, 1]
trials: 4
claims:
  - {kind: near, tolerance: 1, where: {delta: {from: 0.75}}}
plot: {ylim: [0, 2]}
