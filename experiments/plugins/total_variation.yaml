title: Recovery of piecewise constant signals by total variation
problem: embedding
set: total_variation
ensembles: [gaussian, rademacher]
params: {ambient_dim: 32, jumps: 3}
sweep:
  embedding_dim: {from: 4, to: 26}
trials: 60
claims:
  - statement: The 50% point is at the sampled statistical dimension
    kind: transition
    curve: threshold
    tolerance: 3
    reason: One standard deviation of the transition.
