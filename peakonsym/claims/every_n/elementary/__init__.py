"""Prove claims for every N that need no closed form: from the ODEs, by induction, and from lemmas.

`terms` gives a claim one plain form, in which N and the indices are symbols. `rules` has the
theorems, each of which ends in ordinary claims for the prover for one N. Both are trusted. `search`
only proposes which rule to apply and how, and `prover` joins the three.
"""
