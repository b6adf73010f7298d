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
# Where a reason gives a real gap and a standard error, the tolerance is that gap plus 5.5 such errors,
# rounded up. docs/reproduction.md says how they were measured.
claims:
  - statement: The error keeps the bound n/(n − pψ(s/p))
    kind: bound
    over: average
    relative: true
    tolerance: 0.14
    reason: >-
      The bound is a limit, nearly attained above n = 50. The real gap is up to 1%, and the standard error
      of 100 trials is 2.2%.
  - statement: The error follows the prediction at finite noise
    kind: near
    curve: limit
    over: average
    relative: true
    tolerance: 0.17
    reason: >-
      The real gap is up to 4%, and the standard error of 100 trials is 2.2%.
  - statement: The ensembles agree
    kind: agree
    over: average
    relative: true
    tolerance: 0.21
    reason: >-
      The real gap is up to 4.2%, and the standard error of 100 trials is 2.9%.
