"""Arguments of the wrong type, and sizes at the limits."""

import resource

import pytest
from support import SMALL, config_file, process, rdr, run, table

import rdr_cli
from rdr_cli import InputError


@pytest.mark.parametrize(
    "argument",
    [
        {"jobs": "2"},
        {"jobs": 1.5},
        {"trials": "5"},
        {"trials": float("inf")},
        {"seed": [1]},
        {"out": 4},
        {"name": 4},
        {"solver": None},
        {"params": ["ambient_dim=4"]},
        {"scheduler": 8786},
    ],
    ids=str,
)
def test_an_argument_of_the_wrong_type_is_named(argument):
    with pytest.raises(InputError, match=next(iter(argument))):
        rdr_cli.run(SMALL, **argument)


@pytest.mark.parametrize("kind", [resource.RLIMIT_AS, resource.RLIMIT_DATA])
def test_too_many_trials_for_a_ulimit_are_refused_although_their_values_would_fit(kind):
    path = config_file(problem="embedding", ensembles="gaussian", sweep={"embedding_dim": [3]})
    capped = {"preexec_fn": lambda: resource.setrlimit(kind, (2 * 10**9, 2 * 10**9))}
    assert "the limit is 500 MB" in process("run", path, "--trials", 10**8, code=2, **capped).stderr


def swept(count):
    names = [f"v{index}" for index in range(count - 1)]
    sweep = {"embedding_dim": "1:8", **{name: [0] for name in names}}
    return {"problem": "embedding", "params": {"ambient_dim": "+".join(["8", *names])}, "sweep": sweep}


def test_the_most_swept_names_work_and_one_more_is_refused():
    assert "31 names are swept; the limit is 30" in rdr("run", config_file(**swept(31)), code=2).stderr
    rdr("run", config_file(**swept(30)), "--dry-run")
    result = run(out=".", name="r", **swept(30))
    assert (
        result.values(ensemble=0).reshape(6, 8).tolist()
        == run(problem="embedding").values(ensemble=0).tolist()
    )
    assert len(table("r.npz")) == 16 and len(table("r.npz", "--per-trial")) == 96
    rdr("merge", "r.npz", "r.npz", "--out", "m.npz")
    rdr("plot", "m.npz", "--format", "png")
