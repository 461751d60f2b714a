"""Trusted: the steps of a proof for every N. A mistake here can give a false "proved"."""
