"""The keyword parameters of a generated module, and what its docstring says about each."""

from dataclasses import dataclass

from peakonsym.equations.train import KINDS, Train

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
    """`count` is None for a scalar. `nonzero` says whether every entry must be."""

    name: str
    count: int | None
    meaning: str
    real: bool
    nonzero: bool

    @property
    def declaration(self) -> str:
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


def keywords(train: Train) -> list[Keyword]:
    spectral = _spectral_meanings(train)
    residues_may_vanish = train.antiresonant or train.multiplicities is not None
    constants = _CONSTANTS | (
        {"c": "the residue of Z(lambda)/lambda at -lam[0], divided by -lam[0]"}
        if train.antiresonant
        else {}
    )
    return [
        Keyword(
            name,
            len(symbols) if isinstance(symbols, tuple) else None,
            spectral.get(name) or constants.get(name, "constants of the closed form"),
            real=name not in spectral,
            nonzero=not (residues_may_vanish and name == KINDS[0][2]),
        )
        for name, symbols in train.parameters.items()
    ]


def _spectral_meanings(train: Train) -> dict[str, str]:
    (nodes, _, weights), (twin_nodes, _, twin_weights) = KINDS
    rate = train.equation.closed_form.rate
    time = "t" if rate == 1 else f"{rate} t"
    meanings = {
        nodes: "the eigenvalues, distinct and in any order",
        weights: f"their residues at t = 0; at time t they are {weights} exp({time} / {nodes})",
        twin_nodes: "the eigenvalues of the twin problem, distinct and in any order",
        twin_weights: f"their residues at t = 0; at time t they are "
        f"{twin_weights} exp({time} / {twin_nodes})",
    }
    if train.multiplicities:
        orders = ", ".join(map(str, train.multiplicities))
        meanings[nodes] = f"the distinct eigenvalues, of multiplicities {orders}"
        meanings[weights] = (
            "the partial-fraction coefficients of the Weyl function at t = 0, by eigenvalue and "
            "then by rising order of the pole; the last of each eigenvalue is not 0"
        )
    if train.antiresonant:
        meanings[nodes] += f", except that -{nodes}[0] is one more, which is not listed"
        meanings[weights] += f"; only {weights}[0] may be 0"
    return meanings
