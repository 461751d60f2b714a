"""Indices and products of powers in the plain grammar of claim files."""

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

import sympy
from sympy import Expr

from peakonsym.finding.products import PowerProduct
from peakonsym.pde.spelling import spelt


def spelt_index(index: Expr) -> str:
    return spelt(index).replace(" ", "")


def spelt_product(product: PowerProduct, name: Callable[[Any], str]) -> str:
    """`name` spells a base, in brackets if a power of it needs them. Roots share one radical."""
    root = math.lcm(*(count.denominator for count in product.powers.values()))
    whole = {base: k for base, k in product.powers.items() if k.denominator == 1}
    rooted = {base: k * root for base, k in product.powers.items() if base not in whole}
    above, below = _sides(whole, name)
    if rooted:
        is_below = all(count < 0 for count in rooted.values())
        high, low = _sides(rooted, name)
        inside = _quotient(low, high) if is_below else _quotient(high, low)
        radical = f"sqrt({inside})" if root == 2 else f"({inside})^(1/{root})"
        (below if is_below else above).append(radical)
    return "-" * (product.sign < 0) + _quotient(above, below)


def spelt_sum(terms: Iterable[str]) -> str:
    return " + ".join(terms).replace(" + -", " - ")


def _sides(powers: Mapping[Any, Fraction], name: Callable[[Any], str]) -> list[list[str]]:
    sides = []
    for sign in (1, -1):
        own = {base: int(sign * count) for base, count in powers.items() if sign * count > 0}
        primes = [base for base in own if isinstance(base, sympy.Integer)]
        number = math.prod(int(prime) ** own.pop(prime) for prime in primes)
        sides.append([str(number)] * (number > 1) + [_raised(name(b), k) for b, k in own.items()])
    return sides


def _raised(base: str, count: int) -> str:
    if count == 1:
        return base
    return f"({base})^{count}" if "^" in base and not base.startswith("(") else f"{base}^{count}"


def _quotient(above: list[str], below: list[str]) -> str:
    top = "*".join(above) or "1"
    return (
        top
        if not below
        else f"{top}/{below[0]}"
        if len(below) == 1
        else f"{top}/({'*'.join(below)})"
    )
