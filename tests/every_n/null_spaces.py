"""Seeded true identities among one kernel's sums, found as null spaces, and their false twins.

An identity is a combination of products of two, three or four sums, with no factor common to all.
Each size is within 2 of its index, each label is within 2 of 0, and a product holds up to two time
derivatives. The values come from determinants of moments modulo a prime, and not from any lemma.
"""

import math
import random
from collections import defaultdict
from functools import cache
from itertools import combinations_with_replacement, product
from operator import add, sub
from typing import NamedTuple

from sympy import Add, Function, Mul, Rational, S, symbols

from peakonsym.algebra.any_ring.duals import Dual
from peakonsym.algebra.exact.modular import Modular
from peakonsym.algebra.exact.relations import PRIME, dependencies
from peakonsym.algebra.sums.at_point import SumsAtPoint
from peakonsym.algebra.sums.measures import Measure
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations.record import SumFamily
from peakonsym.equations.symbols import N, dt
from peakonsym.proof.every_n.rules.proofs import GeneralClaim
from peakonsym.proof.every_n.rules.sums.sum_system import SumSystem

f, INDICES = Function("f"), symbols("k l", integer=True)
MAX_PRODUCTS = 100
SMALL, LARGE = 5, 11  # the index at which identities are found, and at which they are confirmed


class Identity(NamedTuple):
    kernel: Kernel
    factors: int
    terms: tuple


@cache
def system(kernel):
    return SumSystem(sums={f: SumFamily(kernel)}, poles=(N,) * kernel.kinds)


@cache
def _sums(kernel, index, number, order):
    """The sums at one random point, which carry their derivatives in nested dual numbers."""
    rng, measures = random.Random(number), []
    for _ in range(kernel.kinds):
        points = [[Modular(rng.randrange(1, PRIME), PRIME) for _ in "λa"] for _ in range(2 * index)]
        for _ in range(order):
            points = [(Dual(node, node * 0), Dual(a, a / node)) for node, a in points]
        measures.append(Measure(tuple(node for node, _ in points), tuple((a,) for _, a in points)))
    return SumsAtPoint(kernel, measures)


@cache
def _value(kernel, index, number, atom):
    point, order = atom
    sizes = [index + at for at in point[: kernel.kinds]]
    value = _sums(kernel, index, number, order)(sizes, point[kernel.kinds :])
    for _ in range(order):
        value = value.slope
    return value.value


def _row(kernel, index, number, products):
    return [math.prod(_value(kernel, index, number, a) for a in one) % PRIME for one in products]


def _grade(kernel, atom):
    """An identity is homogeneous in the sizes, the labels, and the degree in the nodes."""
    point, order = atom
    sizes, labels = point[: kernel.kinds], point[kernel.kinds :]
    degree = sum(size * label for size, label in zip(sizes, labels, strict=True)) - order
    degree += sum(n * (n - 1) // (2 if kernel is Kernel.PFAFFIAN else 1) for n in sizes)
    return (*point, degree - (math.prod(sizes) if kernel is Kernel.CAUCHY else 0))


def _like(kernel, atoms, model, derivatives):
    """All products of the atoms that have the model's grades."""
    grades = {atom: _grade(kernel, atom) for atom in atoms}

    def by_grade(count):
        table = defaultdict(list)
        for one in combinations_with_replacement(atoms, count):
            if sum(order for _, order in one) <= derivatives:
                table[tuple(map(sum, zip(*map(grades.get, one), strict=True)))].append(one)
        return table

    target = tuple(map(sum, zip(*map(grades.get, model), strict=True)))
    tables = {count: by_grade(count) for count in {len(model) // 2, (len(model) + 1) // 2}}
    found = {
        tuple(sorted(first + second))
        for grade, firsts in tables[len(model) // 2].items()
        for second in tables[(len(model) + 1) // 2].get(tuple(map(sub, target, grade)), ())
        for first in firsts
    }
    return sorted(one for one in found if sum(order for _, order in one) <= derivatives)


def identity(kernel, seed):
    """The seed fixes the number of factors, and how many derivatives are allowed."""
    rng, factors, derivatives = random.Random(f"{kernel.name} {seed}"), 2 + seed % 3, seed // 3 % 3
    if kernel is Kernel.PFAFFIAN and (factors, derivatives) == (2, 0):
        derivatives = 1  # the Pfaffians have no such identity
    window = list(product(range(-2, 3), repeat=2 * kernel.kinds))
    while True:
        centre = [rng.uniform(-1.5, 1.5) for _ in window[0]]
        window.sort(key=lambda point: math.dist(point, centre))
        points = window[: rng.randint(9, 25) if kernel.kinds == 1 else rng.randint(25, 90)]
        atoms = sorted(product(points, range(derivatives + 1)))
        model = [(rng.choice(points), 0) for _ in range(factors)]
        for at in rng.choices(range(factors), k=derivatives):
            model[at] = model[at][0], model[at][1] + 1
        products = _like(kernel, atoms, model, derivatives)
        if not 3 <= len(products) <= MAX_PRODUCTS:
            continue
        rng.shuffle(products)
        rows = [_row(kernel, SMALL, number, products) for number in range(len(products) + 1)]
        for column, others in (dependencies(rows) or {}).items():
            terms = ((products[column], -1), *((products[at], c) for at, c in others.items()))
            shared = set.intersection(*(set(one) for one, _ in terms))
            if not shared and _holds(kernel, terms):
                return Identity(kernel, factors, terms)


def _holds(kernel, terms):
    values = _row(kernel, LARGE, 0, [one for one, _ in terms])
    numbers = (c.numerator * pow(c.denominator, -1, PRIME) for _, c in terms)
    return sum(map(math.prod, zip(values, numbers, strict=True))) % PRIME == 0


def _sum_at(kernel, point, order=0):
    kinds = kernel.kinds
    total = f(*map(add, INDICES, point[:kinds]), *point[kinds:])
    return dt(_sum_at(kernel, point, order - 1)) if order else total


def _claim(kernel, terms, error=S.Zero):
    left = Add(*(Rational(c) * Mul(*(_sum_at(kernel, *a) for a in one)) for one, c in terms))
    ranges = tuple((index, S.Zero, N) for index in INDICES[: kernel.kinds])
    return GeneralClaim(system(kernel), left, "=", error, ranges)


def true_claim(found):
    return _claim(found.kernel, found.terms)


def false_twins(found):
    """The twins, by name. A sum of size 0 is 1, and one of a negative size is 0."""
    kernel, (first, *rest), k = found.kernel, found.terms, INDICES[0]
    zeros = (0,) * (2 * kernel.kinds - 1)
    positive = _sum_at(kernel, (0, *zeros)) ** (found.factors - 1)
    return {
        "one coefficient is wrong": _claim(kernel, ((first[0], 2 * first[1]), *rest)),
        "it holds for N up to 6": _claim(kernel, found.terms, positive * f(7, *zeros)),
        "it fails only at k = 0": _claim(kernel, found.terms, positive * f(-k, *zeros)),
        "it fails only at k = N": _claim(kernel, found.terms, positive * f(k - N, *zeros)),
    }
