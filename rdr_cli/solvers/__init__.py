"""Arrays in, certified answer out.

Each solver tries its methods in turn, from the fastest to CVXPY, and returns the first answer
that passes a check made without the method's help. With `solver="cvxpy"` it goes straight to
the last. If no answer passes, it raises `SolverError`.
"""
