"""Exact polynomials and rational functions, the functions adjoined to them, and their signs."""
