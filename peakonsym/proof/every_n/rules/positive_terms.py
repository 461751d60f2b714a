"""Rewrite a polynomial in the sums so that all its terms have one sign.

The terms are products of quantities that are never negative. Two gradings leave few products to
choose from, and values modulo a prime suggest the coefficients. The identity that is suggested is
then proved from the lemmas, like any other.
"""

import math
import random
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache, partial
from itertools import combinations_with_replacement, product
from operator import add, sub
from typing import Any, TypeVar

from sympy import Symbol

from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.algebra.exact.relations import PRIME, dependencies, positive_combination
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.proof.every_n.rules.lemmas.bimoments import prove_pfaffian_products
from peakonsym.proof.every_n.rules.lemmas.lemma_reduction import Substitution, eliminate
from peakonsym.proof.every_n.rules.sums.divisors import is_positive_sum
from peakonsym.proof.every_n.rules.sums.generators import Generators, Total
from peakonsym.proof.every_n.rules.sums.region_evaluator import RegionEvaluator
from peakonsym.proof.every_n.rules.sums.regions import ZERO, Form
from peakonsym.proof.every_n.rules.sums.sum_system import SumSystem
from peakonsym.proof.every_n.search.samples import Sample

_MAX_FACTORS = 6  # of one product
_MAX_HALVES = 30_000  # products of half as many factors, from which the whole ones are put together
_MAX_PRODUCTS, _MAX_IN_ALL = 200, 800  # in one attempt, and in all the attempts for one polynomial
_MAX_SPREAD = 12  # between the arguments of the sums in one polynomial
_GENERIC = (1009, 100_003, 10_000_019, 1_000_000_007)  # values of the variables, for the gradings

Grading = tuple[int, ...]
Key = TypeVar("Key")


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


def products(gradings: Mapping[Key, Grading], target: Grading, most: int) -> list[tuple[Key, ...]]:
    """The products of at most `most` atoms that have the target grading, the shortest first.

    The list is empty if there are too many atoms to search.
    """
    atoms, values, half = list(gradings), list(gradings.values()), (most + 1) // 2
    if math.comb(len(atoms) + half, half) > _MAX_HALVES:
        return []
    halves: dict[Grading, list[tuple[int, ...]]] = {}
    for count in range(half + 1):
        for places in combinations_with_replacement(range(len(atoms)), count):
            rows = (values[place] for place in places)
            total = tuple(map(sum, zip((0,) * len(target), *rows, strict=True)))
            halves.setdefault(total, []).append(places)
    found = {
        tuple(sorted(first + second))
        for total, firsts in halves.items()
        for second in halves.get(tuple(map(sub, target, total)), ())
        for first in firsts
        if len(first) + len(second) <= most
    }
    ordered = sorted(found, key=lambda places: (len(places), places))
    return [tuple(atoms[place] for place in places) for places in ordered]


@lru_cache(maxsize=1024)
def rewrite(
    system: SumSystem, counts: tuple[tuple[Symbol, Form], ...], polynomial: Polynomial
) -> Rewriting | None:
    """The same polynomial with terms of one sign, if such a form is found and proved.

    `counts` gives N and G in the region. The proof has a frame of its own, so that the frame of the
    claim does not fill up with further sums.
    """
    reader = RegionEvaluator(system, dict(counts))
    frame, goals = reader.frame, {}
    parts: dict[Grading, list[tuple[Product, Fraction]]] = {}
    for term in polynomial:
        parts.setdefault(_grading_of(frame, term[0]), []).append(term)
    terms: list[tuple[Product, Fraction]] = []
    for number, part in enumerate(map(tuple, parts.values()), start=1):
        whole = _value(frame, part)  # the samples are centred on the sums that the frame has met
        guess = part if _has_one_sign(part) else _guess(frame, part)
        if guess is None:
            return None
        terms += guess
        goals[f"identity {number}"] = whole, _value(frame, guess)
    if not _has_one_sign(terms):
        return None
    if any(isinstance(atom, Bimoment) for factors, _ in terms for atom, _ in factors):
        prove_pfaffian_products()
    return Rewriting(polynomial, tuple(terms), eliminate(reader, goals))


def _has_one_sign(terms: Iterable[tuple[Product, Fraction]]) -> bool:
    return len({coefficient > 0 for _, coefficient in terms}) < 2


def _grading_of(frame: Generators, factors: Product) -> Grading:
    rows = [grading(frame, atom) for atom, count in factors for _ in range(count)]
    return tuple(map(sum, zip((0,) * (len(frame.poles or ()) + 1), *rows, strict=True)))


def _atom_value(atom: Atom, total: Callable[[Total], Any]) -> Any:
    if isinstance(atom, Total):
        return total(atom)
    first, second, third, fourth = map(total, atom.totals)
    return first * second - third * fourth


def _value(frame: Generators, polynomial: Polynomial) -> RationalFunction:
    return frame.field.sum(
        math.prod(
            (_atom_value(atom, frame.total) ** count for atom, count in factors),
            start=frame.field.number(coefficient),
        )
        for factors, coefficient in polynomial
    )


