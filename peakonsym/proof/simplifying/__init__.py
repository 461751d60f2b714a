"""Shorten a formula for a reader. `forms` suggests shorter forms, and `simplifier` proves them."""

from peakonsym.proof.simplifying.forms import collected
from peakonsym.proof.simplifying.simplifier import Simplifier, simplified

__all__ = ["Simplifier", "collected", "simplified"]
