"""Trusted: the exact steps of a proof for one N. A mistake here can give a false "proved"."""
