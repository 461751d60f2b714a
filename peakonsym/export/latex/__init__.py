"""LaTeX for closed forms and their derivations."""

from peakonsym.export.latex.derivation import derivation_to_latex, derivation_to_markdown
from peakonsym.export.latex.document import general_to_latex, to_latex, to_notebook
from peakonsym.export.latex.options import LatexOptions

__all__ = [
    "LatexOptions",
    "derivation_to_latex",
    "derivation_to_markdown",
    "general_to_latex",
    "to_latex",
    "to_notebook",
]
