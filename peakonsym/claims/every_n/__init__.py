"""Bind a claim at a symbolic N, and hand it to the prover for every N.

`binding` turns the claim into a tree in which N and the indices are symbols, and `guards` shows
that no index leaves its range. `hypotheses` draws conclusions from the assumptions, and `witness`
shows that they can be met. `spectrum` brings the author's sums to one set of nodes and weights,
and `translation` states the claim in the prover's terms. `deciding` runs these steps.
"""
