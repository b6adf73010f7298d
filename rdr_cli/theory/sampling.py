"""A cone's transition from projections of Gaussian vectors, where no formula is good enough."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import scipy

from rdr_cli.core.arrays import Array
from rdr_cli.core.seeds import stream
from rdr_cli.theory.transition import EXACT_UP_TO, Sampled, Transition, from_volumes, spread

_TARGET = 0.0125  # standard error of a probability, so that an error of 0.05 is four of them
_FEWEST, _MOST = 400, 8000  # vectors
_BUDGET = 10_000_000  # normal variables, about a second's worth
_WIDE = 100  # variance; a limit's δ is off by up to 0.8, which then moves a probability by 0.03
_NARROW = 4  # variance; from here the midpoint rule errs by under 0.015
_NEAR_AN_END = 5  # dimensions from 0 or D; farther off, the normal law errs by under 0.04
_REACH = 15  # dimensions each way, which hold the volumes of such a law
_SEEDED = 1e-4  # the EM algorithm cannot raise a volume from zero
_EM_STEPS = 100  # enough for the skew; many more would fit the noise
_NEGLIGIBLE = 1e-4  # a squared norm that counts as 0: above a solver's error, and a χ² is rarely below it
_ACCURACY = 1e-6  # an interior-point method's error in a squared norm near 1

Projector = tuple[Callable[[Array], float], Callable[[Array], int | None]]
"""The squared norm of a vector's projection on a cone, and the dimension of its face, where that is known."""


def sampled_transition(
    formula: Transition | None, cones: Sequence[Projector], dimension: int, samples: int | None, seed: int
) -> Transition:
    """The law for a cone drawn from `cones`. Without `samples`, it draws until the error meets the target."""
    if formula is not None:
        suffices = formula.variance is not None and (formula.variance >= _WIDE or dimension > EXACT_UP_TO)
        if formula.kind == "exact" or suffices or (samples is None and _FEWEST * dimension > _BUDGET):
            return formula
    elif (size := _subspace_dimension(cones, dimension)) is not None:
        return Transition(dimension, size, subspace=True)
    rng = stream("sample", seed)
    values: list[float | None] = []
    polyhedral = all(face(np.cos(np.arange(dimension))) is not None for _, face in cones)
    wanted, most = samples or _FEWEST, samples or max(min(_MOST, _BUDGET // dimension), _FEWEST)
    while len(values) < wanted:
        for index in range(len(values), wanted):
            (projection, face), vector = cones[index % len(cones)], rng.standard_normal(dimension)
            values.append(face(vector) if polyhedral else projection(vector) / float(vector @ vector))
        found = (_from_faces if polyhedral else _from_shares)(np.array(values), dimension)
        wanted = samples or min(math.ceil(wanted * (found.probability_error / _TARGET) ** 2), most)
    if formula is None:
        return Transition(dimension, found.mean, estimated=True, sampled=found)
    return replace(formula, sampled=found)


def _subspace_dimension(cones: Sequence[Projector], dimension: int) -> int | None:
    """A cone is a subspace if it equals its negative; the trace of its projector is then its dimension."""
    probes = stream("symmetry").standard_normal((5, dimension))
    if any(abs(project(g) - project(-g)) > _ACCURACY * dimension for project, _ in cones for g in probes):
        return None
    sizes = set()
    for project, face in cones:
        size = face(probes[0])
        axes = (np.eye(1, dimension, index)[0] for index in range(dimension))
        sizes.add(round(sum(map(project, axes))) if size is None else size)
    return sizes.pop() if len(sizes) == 1 else None


def _from_shares(shares: Array, ambient_dim: int) -> Sampled:
    """From ‖Π_C g‖²/‖g‖² at Gaussian vectors g, which is Beta(k/2, (D − k)/2) with probability v[k].

    Dividing by ‖g‖² removes the noise of g's length, which says nothing about the cone.
    """
    count, mean = len(shares), ambient_dim * float(shares.mean())
    squares = ambient_dim * (ambient_dim + 2) * (shares - shares.mean()) ** 2 * count / (count - 1)
    variance = max(float(squares.mean()) - 2 * mean * (ambient_dim - mean) / ambient_dim, 0.0)
    errors = ambient_dim * _error(shares), _error(squares)
    # Φ((d − δ)/σ) changes by at most 0.4/σ for a unit of δ, and by 0.12/σ² for a unit of σ².
    sigma = max(spread(variance), 0.5)
    change = math.hypot(0.4 * errors[0] / sigma, 0.12 * errors[1] / sigma**2)
    found = Sampled(count, mean, errors[0], variance, errors[1], min(change, 0.5))
    if min(mean, ambient_dim - mean) >= _NEAR_AN_END:
        return found
    normal = Transition(ambient_dim, mean, sampled=found)
    return replace(found, probabilities=_unmixed(shares, normal))


def _unmixed(shares: Array, normal: Transition) -> Array:
    """Near 0 or D a law is too skewed to pass as normal, so its volumes are refined by the EM algorithm."""
    total = normal.ambient_dim
    k = np.arange(max(round(normal.centre) - _REACH, 0), min(round(normal.centre) + _REACH, total) + 1)
    weights = np.array([normal.probability(d + 1) - normal.probability(d - 1) for d in k.tolist()]) + _SEEDED
    ends = np.where(shares < _NEGLIGIBLE / total, 0, np.where(shares > 1 - _NEGLIGIBLE / total, total, -1))
    a, b, inner = np.maximum(k, 1) / 2, np.maximum(total - k, 1) / 2, shares[ends < 0, None]
    logs = a * np.log(inner) + b * np.log1p(-inner) - scipy.special.betaln(a, b)
    likelihood = np.exp(logs - logs.max(axis=1, keepdims=True)) * (k % total > 0)
    likelihood = np.vstack([likelihood, ends[ends >= 0, None] == k]) + np.finfo(float).eps
    for _ in range(_EM_STEPS):
        weights = _halved(weights * (1 / (likelihood @ weights) @ likelihood))
    return np.maximum.accumulate(from_volumes(np.pad(weights, (k[0], total - k[-1]))))


def _halved(volumes: Array) -> Array:
    """The volumes of each parity sum to ½, in any cone but a subspace."""
    parity = np.arange(len(volumes)) % 2
    return volumes / (2 * np.bincount(parity, volumes)[parity])


def _from_faces(faces: Array, ambient_dim: int) -> Sampled:
    """From the dimensions of the faces that Gaussian vectors project on: k has probability v[k]."""
    volumes, variance = np.bincount(faces, minlength=ambient_dim + 1) / len(faces), float(faces.var(ddof=1))
    if variance < _NARROW and volumes[::2].any() and volumes[1::2].any():
        probabilities, draws = np.maximum.accumulate(from_volumes(_halved(volumes))), len(faces) / 2
    else:
        # Crofton's formula uses half of the draws. Where they are spread out, the midpoint rule uses all.
        probabilities, draws = np.append(np.cumsum(volumes)[:-1] - volumes[:-1] / 2, 1.0), len(faces)
    errors = _error((faces - faces.mean()) ** 2), 0.5 / math.sqrt(draws)
    return Sampled(len(faces), float(faces.mean()), _error(faces), variance, *errors, probabilities)


def _error(values: Array) -> float:
    return float(values.std(ddof=1)) / math.sqrt(len(values))
