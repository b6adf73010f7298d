title: "Figure 8.1: universality of the LASSO prediction error"
problem: lasso
ensembles:
  - rademacher
  - {name: sparse_rademacher, density: 0.2}
  - {name: student_t, dof: 5}
params: {predictors: 64, sparsity: 16, noise: 1}
sweep:
  samples: {from: 40, to: 100, step: 2}
trials: 100
plot:
  measures: relative_msep
  ylim: [0, 10]
claims:
  - statement: The error keeps the bound n/(n − pψ(s/p))
    kind: bound
    over: average
    relative: true
    tolerance: 0.1
    reason: The bound is a limit, and is nearly attained for n above 50. Its error is of the order of 1/√p = 0.125.
  - statement: The error follows the prediction at finite noise
    kind: near
    curve: limit
    over: average
    relative: true
    tolerance: 0.15
    reason: The prediction is a limit, with an error of the order of 1/√p = 0.125.
  - statement: The ensembles agree
    kind: agree
    over: average
    relative: true
    tolerance: 0.15
    reason: The same order of error; 100 trials resolve about 0.05.
