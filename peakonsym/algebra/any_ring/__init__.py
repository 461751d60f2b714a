"""Determinants, derivatives and evaluation that work with any kind of number."""
