"""Formulas as unevaluated SymPy trees.

`trees` reads and rewrites them, `arithmetic` builds them, and `calculus` differentiates them. What
is known about each function is in `language/functions.py`.
"""
