"""Verdicts, and the methods that reach them."""
