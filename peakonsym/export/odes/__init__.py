"""Derived peakon ODEs as text, as LaTeX and as a Python module."""

from peakonsym.export.odes.python import to_python
from peakonsym.export.odes.written import to_latex, to_text

FORMATS = {"text": to_text, "latex": to_latex, "python": to_python}
