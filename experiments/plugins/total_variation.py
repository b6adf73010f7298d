"""An example plug-in: rdr run experiments/plugins --plugin experiments/plugins/total_variation.py"""

import cvxpy as cp
import numpy as np

from rdr_cli import Parameter, descent_cone


@descent_cone(Parameter("jumps", int, "Jumps k", low=1, at_most="ambient_dim"))
def total_variation(ambient_dim: int, jumps: int) -> tuple:
    """The directions in which total variation does not grow, at a square wave."""
    square_wave = np.arange(ambient_dim) * (jumps + 1) // ambient_dim % 2
    return cp.tv, square_wave
