"""The order in which the survey writes terms and factors."""

import enum
from functools import lru_cache
from typing import Any

import sympy
from sympy import Expr
from sympy.core.function import AppliedUndef

from peakonsym.equations.symbols import z

_RESIDUES = ("a", "b")
_PARAMETERS = ("c", "theta", "sigma", "tau", "m", "lambda", "mu")
_NOT_SUMS = ("mass", "sigma", "free_sigma", "tau", "T", "S", "O")
_SUMS = ("Z", "U", "V", "W")  # in a product of different sums
_LARGE = 100  # stands for a symbolic size

Key = tuple[Any, ...]


class Rank(enum.IntEnum):
    """The kinds of factor, from the left of a product."""

    NUMBER, CONSTANT, DIFFERENCE, POLYNOMIAL, EIGENVALUE, MASS, BRACKET = range(7)
    RESIDUE, SUM, BRACKET_OF_SUMS, OTHER = range(7, 11)


class Subscripted(sympy.Function):
    """Subscripted(a, i) is a_i for a symbolic i."""


class Named(sympy.Function):
    """Named(q, rank, i, j) is an author's own q[i, j], which has that rank in a product."""

    is_real = True


def derived_name(name: str, variable: str) -> str:
    """The name of a derivative, in which an apostrophe precedes the variables.

    >>> derived_name(derived_name("f", "t"), "x")
    "f'xt"
    """
    stem, by = split_name(name)
    return f"{stem}'{''.join(sorted(by + variable, reverse=True))}"


def split_name(name: str) -> tuple[str, str]:
    """The author's name, and the variables by which it is differentiated."""
    stem, _, by = name.partition("'")
    return stem, by


def undifferentiated(leaf: Expr) -> Expr:
    """The name of which a `Named` is a derivative, or else the leaf itself."""
    if not isinstance(leaf, Named):
        return leaf
    return Named(sympy.Symbol(split_name(leaf.args[0].name)[0]), *leaf.args[1:])


class At(sympy.Function):
    """At(a_1, 0) is a_1(0)."""


class Root(sympy.Function):
    """A square root out of which SymPy takes no factor, since that would assume its sign."""


class InOrder(sympy.Function):
    """A sum whose terms stay as they are, in the given order."""


def ordered_terms(total: Expr) -> list[Expr]:
    """Larger sums first, then by index sets in lexicographic order, and a positive term leads."""
    terms = sorted(total.args, key=_term_key)
    if not residues(total) or len(terms) == 2:
        leader = next((term for term in terms if not is_negative(term)), terms[0])
        terms.remove(leader)
        terms.insert(0, leader)
    return terms


def is_negative(term: Expr) -> bool:
    return bool(term.as_coeff_Mul(rational=True)[0].is_negative)


def residues(expression: Expr) -> set[Expr]:
    return {leaf for leaf in _leaves(expression) if factor_key(leaf)[0] == Rank.RESIDUE}


def is_sum(base: Expr) -> bool:
    return factor_key(base)[0] == Rank.SUM


@lru_cache(maxsize=1 << 14)
def factor_key(base: Expr) -> Key:
    if base.is_Number:
        return (Rank.NUMBER, float(base))
    if isinstance(base, Named):
        name, rank, *at = base.args
        indices = tuple((_value(index), str(index)) for index in at)
        if rank == Rank.SUM:  # larger sizes first, as for the survey's sums
            return (Rank.SUM, 0, name.name, -_size(base), indices)
        first = () if rank in (Rank.RESIDUE, Rank.EIGENVALUE) else (0,)
        return (Rank(int(rank)), *first, name.name, indices)
    if base.is_Symbol or isinstance(base, Subscripted | At) or _name(base)[0] in _NOT_SUMS:
        stem, indices = _name(base)
        if stem in _RESIDUES and indices:
            return (Rank.RESIDUE, stem, indices)
        if stem == "lambda" and not indices:  # the spectral parameter
            return (Rank.CONSTANT, -1, stem, indices)
        if stem in ("lambda", "mu"):
            return (Rank.EIGENVALUE, stem, indices)
        place = _PARAMETERS.index(stem) if stem in _PARAMETERS else len(_PARAMETERS)
        return (Rank.MASS if stem in ("m", "mass") else Rank.CONSTANT, place, stem, indices)
    if isinstance(base, AppliedUndef):
        stem, arguments = _name(base)
        place = _SUMS.index(stem) if stem in _SUMS else len(_SUMS)
        return (Rank.SUM, place, stem, -_size(base), arguments)
    if base.is_Add:
        leaves = sorted(map(factor_key, _leaves(base)))
        is_difference = len(base.args) == 2 and any(map(is_negative, base.args))
        rank = Rank.POLYNOMIAL if leaves and leaves[-1][0] == Rank.EIGENVALUE else Rank.BRACKET
        rank = Rank.DIFFERENCE if is_difference else rank
        if leaves and leaves[-1][0] >= Rank.RESIDUE:
            rank = Rank.BRACKET_OF_SUMS
        kinds = len({leaf[:2] for leaf in leaves})
        own = sorted(one.args[2:] for one in base.atoms(Named))  # an author's go by rising index
        return (rank, len(base.args), kinds, own, leaves, [*map(_term_key, ordered_terms(base))])
    return (Rank.OTHER, sympy.default_sort_key(base))


def _term_key(term: Expr) -> Key:
    powers = sorted(
        (factor_key(base), -_value(exponent))
        for base, exponent in (factor.as_base_exp() for factor in sympy.Mul.make_args(term))
        if not base.is_Number
    )
    chosen = [power for power in powers if power[0][0] == Rank.RESIDUE]
    size = sum(_size(atom) for atom in term.atoms(AppliedUndef) if is_sum(atom))
    # A term goes before those whose factors it extends, as x y does before x.
    degree = _value(sympy.S.Zero + term.as_powers_dict().get(z, 0))
    return (degree, -size, len(chosen) or _LARGE, chosen, bool(powers), [*powers, ((_LARGE,), 0)])


def _leaves(expression: Expr) -> set[Expr]:
    if expression.is_Symbol or isinstance(expression, AppliedUndef | Subscripted | Named | At):
        return {expression}
    return {leaf for part in expression.args for leaf in _leaves(part)}


def _name(leaf: Expr) -> tuple[str, tuple[Any, ...]]:
    """The stem, and the indices in a form that sorts."""
    if isinstance(leaf, At):
        return _name(leaf.args[0])
    if isinstance(leaf, Subscripted):
        return leaf.args[0].name, tuple((_value(at), str(at)) for at in leaf.args[1:])
    if isinstance(leaf, AppliedUndef):
        return leaf.func.__name__, tuple((_value(at), str(at)) for at in leaf.args)
    stem, *rest = getattr(leaf, "name", "").split("_")
    return stem, tuple((int(at) if at.isdecimal() else _LARGE, at) for at in rest)


def _size(atom: Expr) -> float:
    if isinstance(atom, Named):
        return _value(atom.args[2]) if len(atom.args) > 3 else 0
    sizes = {"J": slice(2), "own": slice(1, 2), "other": slice(1, 2)}
    return sum(map(_value, atom.args[sizes.get(atom.func.__name__, slice(1))]))


def _value(index: Expr) -> float:
    number = index.xreplace(dict.fromkeys(index.free_symbols, sympy.Integer(_LARGE)))
    return float(number) if number.is_Number else _LARGE