def _residues(frame: Generators, seed: int) -> Callable[[Product], int]:
    """The values of products modulo a prime, at one random point."""
    sample = Sample(frame, random.Random(seed))

    @cache
    def power(factor: tuple[Atom, int]) -> int:
        return int((_atom_value(factor[0], sample.generator) ** factor[1]).value)

    return lambda factors: math.prod(map(power, factors)) % PRIME


def _guess(frame: Generators, part: Polynomial) -> Polynomial | None:
    """Look among the nearest sums first, and allow a denominator last."""
    own = list(dict.fromkeys(atom for factors, _ in part for atom, _ in factors))
    if any(frame.families[atom.name].divisor for atom in own):
        return None
    if len(part) > 4 and len({tuple(form.slopes for form in one.arguments) for one in own}) > 1:
        return None  # no lemma ties together sums whose sizes are not a fixed distance apart
    most = max(sum(count for _, count in factors) for factors, _ in part)
    sizes = [size for atom in own if isinstance(atom, Total) for size in frame.sizes(atom)]
    most += any(not size.slopes for size in sizes)  # a factor that is the empty sum, 1
    target, samples = _grading_of(frame, part[0][0]), cache(partial(_residues, frame))
    nearest = _neighbours(frame, own, 0)
    attempts: list[tuple[int, tuple[Atom, ...]]] = [(0, ()), (1, ()), (2, ())]
    attempts += [(1, (atom,)) for atom in nearest if is_positive_atom(frame, atom)]
    around = cache(
        lambda reach: {
            one: grading(frame, one) for one in [*nearest, *_neighbours(frame, own, reach)]
        }
    )
    tried = 0
    for reach, divisors in attempts:
        if most + len(divisors) > _MAX_FACTORS or tried > _MAX_IN_ALL:
            break
        wanted = tuple(map(add, target, _grading_of(frame, product_of(divisors))))
        found = products(around(reach), wanted, most + len(divisors))[:_MAX_PRODUCTS]
        tried += max(len(found), 20)
        candidates = [product_of(factors, divisors) for factors in found]
        if (terms := _fit(frame, samples, part, candidates)) is not None:
            return terms
    return None


def _neighbours(frame: Generators, own: Sequence[Any], reach: int) -> list[Atom]:
    """The atoms whose arguments are within `reach` of the range that the given sums span."""
    lattices: dict[tuple[str, tuple[Any, ...]], list[Total]] = {}
    for total in own:
        slopes = tuple(form.slopes for form in total.arguments)
        lattices.setdefault((total.name, slopes), []).append(total)
    totals, kinds = list(own), len(frame.poles or ())
    for (name, slopes), members in lattices.items():
        rows = zip(
            *([int(form.constant) for form in one.arguments] for one in members), strict=True
        )
        spans = [range(min(row) - reach, max(row) + reach + 1) for row in rows]
        if max(map(len, spans)) > _MAX_SPREAD:
            continue
        for point in product(*spans):
            forms = list(map(Form, point, slopes))
            for kind in range(kinds):
                if forms[kind] == ZERO:
                    forms[kinds + kind] = ZERO  # a label that no node carries
            totals.append(Total(name, tuple(forms)))
    totals = [total for total in dict.fromkeys(totals) if frame.trivial_value(total) is None]
    bimoments = [
        Bimoment(total.name, total.arguments)
        for total in totals
        if frame.families[total.name].kernel is Kernel.PFAFFIAN and not total.order
    ]
    return [*totals, *bimoments]


def _fit(
    frame: Generators,
    samples: Callable[[int], Any],
    part: Polynomial,
    candidates: Sequence[Product],
) -> Polynomial | None:
    """Coefficients of one sign with which the candidates agree with the part at the samples."""
    rows: list[list[int]] = []
    relations = None
    while relations is None or len(candidates) + 1 - len(relations) >= len(rows):
        if len(rows) > len(candidates) + 1:
            return None
        for at in range(len(rows), min(2 * len(rows) + 3, len(candidates) + 2)):
            value = samples(at)
            whole = sum(value(f) * x.numerator * pow(x.denominator, -1, PRIME) for f, x in part)
            rows.append([*map(value, candidates), whole % PRIME])
        relations = dependencies(rows)
    if (target := relations.get(len(candidates))) is None:
        return None
    vectors = [relations.get(at, {at: Fraction(1)}) for at in range(len(candidates))]
    for candidate, vector in zip(candidates, vectors, strict=True):  # one term is the usual case
        if (
            vector.keys() == target.keys()
            and len(ratios := {target[at] / vector[at] for at in vector}) == 1
        ):
            return ((candidate, ratios.pop()),)
    for sign in (1, -1) if sum(target.values()) > 0 else (-1, 1):
        found = positive_combination(vectors, {at: sign * x for at, x in target.items()})
        if found is not None:
            return tuple((candidates[at], sign * x) for at, x in found.items())
    return None
