"""Padé-type problems, continued fractions and (bi)orthogonal polynomials."""
