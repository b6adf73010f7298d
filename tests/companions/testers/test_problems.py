import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.stats import binom
from support import assert_mean, solve, study

from rdr_cli.core.seeds import stream
from rdr_cli.theory.widths import largest_normal

RNG = np.random.default_rng


def test_the_known_design_tester_is_the_papers_linear_program():
    design = RNG(0).standard_normal((10, 14))
    design /= np.linalg.norm(design, axis=0)
    signal, verdicts = design @ np.full(14, 14**-0.5), set()
    for seed in range(20):
        sketch = stream("solve", seed, "queries").standard_normal((3, 10))
        least = linprog(
            np.ones(28), A_eq=np.hstack([sketch @ design, -sketch @ design]), b_eq=sketch @ signal
        ).fun
        found = solve("known_design_tester", design, "--seed", seed, signal=signal, sparsity=1, sketch_size=3)
        assert found["accepted"] == (least <= 1)
        verdicts.add(found["accepted"])
    assert verdicts == {True, False}


def test_the_papers_constants_are_the_defaults():
    found = solve("known_design_tester", np.eye(20, 200) + np.eye(20, 200, 20), sparsity=5)
    assert (found["sketch_size"], found["threshold"], found["accepted"]) == (3801, 5**0.5, True)
    assert not solve("known_design_tester", np.eye(4, 2), signal=[0, 0, 1, 0], sparsity=2)[
        "accepted"
    ]  # infeasible


def test_true_inputs_always_pass_although_they_lie_on_the_boundary():
    params = {"ambient_dim": 12, "atoms": 20, "sparsity": 3}
    result = study(
        "known_design_tester", params, 40, ["gaussian", "rademacher"], sweep={"sketch_size": [3, 12, 200]}
    )
    assert result.arrays["accepted"].all()


def test_signs_that_tie_with_the_input_are_answered():
    """One query accepts if the mean of 16 signs is at most ½ in size, and it is often exactly that."""
    params = {"ambient_dim": 16, "sparsity": 4, "input_sparsity": 16}
    result = study("known_design_tester", params, 150, ["rademacher"], sweep={"sketch_size": "1:20"})
    assert result.complete
    assert_mean(result.values()[:, :1], [binom.cdf(12, 16, 0.5) - binom.cdf(3, 16, 0.5)])


def test_the_transition_is_at_the_cones_statistical_dimension():
    params = {"ambient_dim": 100, "sparsity": 4, "input_sparsity": 16}
    result = study("known_design_tester", params, 200, sweep={"sketch_size": [10, 14, 18, 22]})
    assert_mean(result.values(), [0.94, 0.56, 0.24, 0.07], [0.024, 0.05, 0.043, 0.026])
    assert result.predictions[0][0] + 10 == pytest.approx(15.7, abs=4 * 0.2 * 2**0.5)


def test_the_tolerant_tester_is_not_sound_at_its_epsilon():
    params = {"ambient_dim": 2, "atoms": 1, "sparsity": 1, "distortion": 0.25}
    result = study("tolerant_known_design_tester", params, 50, sweep={"offset": [0.375, 0.625]})
    assert result.mean().tolist() == [1, 0]
    assert_mean(result.values("residual"), [0.375, 0.625])


def test_the_width_estimate_is_a_median_of_maxima():
    points = RNG(0).standard_normal((7, 5))
    queries = stream("solve", 0, "queries").standard_normal((5, 5))
    found = solve("dimensionality_tester", points, tested_rank=1, failure_probability=0.01)
    assert found["width_estimate"] == pytest.approx(sorted(max(points @ g) for g in queries)[2])
    assert found["accepted"] == (found["width_estimate"] <= 2)


def test_orthonormal_vectors_exceed_the_threshold_only_for_tiny_ranks():
    found = [solve("dimensionality_tester", np.eye(1000), tested_rank=k, sketch_size=201) for k in (2, 3)]
    assert [each["accepted"] for each in found] == [False, True]
    assert found[0]["width_estimate"] == pytest.approx(largest_normal(1000, False), abs=0.2)


@pytest.mark.parametrize("tester", ["unknown_design_tester", "tolerant_unknown_design_tester"])
def test_in_practice_only_the_norm_step_rejects(tester):
    params = {"ambient_dim": 20, "sparsity": 2, "distortion": 0.2}
    result = study(tester, params, 30, sweep={"nonzeros": [2, 20], "norm": [0.55, 1, 1.45]})
    assert result.mean().tolist() == result.mean("norms_pass").tolist() == [[0, 1, 0], [0, 1, 0]]
    assert not solve(tester, np.eye(20), sparsity=2, distortion=0.2)["guarantee_applies"]
    assert not solve(tester, np.eye(20), sparsity=2, distortion=0.2, threshold=0.1)["accepted"]


def test_a_sketch_too_large_is_refused():
    assert "limit" in solve("unknown_design_tester", np.eye(500), sparsity=2, distortion=0.001, code=2)
