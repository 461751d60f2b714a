"""The built-in names of each equation, and what they stand for."""

from collections.abc import Mapping, Sequence
from functools import cache

import sympy
from sympy import Expr, S
from sympy.core.function import AppliedUndef

from peakonsym._errors import InputError
from peakonsym.equations import EQUATIONS, lemmas, symbols
from peakonsym.equations.odes import M, X, in_coordinates
from peakonsym.equations.record import Equation
from peakonsym.equations.train import KINDS, Train
from peakonsym.language.records import Key
from peakonsym.language.settings import EVERY_LAYOUT, Setting

_IN_V = {"n": "m", "h": "g"}  # with two components: other names for the data of a site in v
_STRING = ("y", "l", "g", "h")

# Under the layout "all": the number of groups, the size of the p-th from the right, and the data
# of its i-th site from the left. Each says whether it is a function of time.
_BY_GROUP = {("G", 0): False, ("N", 1): False, ("x", 2): True, ("m", 2): True}
_BY_GROUP |= {("sigma", 2): False, ("tau", 2): False}


class NeedsNumberError(Exception):
    """The claim has a meaning at each N, but no form in a symbolic N. The text says why."""


def builtin_names(setting: Setting) -> Mapping[Key, bool]:
    """Each built-in name, and whether it is a function of time."""
    names = {("t", 0): True} | ({("N", 0): False} if setting.sizes != (None,) else {})
    if setting.has_fields:
        names["x", 0] = False
    if setting.equation is not None:
        names |= _names(EQUATIONS[setting.equation])
    if setting.multiplicities:
        names["a", 2] = True
    if setting.antiresonant:
        names["c", int(setting.antiresonant > 1)] = False
    if setting.layout == EVERY_LAYOUT:
        names |= _BY_GROUP
    return names


@cache
def _names(equation: Equation) -> dict[Key, bool]:
    form = equation.closed_form
    names: dict[Key, bool] = {}
    for _, (_, node, residue) in zip(form.poles, KINDS, strict=False):
        names |= {(node, 1): False, (residue, 1): True}
    for name, atoms in form.constants((equation.components * 3)[:3]).listed.items():
        names[name, int(isinstance(atoms, tuple))] = False
    moving = ["x", "m", *map(str, equation.spectral.masses)]
    moving += ["y", "l"] if equation.spectral.coordinate is not None else []
    moving += _IN_V if equation.has_layouts else []
    names |= {(name, 1): True for name in moving}
    for function, family in form.sums.items():
        names[str(function), 2 * family.kernel.kinds + (family.divisor is not None)] = True
    names |= {(name, 1): True for name in _named_sums(equation)}
    if symbols.U in form.sums:
        names["U", 1] = True
    if symbols.delta in form.sums:
        names |= {("alpha", 1): True, ("Delta", 2): True}
    if form.characteristic is not None:
        names |= {("xi", 1): True, ("theta", 0): False}
    return names


def _named_sums(equation: Equation) -> dict[str, sympy.FunctionClass]:
    """The survey's own names. Others, such as the F and G of mCH, are left to the author."""
    named = equation.closed_form.named
    return {str(function): function for function in named if str(function) in ("V", "W", "Z")}


def builtin_value(equation: Equation, train: Train | None, name: str, at: Sequence[Expr]) -> Expr:
    """A built-in name in the sums and parameters. With no train, N and the indices are symbolic."""
    if (total := _sum(equation, name, at)) is not None:
        if train is None:
            return total
        if (family := equation.closed_form.sums.get(total.func)) and family.divisor:
            _within(at[-1], 0, train.n, "the last index", train)
        return train.resolve(total)
    if name == "theta":
        return symbols.theta
    if train is None:
        return _at_any_site(equation, name, at)
    if (name, len(at)) in _BY_GROUP:
        return _in_group(train, name, at)
    if name == "xi":
        level = _within(at[0], 0, train.n, "the number of sites to its right", train)
        curve = train.at_level(equation.closed_form.characteristic, level)
        return sympy.log(curve) / equation.closed_form.power
    if name in ("x", "m", "n", *_STRING):
        return _at_site(train, name, at[0])
    return _parameter(train, name, at)


