"""Independent answers: short, slow, and sharing no code with the solvers."""
