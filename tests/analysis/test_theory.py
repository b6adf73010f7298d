import numpy as np
from support import experiment

from rdr_cli.analysis.report import check
from rdr_cli.api.result import Result
from rdr_cli.runner.describe import describe

PAST_THE_EXACT_LAW = {
    "problem": "embedding",
    "set": "l1_descent_cone",
    "ensembles": "gaussian",
    "params": {"sparsity": 4},
    "sweep": {"ambient_dim": [256, 2048], "embedding_dim": [5, 200]},
    "trials": 100,
    "claims": [{"kind": "near", "tolerance": 0.1}],
}


def test_a_limit_fills_in_for_the_exact_law_in_theory_and_in_claims():
    result = Result.of(describe(experiment(PAST_THE_EXACT_LAW)))
    assert result.theory_kind().tolist() == [["exact", "exact"], ["limit", "limit"]]
    np.testing.assert_allclose(result.theory(), [[0, 1], [0, 1]], atol=1e-3)
    for outcomes, verdict in (([0, 1], "pass"), ([1, 0], "fail")):
        result.arrays["success"][:] = [[0, 1], outcomes]
        result.recount()
        assert check(result)["verdict"] == verdict