def _sum(equation: Equation, name: str, at: Sequence[Expr]) -> Expr | None:
    if name in ("alpha", "Delta"):
        return _with_pole_at_zero(equation, *(at if name == "Delta" else (S.One, at[0])))
    if (name, len(at)) == ("U", 1):
        return symbols.U(at[0], 0)
    functions = {str(function): function for function in equation.closed_form.sums}
    functions |= _named_sums(equation)
    return functions[name](*at) if name in functions else None


def _with_pole_at_zero(equation: Equation, size: Expr, label: Expr) -> Expr:
    """Δ_k^n is δ_k^n for a measure with one more node, at 0. That node counts only when n = 0."""
    if not label.is_Integer:
        raise NeedsNumberError("a label on alpha or Delta is not a number")
    if label < 0:
        raise InputError("its measure has a node at 0, so the label cannot be negative")
    weight = equation.spectral.weyl[0].pole_at_zero if label == 0 else 0
    return symbols.delta(size, label) + weight * symbols.delta(size - 1, 2)


def _within(index: Expr, low: int, high: int, what: str, train: Train) -> int:
    if not low <= index <= high:
        allowed = f"{what} must be from {low} to {high}" if low <= high else "there are none"
        raise InputError(f"it is out of range at N = {train.n}, where {allowed}")
    return int(index)


def _at_site(train: Train, name: str, index: Expr) -> Expr:
    if name == "l":
        _within(index, 0, train.n, "an interval", train)
        return _at_site(train, "y", index + 1) - _at_site(train, "y", index)
    if name == "y" and index in (0, train.n + 1):  # the ends of the string
        return S.NegativeOne if index == 0 else S.One
    at = _within(index, 1, train.n, "a site", train) - 1
    site = train.sites[at]
    if name in _IN_V and train.equation.has_layouts:
        if site.component != "v":
            raise InputError(f"site {index} of the layout {train.layout} is not in v")
        name = _IN_V[name]
    if name in ("x", "m"):
        return (train.positions if name == "x" else train.amplitudes)[at]
    return _string_datum(train.equation, name).xreplace({X: site.position, M: site.amplitude})


def _in_group(train: Train, name: str, at: Sequence[Expr]) -> Expr:
    count = len(train.groups)
    if name == "G":
        return S(count)
    before = count - _within(at[0], 1, count, "a group", train)  # the groups to its left
    size = train.groups[before]
    if name == "N":
        return S(size)
    if name in ("x", "m"):
        place = _within(at[1], 1, size, "a site of this group", train)
        return _at_site(train, name, S(sum(train.groups[:before]) + place))
    if (value := train.resolve(sympy.Function(name)(*at))).has(AppliedUndef):
        raise InputError(f"the layout {train.layout} has no such constant")
    return value


@cache
def _string_datum(equation: Equation, name: str) -> Expr:
    masses = {str(symbol): value for symbol, value in equation.spectral.masses.items()}
    return in_coordinates(equation, equation.spectral.coordinate if name == "y" else masses[name])


def _at_any_site(equation: Equation, name: str, at: Sequence[Expr]) -> Expr:
    if name in ("x", "m"):
        return (lemmas.position if name == "x" else lemmas.amplitude)(at[0])
    if len(at) == 1 and (name, at[0]) in equation.closed_form.end_constants:
        return equation.closed_form.end_constants[name, at[0]]
    raise NeedsNumberError(f"it contains {name}, and not only the sums, x and m")


def _parameter(train: Train, name: str, at: Sequence[Expr]) -> Expr:
    keywords = {node: keyword for keyword, node, _ in KINDS}
    # A constant that this train lacks is 0, as mCH's c is for even N.
    values = train.parameters.get(keywords.get(name, name), S.Zero)
    if len(at) == 2:
        jets = train.measures[0].weights
        values = jets[_within(at[0], 1, len(jets), "the first index", train) - 1]
    if not isinstance(values, tuple):
        return values
    return values[_within(at[-1], 1, len(values), "the index", train) - 1]
