"""Sets of plug-ins that each trial draws afresh."""

from pathlib import Path

import numpy as np
import pytest
from support import assert_mean, run

from rdr_cli import predict
from rdr_cli.norms.l1 import l1_transition

OWN = """
import cvxpy as cp
import numpy as np
from rdr_cli import Parameter, descent_cone, point_set

@descent_cone()
def fixed(ambient_dim):
    return cp.norm1, np.eye(ambient_dim)[0]

@descent_cone(Parameter("decay", float, default=0.1))
def scattered(ambient_dim, decay, rng):
    return cp.norm1, rng.permutation(np.pad(decay ** np.arange(3), (0, ambient_dim - 3)))

@point_set(cone=True)
def ray(rng, ambient_dim):
    return np.eye(ambient_dim)[[rng.integers(ambient_dim)]]

@point_set()
def point(ambient_dim, *, rng):
    return np.full((1, ambient_dim), rng.random())
"""


@pytest.fixture(autouse=True)
def _plugin(_in_a_scratch_folder):
    Path("own.py").write_text(OWN)


def own(set_, problem="embedding", ensembles="coordinates", trials=200, dimension=4):
    config = {"set": set_, "problem": problem, "ensembles": ensembles, "params": {"ambient_dim": dimension}}
    return run(config | {"sweep": {"embedding_dim": "1:4"}, "trials": trials}, plugins=["own.py"])


def test_each_trial_has_its_own_draw_which_its_cells_share(caplog):
    result = own("ray")
    assert_mean(result.values()[:, :3], [0.25, 0.5, 0.75])
    assert np.diff(result.values(), axis=1).min() == 0
    assert result.theory() == pytest.approx(1, abs=0.01)
    assert "exchangeable" not in caplog.text
    heights = own("point", "max_singular_value").values() / np.sqrt(4 * np.arange(1, 5))
    assert np.ptp(heights, axis=1).max() < 1e-12 and len(np.unique(heights[:, 0])) == 200
    assert_mean(heights, 0.5)


def test_a_fixed_point_gets_a_note_where_its_place_matters(caplog):
    own("fixed", ensembles="partial_dct", trials=1)
    assert "exchangeable" in caplog.text


def test_a_random_twin_has_the_law_of_l1():
    found = predict("scattered", plugins=["own.py"], ambient_dim=12, embedding_dim=7, samples=400)
    exact, estimate = l1_transition(12, 3), found["estimates"]["statistical_dimension"]
    assert abs(estimate["mean"] - exact.statistical_dimension) < 3 * estimate["stderr"]
    assert abs(found["success_probability"] - exact.probability(7)) < 3 * found["probability_stderr"]
