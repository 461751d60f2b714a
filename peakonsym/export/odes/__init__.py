"""Derived peakon ODEs as text, as LaTeX, as a Python module and as a claim file."""

from peakonsym.export.odes.python import to_python
from peakonsym.export.odes.written import to_claims, to_latex, to_text

FORMATS = {"text": to_text, "latex": to_latex, "python": to_python, "claims": to_claims}
