import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from solver_cases import draw, recovery_oracle

from rdr_cli.norms.l1 import L1
from rdr_cli.norms.nonnegative_l1 import NonnegativeL1
from rdr_cli.solvers.l1 import nested_recovery
from rdr_cli.solvers.l1.l1_recovery import recovers
from rdr_cli.solvers.l1.nested_recovery import NestedRecovery

DRAWS = [
    lambda rng, shape: rng.standard_normal(shape),
    lambda rng, shape: rng.standard_cauchy(shape),
    lambda rng, shape: rng.choice([-1.0, 1.0], shape),
    lambda rng, shape: rng.choice([-1.0, 0.0, 0.0, 0.0, 1.0], shape),
]
# A norm, and the most columns that DAQP takes whole.
WAYS = st.sampled_from([(L1, 1000), (L1, 0), (NonnegativeL1, 0)])


@settings(max_examples=100)
@given(
    st.integers(0, 10**6),
    st.sampled_from(DRAWS),
    st.integers(1, 24),
    st.integers(-10, 10),
    WAYS,
)
def test_every_prefix_agrees_with_the_general_solver(seed, entries, columns, exponent, way):
    rng = np.random.default_rng(seed)
    matrix = 10.0**exponent * entries(rng, (columns + 2, columns))
    signs = rng.permutation(np.arange(columns) <= rng.integers(columns)) * rng.choice([-1.0, 1.0], columns)
    nested, norm = NestedRecovery(matrix), way[0](np.abs(signs) if way[0].nonnegative else signs)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(nested_recovery, "_WHOLE_UP_TO", way[1])
        for rows in range(1, len(matrix) + 1):
            assert (
                nested.succeeds(rows, norm) == recovers(matrix[:rows], norm.signs, norm.nonnegative).success
            )


@pytest.mark.parametrize("norm", [L1, NonnegativeL1])
def test_a_diagram_needs_no_other_solver(norm, monkeypatch):
    monkeypatch.setattr(nested_recovery, "recovers", lambda *_: pytest.fail("it was left undecided"))
    matrix, verdicts = draw(np.random.default_rng(0), "gaussian", 162, 180), []
    nested = NestedRecovery(matrix)
    for rows, counts in {18: (1, 5, 10), 90: (22, 42, 66), 162: (80, 125, 162)}.items():
        for signal in (1.0 * (np.arange(180) < count) for count in counts):
            verdicts.append(nested.succeeds(rows, norm(signal)))
            assert verdicts[-1] == recovery_oracle(matrix[:rows], signal, norm.nonnegative)
    assert 3 <= sum(verdicts) <= 6


def test_a_tie_is_a_failure():
    verdicts = [
        NestedRecovery(np.array([[1, 0, c], [0, 1, c]])).succeeds(2, L1(np.array([1.0, 1, 0])))
        for c in (0.4, 0.499999, 0.5, 0.6)
    ]
    assert verdicts == [True, True, False, False]
