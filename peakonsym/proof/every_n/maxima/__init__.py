"""The second checker: a proof for every N as a script for Maxima. See docs/certificates.md.

The `.mac` files are the checker, which shares no code with the prover. The Python modules only
print the statements and the hints.
"""

from peakonsym.proof.every_n.maxima.script import certificate, replay_command

__all__ = ["certificate", "replay_command"]
