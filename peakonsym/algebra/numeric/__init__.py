"""Certified real and complex numbers, as balls that contain the true value."""
