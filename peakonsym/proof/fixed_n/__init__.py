"""The general prover: one reading of SymPy trees, at real points, modulo a prime, and exactly."""
