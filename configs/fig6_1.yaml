title: "Figure 6.1: universality of the ℓ1 decoding phase transition"
problem: decoding
ensembles:
  - {name: sparse_rademacher, density: 0.2}
params: {message_length: 64}
sweep:
  code_length: {from: 64, to: 128}
  errors: {from: 0, to: 32}
trials: 100
# Where a reason gives a real gap and a standard error, the tolerance is that gap plus 5.5 such errors,
# rounded up. docs/reproduction.md says how they were measured.
claims:
  - statement: At each code length, the 50% point is at nψ⁻¹(1 − m/n)
    kind: transition
    curve: threshold
    where: {code_length: {from: 68}}
    tolerance: 4
    reason: >-
      The real gap is up to 0.3, and the standard error of 100 trials is 0.45. Holding 61 intervals at
      once takes 7.5 errors in place of 5.5.
  - statement: On average over the code length, it is at the exact Gaussian 50% point
    kind: transition
    curve: exact
    where: {code_length: {from: 68}}
    over: average
    tolerance: 1.2
    reason: >-
      The real gap is up to 0.2, and the standard error of 100 trials is 0.17.
