"""Subset sums, the measures that they run over, and the ways to compute them."""
