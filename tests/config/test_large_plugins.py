import pytest
import scipy
from support import run

import rdr_cli

CONFIG = {
    "problem": "subspace_distortion",
    "params": {"ambient_dim": 50_000, "embedding_dim": 5000, "subspace_dim": 3, "orientation": "coordinate"},
    "ensembles": "mine",
    "trials": 1,
}


@pytest.mark.parametrize("form", [scipy.sparse.csr_array, scipy.sparse.linalg.aslinearoperator])
def test_a_plug_in_that_is_not_dense_may_pass_the_limit_of_entries(form):
    @rdr_cli.ensemble()
    def mine(rng, rows, columns):
        return form(rows**0.5 * scipy.sparse.eye_array(rows, columns))

    assert run(CONFIG, plugins=[mine]).values("sigma_min") == pytest.approx(1)


def test_a_dense_one_is_refused_up_front():
    @rdr_cli.ensemble()
    def mine(rng, rows, columns):
        assert rows < 100
        return rng.random((rows, columns))

    with pytest.raises(rdr_cli.InputError, match="5,000 × 50,000"):
        run(CONFIG, plugins=[mine])


def first_rows(rows, columns, product=lambda image: image, adjoint=True):
    matrix = scipy.sparse.eye_array(rows, columns)
    back = (lambda y: product(matrix.T @ y)) if adjoint else None
    return scipy.sparse.linalg.LinearOperator(matrix.shape, lambda x: product(matrix @ x), back, dtype=float)


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda *shape: first_rows(*shape, adjoint=False), "needs its adjoint"),
        (lambda *shape: first_rows(*shape, lambda image: image.astype("float32")), "in double precision"),
        (lambda *shape: first_rows(*shape, lambda image: image * float("nan")), "must be finite"),
        (lambda *shape: first_rows(*shape, lambda image: image[1:]), "`matvec` must give 16 numbers"),
        (lambda *shape: first_rows(*shape).T, r"gave the shape \(50000, 16\)"),
        (lambda *shape: scipy.sparse.eye_array(*shape) * float("nan"), "not nan"),
        (lambda *shape: {}[shape], r"line \d+: KeyError"),
    ],
)
def test_a_faulty_one_is_refused_with_its_fault_and_not_its_size(draw, cause):
    mine = rdr_cli.ensemble(name="mine")(lambda rng, rows, columns: draw(rows, columns))
    with pytest.raises(rdr_cli.InputError, match=cause):
        run(CONFIG, plugins=[mine])
