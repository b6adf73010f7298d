title: The ℓ1 phase diagram in 1,024 dimensions
problem: embedding
set: l1_descent_cone
ensembles: rademacher
params: {ambient_dim: 1024}
sweep:
  sparsity: {from: 32, to: 1024, count: 32}
  embedding_dim: {from: 32, to: 1024, count: 32}
trials: 10
