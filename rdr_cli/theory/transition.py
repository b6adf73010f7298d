"""How the probability that a Gaussian map embeds a convex cone rises with the embedding dimension."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from statistics import NormalDist
from typing import Literal

import numpy as np

from rdr_cli.core.arrays import Array

EXACT_UP_TO = 2000  # ambient dimension; beyond it the limit is within about one dimension anyway
_PROBABILITY_ROUNDING = 1e-12  # so that a probability of exactly ½ counts as reaching ½
_LEAST_VARIANCE = 0.04  # a half-space or a ray steps from 0 to 1; this leaves it within 0.01 of that

cached_law = lru_cache(maxsize=4096)  # the cells of a grid share few cones


@dataclass(frozen=True)
class Sampled:
    """The mean δ and the variance of a cone's intrinsic volumes, from Gaussian vectors."""

    samples: int
    mean: float
    mean_error: float
    variance: float
    variance_error: float
    probability_error: float  # the largest standard error of a probability of success
    probabilities: Array | None = None  # for d = 0..D, where the volumes themselves were drawn


@dataclass(frozen=True)
class Transition:
    """The law of the least embedding dimension that succeeds.

    `centre` is the statistical dimension in the limit, or its estimate. Where the law is not known it is
    taken as normal, with the variance of the intrinsic volumes: the sampled one, else the limit's.
    If there is neither, its bound 2·min(δ, D − δ) stands in.
    """

    ambient_dim: int
    centre: float
    variance: float | None = None
    exact: Callable[[], Array] | None = None  # the success probabilities for d = 0..D
    estimated: bool = False  # whether `centre` is sampled
    subspace: bool = False
    sampled: Sampled | None = None

    @cached_property
    def probabilities(self) -> Array | None:
        if self.sampled:
            return self.sampled.probabilities
        return self.exact() if self.exact and self.ambient_dim <= EXACT_UP_TO else None

    @property
    def kind(self) -> Literal["exact", "limit", "estimate"]:
        """A limit keeps its kind where sampling refines it, so that one curve runs through a whole sweep."""
        if self.sampled:
            return "estimate" if self.estimated else "limit"
        return "exact" if self.subspace or self.probabilities is not None else "limit"

    @property
    def conservative(self) -> bool:
        """Whether the width is only bounded, so that the true transition is at least as sharp."""
        return self.kind != "exact" and self.variance is None and self.sampled is None

    @property
    def statistical_dimension(self) -> float:
        """For a cone that is no subspace, δ is the mean of the least dimension that succeeds, less ½."""
        if self.sampled:
            return self.sampled.mean
        if self.probabilities is None:
            return self.centre
        return float((1 - self.probabilities).sum() - 0.5)

    def probability(self, embedding_dim: int) -> float:
        if self.subspace:
            return float(embedding_dim >= self.centre)
        if not 0 < embedding_dim < self.ambient_dim:
            return float(embedding_dim > 0)
        if self.probabilities is not None:
            return float(self.probabilities[embedding_dim])
        return self._normal().cdf(embedding_dim)

    def least_dimension(self, probability: float) -> int:
        """The least embedding dimension that succeeds with this probability."""
        if self.subspace:
            return round(self.centre)
        if self.probabilities is not None:
            return int(np.argmax(self.probabilities >= probability - _PROBABILITY_ROUNDING))
        return min(max(math.ceil(self._normal().inv_cdf(probability)), 1), self.ambient_dim)

    def _normal(self) -> NormalDist:
        mean = self.statistical_dimension
        bound = 2 * min(mean, self.ambient_dim - mean)
        variance = self.sampled.variance if self.sampled else self.variance
        return NormalDist(mean, spread(bound if variance is None else min(variance, bound)))


def spread(variance: float) -> float:
    """The standard deviation of the normal law, from the variance of the intrinsic volumes.

    The least dimension that succeeds has ¼ less variance than they have, and being whole adds 1/12 to it.
    """
    return math.sqrt(max(variance - 1 / 3, _LEAST_VARIANCE))


def from_volumes(volumes: Array) -> Array:
    """P(success) for d = 0..D by Crofton's formula, from the intrinsic volumes v[0..D] of a cone.

    It is 2(v[d−1] + v[d−3] + …) and 1 − 2(v[d+1] + v[d+3] + …); each is used where its sum is small.
    """
    padded = np.concatenate([[0.0], volumes, [0.0]])
    below, above = np.empty(len(padded)), np.empty(len(padded))
    for parity in (0, 1):
        below[parity::2] = 2 * np.cumsum(padded[parity::2])
        above[parity::2] = 2 * np.cumsum(padded[parity::2][::-1])[::-1]
    return np.clip(np.where(below[:-2] < 0.5, below[:-2], 1 - above[2:]), 0.0, 1.0)
