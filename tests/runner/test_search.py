import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rdr_cli.runner.search import Boundary


def filled(truth, present=None, expected=None):
    present = np.ones(truth.shape, bool) if present is None else present
    points, truth, probes = np.argwhere(present), truth[present], []
    found = np.full(len(points), -1)
    boundary = Boundary(points, None if expected is None else expected[present])
    list(boundary.search(lambda point: probes.append(point) or truth[point], found.__setitem__))
    np.testing.assert_array_equal(found, truth)
    assert len(set(probes)) == len(probes)
    return len(probes)


@given(
    st.integers(0, 999),
    st.lists(st.integers(1, 6), max_size=2),
    st.integers(1, 40),
    st.booleans(),
)
def test_any_monotone_points_are_recovered_whatever_the_prediction(seed, axes, length, predicted):
    rng, shape = np.random.default_rng(seed), (*axes, length)
    truth, present = rng.random(shape) < 0.04, rng.random(shape) < 2 * rng.random()
    present.flat[0] = True
    for axis in range(len(shape)):
        truth = np.maximum.accumulate(truth, axis=axis)
    filled(truth, present, rng.random(shape) < rng.random() if predicted else None)


def test_a_staircase_takes_few_solves():
    truth = np.add.outer(np.arange(64), np.arange(64)) > 70
    assert filled(truth, expected=truth) <= 128
    assert filled(truth[40], expected=truth[40]) <= 3
    assert filled(truth[40]) <= 7
