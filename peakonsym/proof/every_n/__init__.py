"""Proofs for every N at once. docs/method.md states and proves the theorems they rest on."""

from peakonsym.proof.every_n.bimoments import bimoment_labels
from peakonsym.proof.every_n.identities import decide_for_every_n
from peakonsym.proof.every_n.maxima import certificate
from peakonsym.proof.every_n.solutions import (
    prove_characteristics,
    prove_every_layout,
    prove_every_n,
)

__all__ = [
    "bimoment_labels",
    "certificate",
    "decide_for_every_n",
    "prove_characteristics",
    "prove_every_layout",
    "prove_every_n",
]
