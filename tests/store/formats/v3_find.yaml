problem: recovery
ensembles: gaussian
params: {ambient_dim: 20, embedding_dim: 12}
sweep:
  algorithm: [omp, {name: l1, l1_ties: estimate, label: Blind}]
  sparsity: 1:10
measures: [squared_error]
goal: {at_most: 0.01}
find: {within: 1.5}
