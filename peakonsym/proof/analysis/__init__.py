"""Reduce limits, order terms, distributions and integrals to what the prover for one N decides."""
