"""Limits, integrals, distributions, arbitrary functions and complex numbers, for the referee.

Limits and integrals are estimated, and their balls are widened by an estimate of the error. So a
disagreement here can stop a proof, but never refutes a claim.
"""
