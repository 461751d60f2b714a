"""Look for the one small change after which a refuted formula holds.

Nothing here is trusted. The referee sifts the candidates, and the checker proves the one that is
offered.
"""
