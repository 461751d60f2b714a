"""Proofs for every N at once. docs/method.md states and proves the theorems they rest on."""

from peakonsym.proof.every_n.maxima import certificate
from peakonsym.proof.every_n.rules.lemmas.bimoments import bimoment_labels
from peakonsym.proof.every_n.solutions import (
    prove_characteristics,
    prove_every_layout,
    prove_every_n,
)

__all__ = [
    "bimoment_labels",
    "certificate",
    "prove_characteristics",
    "prove_every_layout",
    "prove_every_n",
]
