import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rdr_cli.runner.search import fill_monotone


def filled(truth, ordered, expected=None):
    probes, found = [], np.full(truth.shape, -1)

    def succeeds(line, last):
        probes.append((*line, last))
        return truth[probes[-1]]

    assert sum(fill_monotone(found, succeeds, ordered, expected)) == truth.size
    np.testing.assert_array_equal(found, truth)
    assert len(set(probes)) == len(probes)
    return len(probes)


@given(
    st.integers(0, 999),
    st.lists(st.tuples(st.integers(1, 6), st.booleans()), max_size=2),
    st.integers(1, 40),
    st.booleans(),
)
def test_any_monotone_grid_is_recovered_whatever_the_prediction(seed, axes, length, predicted):
    rng, shape = np.random.default_rng(seed), (*(size for size, _ in axes), length)
    ordered = [flag for _, flag in axes]
    truth = rng.random(shape) < 0.04
    for axis in np.flatnonzero([*ordered, True]):
        truth = np.maximum.accumulate(truth, axis=axis)
    filled(truth, ordered, rng.random(shape) < rng.random() if predicted else None)


def test_a_staircase_takes_few_solves():
    truth = np.add.outer(np.arange(64), np.arange(64)) > 70
    assert filled(truth, [True], truth) <= 128
    assert filled(truth[40], [], truth[40]) <= 3
    assert filled(truth[40], []) <= 7
