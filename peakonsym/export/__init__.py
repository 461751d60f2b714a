"""Checked formulas as LaTeX and as Python modules."""
