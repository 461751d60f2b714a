"""Unevaluated SymPy trees: how they are built, inspected and differentiated."""
