"""A curved norm that is level along a null vector: unique recovery if it rises, a tie if it is flat."""

import cvxpy as cp
import numpy as np
import pytest

import rdr_cli
from rdr_cli.core.errors import SolverError

SCHATTEN, GROUP = "schatten1_descent_cone", "group_descent_cone"


@pytest.mark.parametrize(
    ("name", "matrix", "signal", "unique"),
    [
        (SCHATTEN, np.eye(4)[:3], [[1, 1], [1, 1]], True),  # √((1 − t)² + 4) up to t = 1, then 1 + t
        (SCHATTEN, np.eye(4)[[0, 3]], [[1, 1], [1, 1]], False),  # 2 for any t in both corners, up to 1
        (SCHATTEN, np.eye(4)[[0, 1, 3]], [[1, 0], [0, 0]], True),  # √(1 + t²)
        (GROUP, [[1, 0]], [[1, 0]], True),  # the same
        (GROUP, [[1, 0, 1, 0]], [[1, 0], [0, 0]], False),  # (1 − t) + t
    ],
)
def test_closed_forms(name, matrix, signal, unique, caplog):
    found = rdr_cli.solve("embedding", matrix, set=name, signal=np.array(signal), order="C", **sizes(name))
    assert found["success"] == unique
    assert ("only by its curvature" if unique else "Such a tie") in caplog.text


def sizes(name):
    return {"group_size": 2} if name == GROUP else {}


def signs_seen(rng):
    signal = rng.choice([-1.0, 1], (4, 2)) @ rng.choice([-1.0, 1], (2, 4))
    return SCHATTEN, np.eye(16)[rng.permutation(16)[: rng.integers(11, 16)]], signal, cp.normNuc


def groups_on_axes(rng):
    signal, matrix = np.outer([1, 1, 0], [1.0, 0]), rng.choice([-1.0, 0, 0, 1], (rng.integers(3, 6), 6))
    return GROUP, matrix, signal, lambda x: cp.sum(cp.norm(x, axis=1))


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize("case", [signs_seen, groups_on_axes])
def test_verdicts_agree_with_tilting_the_objective(case, caplog):
    """A slight tilt moves a unique minimiser slightly, and otherwise picks a far end of the minimisers."""
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(30):
        name, matrix, signal, norm = case(rng)
        if not signal.any():
            continue
        x, tilt, moves = cp.Variable(signal.shape), 2e-5 * rng.standard_normal(signal.shape), []
        for sign in (1, -1):
            objective = cp.Minimize(norm(x) + sign * cp.sum(cp.multiply(tilt, x)))
            cp.Problem(objective, [matrix @ cp.vec(x - signal, order="C") == 0]).solve(cp.CLARABEL)
            moves.append(np.abs(x.value - signal).max())
        try:
            verdicts.append(rdr_cli.solve("embedding", matrix, set=name, signal=signal)["success"])
        except SolverError as refusal:  # about 1 in 100, where the norm rises as a fourth power
            assert "too slight to decide" in str(refusal)
        else:
            assert verdicts[-1] == (max(moves) < 0.01)
    assert len(verdicts) >= 28 and len(set(verdicts)) == 2 and "only by its curvature" in caplog.text
