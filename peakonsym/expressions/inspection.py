"""Merged into `trees`."""

from peakonsym.expressions.trees import *  # noqa: F403
