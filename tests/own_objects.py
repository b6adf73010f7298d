"""A plug-in of each kind, as a script declares them. tests/release/ pins their hashes: do not edit."""

import cvxpy as cp
import numpy as np

from rdr_cli import Parameter, algorithm, descent_cone, ensemble, point_set, problem


@ensemble(nestable=True, exchangeable=True)
def triangular(rng, rows, columns):
    return rng.triangular(-(6**0.5), 0, 6**0.5, (rows, columns))


@algorithm(Parameter("jitter", float, default=0.0))
def jittered(matrix, measurements, sparsity, jitter, noise_norm, rng):
    return matrix.T @ measurements + jitter * noise_norm * rng.standard_normal(matrix.shape[1])


@problem(Parameter("power", int), theory=lambda ambient_dim, embedding_dim, power: embedding_dim)
def probe(matrix, rng, power):
    return np.sum((matrix @ rng.standard_normal(matrix.shape[1])) ** power)


@descent_cone()
def random_sparse(ambient_dim, rng):
    return cp.norm1, rng.permutation(np.arange(ambient_dim) < 2) * rng.choice([-1.0, 1.0], ambient_dim)


@point_set()
def cloud(ambient_dim, rng):
    return 1 + rng.standard_normal((4, ambient_dim))


ALL = [triangular, jittered, probe, random_sparse, cloud]
