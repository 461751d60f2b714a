"""Write a train's closed form as a Python module that needs NumPy alone."""

from peakonsym.export.python.module import to_python

__all__ = ["to_python"]
