"""From a Lax pair to the PDE, the peakon ODEs, the transfer matrices and the spectral data."""

from peakonsym.proof.lax.verdicts import prove_lax, prove_smooth, residue_rate

__all__ = ["prove_lax", "prove_smooth", "residue_rate"]
