"""The parameters of generated code, and what its documentation says about each."""

from dataclasses import dataclass

from peakonsym.equations.train import KINDS
from peakonsym.export.subject import Subject

_CONSTANTS = {
    "m": "the amplitudes, from left to right; they are constant",
    "c": "the value of the Weyl function at infinity",
    "sigma": "constants, by group from left to right: a group of n sites has "
    "sigma_1, ..., sigma_{n-1}, and the leftmost group has sigma_0 before them",
    "tau": "constants, by group from left to right: a group of n sites has "
    "tau_1, ..., tau_{n-1}, and the rightmost group has tau_n after them",
}


@dataclass(frozen=True)
class Keyword:
    """`count` is the number of entries, or None if the parameter is a number and not a list."""

    name: str
    count: int | None
    meaning: str

    @property
    def declaration(self) -> str:
        """The parameter in the signature of a Python function."""
        if self.count is None:
            return f"{self.name}: float"
        return f"{self.name}: ArrayLike{'' if self.count else ' = ()'}"

    @property
    def size(self) -> str:
        if self.count is None:
            return "a number"
        return {0: "empty, and may be omitted", 1: "1 number"}.get(
            self.count, f"{self.count} numbers"
        )


def keywords(subject: Subject) -> list[Keyword]:
    """The train's parameters in their order, whether they are passed or built in."""
    train, spectral = subject.train, _spectral_meanings(subject)
    constants = dict(_CONSTANTS)
    if train.antiresonant:
        node = "lam[0]" if train.antiresonant == 1 else "lam[p]"
        constants["c"] = "for each p, " * (train.antiresonant > 1)
        constants["c"] += f"the residue of Z(lambda)/lambda at -{node}, divided by -{node}"
    return [
        Keyword(
            name,
            len(symbols) if isinstance(symbols, tuple) else None,
            spectral.get(name) or constants.get(name, "constants of the closed form"),
        )
        for name, symbols in train.parameters.items()
    ]


def _spectral_meanings(subject: Subject) -> dict[str, str]:
    (nodes, _, weights), (twin_nodes, _, twin_weights) = KINDS
    train = subject.train
    meanings = {
        nodes: "the eigenvalues, distinct and in any order",
        weights: f"their residues at t = 0; at time t they are {subject.growth(weights, nodes)}",
        twin_nodes: "the eigenvalues of the twin problem, distinct and in any order",
        twin_weights: f"their residues at t = 0; at time t they are "
        f"{subject.growth(twin_weights, twin_nodes)}",
    }
    if train.multiplicities:
        orders = ", ".join(map(str, train.multiplicities))
        meanings[nodes] = f"the distinct eigenvalues, of multiplicities {orders}"
        meanings[weights] = (
            "the partial-fraction coefficients of the Weyl function at t = 0, by eigenvalue and "
            "then by rising order of the pole; the last of each eigenvalue is not 0"
        )
    if (pairs := train.antiresonant) > 1:
        meanings[nodes] += f", except that minus each of the first {pairs} is one more, not listed"
        meanings[weights] += f"; only the first {pairs} may be 0"
    elif pairs:
        meanings[nodes] += f", except that -{nodes}[0] is one more, which is not listed"
        meanings[weights] += f"; only {weights}[0] may be 0"
    return meanings
