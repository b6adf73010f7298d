title: "Figure 6.1: universality of the ℓ1 decoding phase transition"
problem: decoding
ensembles:
  - {name: sparse_rademacher, density: 0.2}
params: {message_length: 64}
sweep:
  code_length: {from: 64, to: 128}
  errors: {from: 0, to: 32}
trials: 100
claims:
  - statement: At each code length, the 50% point is at nψ⁻¹(1 − m/n)
    kind: transition
    curve: threshold
    where: {code_length: {from: 68}}
    tolerance: 4
    reason: >-
      The transition's standard deviation reaches 3.5 errors. The limit is up to 0.6 from the Gaussian
      truth, and 100 trials place 61 points at once to about ±1.6.
  - statement: On average over the code length, it is at the exact Gaussian 50% point
    kind: transition
    curve: exact
    where: {code_length: {from: 68}}
    over: average
    tolerance: 1.5
    reason: Averaging cuts the sampling error to ±0.4, which leaves one error for real finite-size gaps.
