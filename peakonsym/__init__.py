"""Derive, prove and export the N-peakon solutions of five integrable equations.

The names in `__all__` are the public interface. The subpackages are private, and may change in any
release.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Imported on first use, so that the command line starts without SymPy.
_HOMES = {
    "InputError": "_errors",
    "Verdict": "proof.verdict",
    "verify": "proof.verification",
    "verify_candidate": "proof.candidate",
    "check": "_api.checking",
    "proofread": "_api.proofreading",
    "Solution": "_api.solution",
    "solution": "_api.solution",
    "Derivation": "_api.derivation",
    "derive": "_api.derivation",
    "Motion": "dynamics.motion",
    "evolve": "dynamics.motion",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
