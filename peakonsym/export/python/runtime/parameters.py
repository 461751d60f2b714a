"""What a module states about its solution, and the checks of the parameters."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arithmetic import Floats, Number, _Complex, _exponentials, _precise

Values = tuple[Any, ...]
Parameters = dict[str, Values]


class _Statement:
    """The formulas of one solution, and the facts that their evaluation needs."""

    layout: str  # the component of each site
    lengths: Mapping[str, int | None]  # of each parameter; None for one number
    sums: Mapping[str, Callable[..., Any]]
    pairs: Mapping[str, Callable[..., Any]]
    X: Callable[..., list[Number]]  # exp(power x / alpha) at each site
    M: Callable[..., list[Number]]  # m exp((1 - power) x / alpha) at each site
    tails: Callable[..., list[Number]] | None = None  # given if collisions are passed
    curve: Callable[..., list[Number]]
    power = 1
    rate = (1, 1)  # the fraction in a(t) = a exp(rate t / (alpha lam))
    alpha = (1, 1)  # the length scale, as a fraction
    can_collide = False  # whether amplitudes become infinite where sites meet
    multiplicities: Sequence[int] = ()  # given if some are above 1, or mirrored
    never_opposite: Sequence[str] = ()  # two lists, no two entries of which add up to 0
    increasing: Sequence[tuple[str, int, str, int]] | None = None  # constraints a < b
    data: Mapping[str, Sequence[Any]] | None = None  # the parameters, if built in
    digits = 0  # of those parameters
    times = (-np.inf, np.inf)  # between which the built-in solution exists

    def __init__(self, **facts: Any) -> None:
        self.__dict__.update(facts)
        names = (("lam", "a"), ("mu", "b"))
        self.kinds = [kind for kind in names if kind[0] in self.lengths]
        texts = (self.data or {}).items()
        self.built_in = {name: tuple(map(_read_decimal, own)) for name, own in texts}

    def speed(self) -> Any:
        """rate / alpha, as a decimal."""
        return Decimal(self.rate[0] * self.alpha[1]) / (self.rate[1] * self.alpha[0])

    def growth(self, number: Any, nodes: Values, t: Floats) -> Number:
        """The factor by which the residue of each node has grown at each time."""
        return _exponentials(number, self.speed() / _precise(nodes), t)

    def by_eigenvalue(self, a: Sequence[Any]) -> list[Sequence[Any]]:
        orders = self.multiplicities or [1] * len(a)
        ends = np.cumsum(orders, dtype=int)
        return [a[ends[i] - d : ends[i]] for i, d in enumerate(orders)]

    def checked(self, given: Sequence[ArrayLike]) -> Parameters:
        """The parameters by name, if the formulas can use them."""
        if self.data:
            return self.built_in
        spectral = [name for kind in self.kinds for name in kind]
        p = {}
        for (name, length), values in zip(self.lengths.items(), given, strict=True):
            count, real = 1 if length is None else length, name not in spectral
            may_vanish = bool(self.multiplicities) and name == "a"
            p[name] = _listed(name, values, count, real=real, nonzero=not may_vanish)
        for nodes, name in self.kinds:
            residues = self.by_eigenvalue(p[name])
            for i, own in enumerate(residues):
                if own[-1] == 0 and i >= len(p.get("c", ())):
                    last = sum(self.multiplicities[: i + 1]) - 1
                    raise ValueError(f"{name}[{last}] must not be 0")
            _check_spectrum(nodes, p[nodes], residues)
        if self.never_opposite:
            _check_resonance(p, *self.never_opposite)
        # With antipeakons, only the order of the sites is checked.
        if self.increasing is not None and _all_positive(p, spectral):
            for name in self.lengths:
                if min(p[name], default=1) < 0:
                    raise ValueError(f"{name} must be positive, not {min(p[name])}")
            for low, i, high, j in self.increasing:
                if p[low][i] >= p[high][j]:
                    rule = f"{low}[{i}] < {high}[{j}]"
                    raise ValueError(f"{rule} must hold, to keep the sites in order")
        return p


def _read_decimal(text: Any) -> Any:
    """A number from its digits, or from those of its real and imaginary parts."""
    return Decimal(text) if isinstance(text, str) else _Complex(*map(Decimal, text))


def _all_positive(p: Parameters, names: Sequence[str]) -> bool:
    return all(z.imag == 0 and z.real > 0 for name in names for z in p[name])


def _check_resonance(p: Parameters, first: str, second: str) -> None:
    for i, y in enumerate(p[first]):
        if -y in p[second]:
            pair = f"{first}[{i}] + {second}[{p[second].index(-y)}] = 0"
            raise ValueError(f"{pair}: these formulas do not cover that antiresonance")


def _finite(name: str, values: ArrayLike, *, real: bool = True) -> NDArray[Any]:
    try:
        array = np.asarray(values, dtype=complex)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must consist of numbers: {error}") from None
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, and contains inf or NaN")
    if not array.imag.any():
        return array.real
    if real:
        raise ValueError(f"{name} must be real")
    return array


def _listed(
    name: str,
    values: ArrayLike,
    length: int,
    *,
    real: bool = True,
    nonzero: bool = True,
) -> tuple[Any, ...]:
    array = np.atleast_1d(_finite(name, values, real=real))
    if array.shape != (length,):
        found = f"length {array.size}" if array.ndim == 1 else f"shape {array.shape}"
        raise ValueError(f"{name} must have length {length}, not {found}")
    if nonzero and not array.all():
        raise ValueError(f"{name} must not {'contain' if length > 1 else 'be'} 0")
    return tuple(array.tolist())


def _check_spectrum(name: str, nodes: Values, residues: Sequence[Any]) -> None:
    """Eigenvalues are distinct, and the data are closed under complex conjugation."""
    for i, node in enumerate(nodes):
        if nodes.index(node) < i:
            pair = f"{name}[{nodes.index(node)}] = {name}[{i}] = {node}"
            raise ValueError(f"repeated eigenvalue {pair}; they must be distinct")
        j = int(np.argmin(abs(np.conj(node) - np.array(nodes))))
        own, other = np.conj([node, *residues[i]]), [nodes[j], *residues[j]]
        if len(own) != len(other) or (abs(own - other) > 1e-9 * abs(own)).any():
            raise ValueError(
                f"the solution is not real: {name}[{i}] with its residue must be real, "
                "or one of a complex conjugate pair"
            )
