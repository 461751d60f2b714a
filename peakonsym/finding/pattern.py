"""Guess the formula for every N from a solution at one N whose polynomials are all known sums.

One unknown far from both ends shows all the sums of its kind. Along its family their sizes are
taken to rise or fall by 1, and their labels to stay or to do likewise. That guess must give back
every other unknown, the ends included.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, product
from typing import Any

import sympy
from sympy import Expr, S, Symbol

from peakonsym.finding.kernels import KernelSum
from peakonsym.finding.lattice import Member
from peakonsym.finding.products import PowerProduct, power
from peakonsym.finding.shaping import FoundForm, ProductForm, absorbed, degrees_along

K, N = Symbol("k", integer=True), Symbol("N", integer=True)


@dataclass(frozen=True)
class Strand:
    """The unknowns name[index] for k from `low` to `high`, which share one formula."""

    name: str
    index: Expr
    low: int
    high: Expr

    def members(self, n: int) -> dict[int, int]:
        """The index at each k."""
        return {k: int(self.index.subs(K, k)) for k in range(self.low, self.high.subs(N, n) + 1)}


@dataclass(frozen=True)
class GeneralForm:
    """`form` is the solution at N = `n`. Each family of constants gains one member with N."""

    form: FoundForm
    n: int
    strands: Mapping[Strand, ProductForm]

    def count(self, at_n: int) -> Expr:
        """How many constants a family has, from how many it has at N = `n`."""
        return N + at_n - self.n


def strands_of(members: Sequence[Member], later: Sequence[Member], n: int) -> list[Strand] | None:
    """Split the unknowns at N = n, and the `later` ones at n + 1, into runs that each grow by 1."""
    if any(len(member.indices) != 1 for member in later):
        return None
    strands = []
    for name in dict.fromkeys(member.name for member in later):
        now, then = ([m.indices[0] for m in each if m.name == name] for each in (members, later))
        period = len(then) - len(now)
        if not 0 < period <= len(now) or then[: len(now)] != now:
            return None
        for run in (then[first::period] for first in range(period)):
            if len(steps := {b - a for a, b in pairwise(run)}) != 1:
                return None
            step = steps.pop()
            low = run[0] if step == 1 else 1
            strands.append(Strand(name, step * (K - low) + run[0], low, N + low + len(run) - 2 - n))
    return strands


def general_form(form: FoundForm, n: int, strands: Sequence[Strand]) -> GeneralForm | None:
    if form.nodes is None or len(form.nodes.limits) != len(form.rates):
        return None
    named = {(member.name, *member.indices): member for member in form.values}
    runs = [{k: named[s.name, at] for k, at in s.members(n).items()} for s in strands]
    choices = [[*_templates(form, n, run)] for run in runs]
    degrees = degrees_along(form, [1] * len(form.rates))
    for chosen in product(*choices):
        rests = {member: rest for _, each in chosen for member, rest in each.items()}
        rests = absorbed(rests, degrees, form)
        formulas = {}
        for strand, run, (template, _) in zip(strands, runs, chosen, strict=True):
            kinds = {(form.values[m].kind, form.values[m].unit) for m in run.values()}
            constant = _constant(form, {k: rests[member] for k, member in run.items()})
            if constant is None or len(kinds) > 1:
                break
            formulas[strand] = ProductForm(*kinds.pop(), constant * template)
        else:
            return GeneralForm(form, n, formulas)
    return None


def _templates(
    form: FoundForm, n: int, run: Mapping[int, Member]
) -> Iterator[tuple[PowerProduct, dict[Member, PowerProduct]]]:
    """Products of sums in k and N that leave a constant of each unknown, with those constants."""
    seen = []
    for slope, (middle, member), direction in product((0, 1, -1), run.items(), (1, -1)):
        shift = K - middle if direction == 1 else N - n - K + middle
        powers = form.values[member].product.powers.items()
        sums = {
            KernelSum(base.size + shift, base.label + slope * shift, base.paired): count
            for base, count in powers
            if isinstance(base, KernelSum)
        }
        if (template := PowerProduct(sums)) in seen:
            continue
        seen.append(template)
        rests = {}
        for k, each in run.items():
            if (value := _value_at(template, form, {K: k, N: n})) is None:
                break
            rests[each] = form.values[each].product / value
            if any(isinstance(b, KernelSum) or b in form.weights for b in rests[each].powers):
                break
        else:
            yield template, rests


def _value_at(
    template: PowerProduct, form: FoundForm, point: Mapping[Symbol, int]
) -> PowerProduct | None:
    """A sum over no nodes, or over all, has one term. None stands for a sum that is 0."""
    assert form.sums is not None
    values = {}
    for total in template.powers:
        concrete = total.at(point)
        if not 0 <= concrete.size <= len(form.rates):
            return None
        terms = form.sums.terms(concrete)
        values[total] = terms[0] if len(terms) == 1 else power(concrete)
    return template.replaced(values)


def _constant(form: FoundForm, rests: Mapping[int, PowerProduct]) -> PowerProduct | None:
    """The constants as C·D^k, times members of families whose index moves with k."""
    places = {
        symbol: (family.stem, at)
        for family in form.families
        for at, symbol in enumerate(family.symbols, 1)
    }
    counts: dict[Any, dict[int, Fraction]] = {}
    for k, rest in rests.items():
        for base, count in rest.powers.items():
            if base in places:
                base = sympy.Indexed(places[base][0], K + places[base][1] - k)
            elif base.free_symbols & places.keys():
                return None
            counts.setdefault(base, dict.fromkeys(rests, Fraction(0)))[k] = count
    if len(rests) < 2 or len(signs := {a.sign * b.sign for a, b in pairwise(rests.values())}) > 1:
        return None
    first = min(rests)
    root = math.lcm(*(k.denominator for each in counts.values() for k in each.values()))
    result = PowerProduct({}, rests[first].sign)
    if signs == {-1}:
        result *= power(sympy.Pow(S.NegativeOne, K - first, evaluate=False))
    ratio = S.One
    for base, each in counts.items():
        slopes = {b - a for a, b in pairwise(each.values())}
        if len(slopes) > 1 or ((slope := slopes.pop()) and isinstance(base, sympy.Indexed)):
            return None
        ratio *= base ** sympy.Rational(slope * root)
        result *= power(base, each[first])
    sign = -1 if sympy.numer(ratio) == 1 else 1
    rising = sympy.Pow(ratio**sign, K - first, evaluate=False)
    return result * power(rising, Fraction(sign * (ratio != 1), root))
