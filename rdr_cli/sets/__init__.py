"""Sets. Each joins its solvers to its theory; a problem asks for one ability by the method's name."""
