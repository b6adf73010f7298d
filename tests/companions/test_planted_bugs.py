"""A plausible bug in a measure fails a claim of each config that uses it."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from support import ROOT

import rdr_cli
from rdr_cli.analysis.report import check
from rdr_cli.companions.deviation import problems as deviation
from rdr_cli.companions.erasures import solvers as erasures
from rdr_cli.companions.isometry import kernel
from rdr_cli.companions.isometry import problems as isometry
from rdr_cli.companions.testers.width import UnknownDesignTester
from rdr_cli.core.records import Answer
from rdr_cli.theory import widths


def mean_distortion(_, self, instance):
    matrix, points = instance.matrix, self.set.distinct(instance.cell)
    ratios = pdist(points @ matrix.T) / pdist(points) / math.sqrt(len(matrix))
    return Answer({"distortion": np.abs(ratios - 1).mean()})


def radius(right, *arguments):
    found = right(*arguments)
    return replace(found, value=found.value / 2)


def no_width_step(right, *arguments):
    values = right(*arguments).values
    return Answer(values | {"accepted": values["norms_pass"]})


BUGS = {  # the place, the bug (which takes the right function first), and the configs that must fail
    "mean distortion": (deviation.JlDistortion, "measure", mean_distortion, "jl_distortion jl_own_points"),
    "radius for diameter": (kernel, "kernel_radius", radius, "kernel_diameter"),
    "lower side only": (isometry, "exact_extremes", lambda f, *a: [f(*a)[0]] * 2, "rip_constant"),
    "isometry ignores s": (isometry, "exact_extremes", lambda f, gram, s: f(gram, 1), "rip_scaling"),
    "isometry ignores D": (isometry, "exact_extremes", lambda f, gram, s: f(gram[:6, :6], s), "rip_scaling"),
    "kernel ignores D": (kernel, "kernel_radius", lambda f, m, *a: f(m[:, :5], *a), "kernel_scaling"),
    "width ignores s": (
        widths,
        "largest_entries",
        lambda f, vectors, s: f(vectors, 1),
        "width_sparse_vectors",
    ),
    "no width step": (
        UnknownDesignTester,
        "test",
        no_width_step,
        "tester_unknown_width tester_tolerant_unknown_width",
    ),
    "no width": (
        UnknownDesignTester,
        "width",
        lambda *_: 0.0,
        "tester_unknown_design tester_tolerant_unknown_design",
    ),
    "first columns only": (
        erasures,
        "strong_rip_sums",
        lambda f, matrix, s, *a: f(matrix[:, :s], s, *a),
        "strong_rip_guarantee strong_rip_signs",
    ),
    "least squares": (
        isometry,
        "least_l1",
        lambda f, matrix, signal, _: f(np.eye(len(signal)), np.linalg.pinv(matrix) @ matrix @ signal),
        "reconstruction_decay",
    ),
    "one column only": (
        deviation.BasisVectors,
        "deviation",
        lambda f, self, matrix, cell: f(self, matrix[:, :1].repeat(matrix.shape[1], axis=1), cell),
        "deviation_tail deviation_basis_vectors",
    ),
}
TRIALS = {"rip_scaling": 400, "kernel_scaling": 200, "deviation_tail": 60}  # elsewhere the fewest that count


@pytest.mark.parametrize(("bug", "config"), [(bug, name) for bug in BUGS for name in BUGS[bug][3].split()])
def test_a_planted_bug_fails_a_claim(bug, config, monkeypatch):
    home, name, wrong, _ = BUGS[bug]
    right = getattr(home, name)
    monkeypatch.setattr(home, name, lambda *arguments: wrong(right, *arguments))
    monkeypatch.setattr(widths, "sparse_width", widths.sparse_width.__wrapped__)  # no bug stays in its cache
    (path,) = (ROOT / "experiments").glob(f"*/{config}.yaml")
    result = rdr_cli.run(path, None, trials=TRIALS.get(config, 20), jobs=1, quiet=True)
    assert result.complete, result.failures
    assert check(result)["verdict"] == "fail"
