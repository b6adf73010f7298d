"""The slopes of smooth atoms: right, or refused with their cause."""

import cvxpy as cp
import numpy as np
import pytest
import scipy

from rdr_cli.core.errors import InputError
from rdr_cli.solvers.descent.verdict import Descent

POINT = np.array([1.3, 2.1, 0.7, 3.4, 1.9, 2.7])
WEIGHTS = np.arange(1.0, 7)
FOURIER = scipy.linalg.dft(6)[:2]


def table(x):
    return x.reshape((3, 2), order="C")


def symmetric(x, stack):
    return stack([[x[0], x[1], x[2]], [x[1], x[3], x[4]], [x[2], x[4], x[5]]]) + 9 * np.eye(3)


TWINS = {  # in CVXPY, and in NumPy
    "sparse form": (
        lambda x: cp.norm1(x) + cp.quad_form(x, scipy.sparse.diags_array(WEIGHTS, format="csr")),
        lambda x: np.abs(x).sum() + WEIGHTS @ x**2,
    ),
    "squares by row": (
        lambda x: cp.max(cp.sum_squares(table(x), axis=1)),
        lambda x: (table(x) ** 2).sum(axis=1).max(),
    ),
    "squares by column": (
        lambda x: WEIGHTS[:2] @ cp.quad_over_lin(table(x), x[0], axis=0),
        lambda x: WEIGHTS[:2] @ (table(x) ** 2).sum(axis=0) / x[0],
    ),
    "squares in C order": (lambda x: cp.sum_squares(table(x)), lambda x: x @ x),
    "three axes": (lambda x: cp.sum(cp.exp(cp.reshape(x, (1, 3, 2), order="C"))), lambda x: np.exp(x).sum()),
    "real parts": (
        lambda x: WEIGHTS @ cp.real(x) + cp.sum(cp.conj(x) + cp.imag(x)),
        lambda x: (WEIGHTS + 1) @ x,
    ),
    "a complex matrix in parts": (
        lambda x: cp.norm(cp.hstack([FOURIER.real @ x, FOURIER.imag @ x])),
        lambda x: np.linalg.norm(FOURIER @ x),
    ),
    "broadcast divergence": (
        lambda x: cp.sum(cp.kl_div(table(x), x[:2]) + cp.rel_entr(x[5], table(x))),
        lambda x: np.sum(scipy.special.kl_div(table(x), x[:2]) + scipy.special.rel_entr(x[5], table(x))),
    ),
    "a power near 1": (lambda x: cp.sum(cp.power(x, 1.0004)), lambda x: np.sum(x**1.0004)),
    "determinant": (
        lambda x: -cp.log_det(symmetric(x, cp.bmat)),
        lambda x: -np.log(np.linalg.det(symmetric(x, np.array))),
    ),
}


@pytest.mark.parametrize("name", TWINS)
def test_the_cone_is_the_half_space_of_the_gradient(name):
    function, plain = TWINS[name]
    gradient = np.array([plain(POINT + h) - plain(POINT - h) for h in 1e-5 * np.eye(6)])
    gradient /= np.linalg.norm(gradient)
    half_space = Descent(function, POINT).closure
    for vector in np.random.default_rng(0).standard_normal((3, 6)):
        vector *= np.sign(vector @ gradient)
        expected = vector - (vector @ gradient) * gradient
        assert half_space.project(vector)[0] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("scale", [1e-100, 1e-8, 1, 1e8, 1e100])
def test_right_slopes_pass_at_any_scale_and_where_they_vanish(scale):
    point = scale * np.random.default_rng(0).uniform(1, 2, 300)
    descent = Descent(lambda x: cp.sum(cp.kl_div(x, point)) / scale - cp.geo_mean(x[:3]) / scale, point)
    assert not descent.level.rows[:, 3:].count_nonzero()


@pytest.mark.parametrize("spoil", [lambda g: 1.01 * g, lambda g: g.tocsr()[::-1], lambda g: 0 * g])
@pytest.mark.parametrize(
    ("atom", "function"),
    [
        (cp.quad_over_lin, cp.sum_squares),
        (cp.log, lambda x: -cp.sum(cp.log(x))),
        (cp.cumsum, lambda x: cp.norm1(cp.cumsum(x))),
    ],
)
def test_a_wrong_slope_is_refused(atom, function, spoil, monkeypatch):
    right = atom._grad
    monkeypatch.setattr(atom, "_grad", lambda *given: [spoil(each) for each in right(*given)])
    with pytest.raises(InputError, match=f"gradient of {atom.__name__} .* disagrees"):
        Descent(function, POINT)


def test_so_is_one_that_cvxpy_cannot_give(monkeypatch):
    monkeypatch.setattr(cp.exp, "_grad", lambda *_: 1 / 0)
    with pytest.raises(InputError, match="CVXPY cannot differentiate exp"):
        Descent(lambda x: cp.sum(cp.exp(x)), POINT)


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda x: cp.norm1(cp.real(FOURIER @ x)), "no complex values"),
        (lambda x: cp.norm1(x - cp.Parameter(6)), "parameter with no value"),
    ],
)
def test_a_refusal_gives_its_cause(function, cause):
    with pytest.raises(InputError, match=cause):
        Descent(function, POINT)
