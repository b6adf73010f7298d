title: The Donoho–Tanner diagram
problem: embedding
set: l1_descent_cone
ensembles: [gaussian, rademacher, partial_dct]
params: {ambient_dim: 800, embedding_dim: delta * ambient_dim, sparsity: rho * embedding_dim}
sweep: {delta: {from: 0.05, to: 0.95, count: 19}, rho: {from: 0.02, to: 1, count: 99}}
trials: 100
plot: {contours: [0.5]}
claims:
  - {statement: The 50% curve is the published one, kind: transition, where: {delta: [0.25, 0.5, 0.75]},
     value: [0.2674, 0.3857, 0.5337], tolerance: 0.02, reason: "Monajemi's PTtools tables give the limit; 0.02 is four nonzeros at δ = ¼."}
