"""Guess a form of a polynomial in the sums in which all the terms have one sign.

The terms are products of quantities that are never negative. Two gradings leave few products to
choose from, and values modulo a prime suggest the coefficients.
"""

import math
import random
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import combinations_with_replacement, product
from operator import add, sub
from typing import Any, TypeVar

from peakonsym.algebra.exact.relations import PRIME, dependencies, positive_combination
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.proof.every_n.rules.positive_terms import (
    Atom,
    Bimoment,
    Grading,
    Polynomial,
    Product,
    atom_value,
    grading,
    grading_of,
    is_positive_atom,
    product_of,
)
from peakonsym.proof.every_n.rules.sums.generators import Generators, Total
from peakonsym.proof.every_n.rules.sums.regions import ZERO, Form
from peakonsym.proof.every_n.search.samples import Sample

_MAX_FACTORS = 6  # of one product
_MAX_HALVES = 30_000  # products of half as many factors, from which the whole ones are put together
_MAX_PRODUCTS, _MAX_IN_ALL = 200, 800  # in one attempt, and in all the attempts for one polynomial
_MAX_SPREAD = 12  # between the arguments of the sums in one polynomial


Key = TypeVar("Key")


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


def _residues(frame: Generators, seed: int) -> Callable[[Product], int]:
    """The values of products modulo a prime, at one random point."""
    sample = Sample(frame, random.Random(seed))

    @cache
    def power(factor: tuple[Atom, int]) -> int:
        return int((atom_value(factor[0], sample.generator) ** factor[1]).value)

    return lambda factors: math.prod(map(power, factors)) % PRIME


def guess_terms(frame: Generators, part: Polynomial) -> Polynomial | None:
    """Look among the nearest sums first, and allow a denominator last."""
    own = list(dict.fromkeys(atom for factors, _ in part for atom, _ in factors))
    if any(frame.families[atom.name].divisor for atom in own):
        return None
    if len(part) > 4 and len({tuple(form.slopes for form in one.arguments) for one in own}) > 1:
        return None  # no lemma ties together sums whose sizes are not a fixed distance apart
    most = max(sum(count for _, count in factors) for factors, _ in part)
    sizes = [size for atom in own if isinstance(atom, Total) for size in frame.sizes(atom)]
    most += any(not size.slopes for size in sizes)  # a factor that is the empty sum, 1
    target, samples = grading_of(frame, part[0][0]), cache(partial(_residues, frame))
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
        wanted = tuple(map(add, target, grading_of(frame, product_of(divisors))))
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
