"""The identities between the sums: their statements, their proofs, and their use."""
