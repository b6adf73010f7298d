"""One file for each norm: its geometry at a signal, and the Gaussian theory of recovery by it."""
