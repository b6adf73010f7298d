import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from rdr_cli.norms.l1 import L1
from rdr_cli.solvers.l1.l1_recovery import recovers
from rdr_cli.solvers.l1.nested_recovery import NestedRecovery

DRAWS = [
    lambda rng, shape: rng.standard_normal(shape),
    lambda rng, shape: rng.standard_cauchy(shape),
    lambda rng, shape: rng.choice([-1.0, 1.0], shape),
    lambda rng, shape: rng.choice([-1.0, 0.0, 0.0, 0.0, 1.0], shape),
]


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from(DRAWS), st.integers(1, 24), st.integers(-10, 10))
def test_every_prefix_agrees_with_the_general_solver(seed, entries, columns, exponent):
    rng = np.random.default_rng(seed)
    matrix = 10.0**exponent * entries(rng, (columns + 2, columns))
    signs = rng.permutation(np.arange(columns) <= rng.integers(columns)) * rng.choice([-1.0, 1.0], columns)
    nested = NestedRecovery(matrix)
    for rows in range(1, len(matrix) + 1):
        assert nested.succeeds(rows, L1(signs)) == recovers(matrix[:rows], signs).success


def test_a_tie_is_a_failure():
    verdicts = [
        NestedRecovery(np.array([[1, 0, c], [0, 1, c]])).succeeds(2, L1(np.array([1.0, 1, 0])))
        for c in (0.4, 0.499999, 0.5, 0.6)
    ]
    assert verdicts == [True, True, False, False]
