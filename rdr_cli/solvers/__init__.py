"""Arrays in, certified answer out.

Methods only propose. `certify.py` checks a proposed verdict on the data as given, and `ladder.py` tries the
methods from the fastest to CVXPY, until a proposal passes. If none does, it raises `SolverError`.
"""
