"""Rewrite a polynomial in the sums so that all its terms have one sign.

The terms are products of quantities that are never negative. A search suggests them, and the
suggested identity is proved from the lemmas like any other.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from operator import add
from typing import Any

from sympy import Symbol

from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.proof.every_n.rules.lemmas.bimoments import prove_pfaffian_products
from peakonsym.proof.every_n.rules.lemmas.lemma_reduction import Substitution, eliminate
from peakonsym.proof.every_n.rules.sums.divisors import is_positive_sum
from peakonsym.proof.every_n.rules.sums.generators import Generators, Total
from peakonsym.proof.every_n.rules.sums.region_evaluator import RegionEvaluator
from peakonsym.proof.every_n.rules.sums.regions import Form
from peakonsym.proof.every_n.rules.sums.sum_system import SumSystem

_GENERIC = (1009, 100_003, 10_000_019, 1_000_000_007)  # values of the variables, for the gradings

Grading = tuple[int, ...]


@dataclass(frozen=True)
class Bimoment:
    """U_k^(r−1) U_k^r − U_(k+1)^(r−1) U_(k−1)^r for a Pfaffian family, such as W or Z.

    It is 2^k J_kk^rr, a sum of positive terms, as `bimoments.py` proves.
    """

    name: str
    arguments: tuple[Form, ...]

    @property
    def totals(self) -> list[Total]:
        """The four sums, in the order in which they stand above."""
        size, label = self.arguments
        shifts = ((0, -1), (0, 0), (1, -1), (-1, 0))
        return [Total(self.name, (size.plus(a), label.plus(b))) for a, b in shifts]


Atom = Total | Bimoment
Product = tuple[tuple[Atom, int], ...]  # each atom with its nonzero exponent
Polynomial = tuple[tuple[Product, Fraction], ...]  # each product with its nonzero coefficient
GuessTerms = Callable[[Generators, Polynomial], Polynomial | None]


@dataclass(frozen=True)
class Rewriting:
    """The steps prove that `polynomial` equals `terms`, whose coefficients have one sign.

    A term may be divided by a sum that is positive throughout the region.
    """

    polynomial: Polynomial
    terms: Polynomial
    steps: tuple[Substitution, ...]


def product_of(atoms: Iterable[Atom], divisors: Iterable[Atom] = ()) -> Product:
    counts = Counter(atoms)
    counts.subtract(divisors)
    return tuple(sorted(((atom, n) for atom, n in counts.items() if n), key=repr))


def is_positive_atom(frame: Generators, atom: Atom) -> bool:
    """Whether an atom, which is never negative, is positive throughout the region."""
    if isinstance(atom, Bimoment):
        return is_positive_sum(frame, atom.arguments[:1])
    return is_positive_sum(frame, frame.sizes(atom), atom.order)


def grading(frame: Generators, atom: Atom) -> Grading:
    """The degrees in the residues of each kind, and in the nodes, at a generic point."""
    if isinstance(atom, Bimoment):
        first, second = (grading(frame, total) for total in atom.totals[:2])
        return tuple(map(add, first, second))
    kernel = frame.families[atom.name].kernel
    numbers = [
        int(form.constant + sum(map(_times, form.slopes, _GENERIC))) for form in atom.arguments
    ]
    sizes, labels = numbers[: kernel.kinds], numbers[kernel.kinds : 2 * kernel.kinds]
    pairs = sum(size * (size - 1) // 2 for size in sizes)
    degree = pairs * (1 if kernel is Kernel.PFAFFIAN else 2) + sum(map(_times, sizes, labels))
    across = math.prod(sizes) if kernel is Kernel.CAUCHY else 0
    return (*sizes, degree - across - atom.order - atom.second)


def _times(first: Any, second: int) -> Any:
    return first * second


@lru_cache(maxsize=1024)
def rewrite(
    system: SumSystem,
    counts: tuple[tuple[Symbol, Form], ...],
    polynomial: Polynomial,
    guess_terms: GuessTerms,
) -> Rewriting | None:
    """The same polynomial with terms of one sign, if such a form is found and proved.

    `counts` gives N and G in the region. The proof has a frame of its own, so that the frame of the
    claim does not fill up with further sums.
    """
    reader = RegionEvaluator(system, dict(counts))
    frame, goals = reader.frame, {}
    parts: dict[Grading, list[tuple[Product, Fraction]]] = {}
    for term in polynomial:
        parts.setdefault(grading_of(frame, term[0]), []).append(term)
    terms: list[tuple[Product, Fraction]] = []
    for number, part in enumerate(map(tuple, parts.values()), start=1):
        whole = _value(frame, part)  # the samples are centred on the sums that the frame has met
        guess = part if _has_one_sign(part) else guess_terms(frame, part)
        if guess is None:
            return None
        terms += guess
        goals[f"identity {number}"] = whole, _value(frame, guess)
    divisors = (atom for factors, _ in terms for atom, count in factors if count < 0)
    if not _has_one_sign(terms) or not all(is_positive_atom(frame, atom) for atom in divisors):
        return None
    if any(isinstance(atom, Bimoment) for factors, _ in terms for atom, _ in factors):
        prove_pfaffian_products()
    return Rewriting(polynomial, tuple(terms), eliminate(reader, goals))


def _has_one_sign(terms: Iterable[tuple[Product, Fraction]]) -> bool:
    return len({coefficient > 0 for _, coefficient in terms}) < 2


def grading_of(frame: Generators, factors: Product) -> Grading:
    rows = [grading(frame, atom) for atom, count in factors for _ in range(count)]
    return tuple(map(sum, zip((0,) * (len(frame.poles or ()) + 1), *rows, strict=True)))


def atom_value(atom: Atom, total: Callable[[Total], Any]) -> Any:
    if isinstance(atom, Total):
        return total(atom)
    first, second, third, fourth = map(total, atom.totals)
    return first * second - third * fourth


def _value(frame: Generators, polynomial: Polynomial) -> RationalFunction:
    return frame.field.sum(
        math.prod(
            (atom_value(atom, frame.total) ** count for atom, count in factors),
            start=frame.field.number(coefficient),
        )
        for factors, coefficient in polynomial
    )
