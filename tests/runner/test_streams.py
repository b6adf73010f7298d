"""What a trial's values may and may not depend on."""

from pathlib import Path

import numpy as np
import pytest
from support import SMALL, assert_same_trials, config_file, experiment, process, rdr, run

from rdr_cli import RdrError, load
from rdr_cli.runner.job import Job

PROBE = """
import sys, threadpoolctl
from rdr_cli import problem

@problem(measures=["threads", "heavy"])
def probe(matrix, rng):
    import scipy.linalg
    threads = max(pool["num_threads"] for pool in threadpoolctl.threadpool_info())
    return {"threads": threads, "heavy": "cvxpy" in sys.modules or "matplotlib" in sys.modules}
"""


def test_workers_do_not_change_the_values():
    path = config_file(trials=30)
    for jobs in (1, 3):
        process("run", path, "-j", jobs, "--out", jobs)
    assert Path("1/small.npz").read_bytes() == Path("3/small.npz").read_bytes()
    assert_same_trials(load("1/small.npz"), run(trials=30))


def test_workers_have_one_thread_and_light_imports(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "4")
    Path("probe.py").write_text(PROBE)
    paths = [config_file("a.yaml"), config_file("b.yaml", problem="probe", set=None)]
    for jobs in (1, 2):
        process("run", *paths, "-j", jobs, "--out", jobs, "--plugin", "probe.py")
        result = load(f"{jobs}/b.npz")
        assert (result.arrays["threads"] == 1).all()
        assert not result.arrays["heavy"].any()


def test_order_labels_and_spelled_out_defaults_do_not_matter():
    ensembles = [{"name": "rademacher", "label": "signs"}, "haar", {"name": "gaussian", "density": 1}]
    first, second = run(), run(dict(reversed(SMALL.items())), ensembles=ensembles, sampling="nested")
    np.testing.assert_array_equal(first.values(ensemble="gaussian"), second.values(ensemble="gaussian"))
    np.testing.assert_array_equal(first.values(ensemble="rademacher"), second.values(ensemble="signs"))


def test_seeds_trials_and_ensembles_are_distinct():
    both = [{"name": "student_t", "dof": [1000, 1001]}]
    values = [
        run(ensembles=both, seed=seed, problem="max_singular_value").arrays["sigma_max"][..., -1]
        for seed in (0, 1)
    ]
    assert len(np.unique(values)) == 24


def test_nested_cells_share_rows_and_independent_ones_do_not():
    config = SMALL | {"problem": "max_singular_value", "ensembles": "gaussian"}
    assert (np.diff(run(config).values()) > 0).all()
    apart = run(config, sampling="independent").values()
    assert (np.diff(apart) < 0).any()
    np.testing.assert_array_equal(
        run(config, sampling="independent", sweep={"embedding_dim": [5]}).values(), apart[:, [4]]
    )


def test_what_is_drawn_apart():
    sweep = {"ambient_dim": [8, 9], "embedding_dim": "1:8", "sparsity": [1, 2]}
    plan = experiment(
        problem="embedding",
        set="l1_descent_cone",
        params={},
        sweep=sweep,
        ensembles=["haar", "uniform_spherical"],
    )
    assert [plan.apart(choice) for choice in plan.ensembles] == [
        ("ambient_dim",),
        ("ambient_dim", "embedding_dim"),
    ]
    grid = {"params": {"message_length": 4, "errors": 1}, "sweep": {"code_length": "4:8"}}
    plan = experiment(problem="decoding", set=None, ensembles=["gaussian", "haar"], **grid)
    assert [plan.apart(choice) for choice in plan.ensembles] == [(), ("code_length",)]


@pytest.mark.parametrize("changed", ["NumPy's standard_normal", "rademacher"])
def test_a_changed_sampler_is_noticed_by_a_run_a_merge_and_a_worker(changed, monkeypatch):
    rdr("run", config_file(), "-j", 1)
    job = Job(experiment(), streams=load("results/small.npz").meta["streams"])
    job.check_streams()
    if changed == "rademacher":
        monkeypatch.setattr(
            "rdr_cli.ensembles.independent.signs", lambda rng, shape: rng.choice([-1.0, 1.0], shape)
        )
    else:

        class Newer(np.random.Generator):
            def standard_normal(self, size=None):
                return -super().standard_normal(size)

        monkeypatch.setattr(np.random, "Generator", Newer)
    rdr("run", "small.yaml", "--out", "other", "-j", 1)
    for command in (("run", "small.yaml", "--trials", 9), ("merge", "results", "other", "--out", "m.npz")):
        assert f"other random numbers there than here, from {changed}" in rdr(*command, code=2).stderr
    with pytest.raises(RdrError, match=changed):
        job.check_streams()
